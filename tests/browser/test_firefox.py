"""The main journeys in Firefox."""

import pytest
from selenium.webdriver.common.keys import Keys

from components.views.learn.lessons import lesson_query
from tests.browser.firefox import BINARY, firefox
from tests.browser.test_access import VIEWS
from tests.browser.test_legibility import CHECK, LAPTOP, PHONE


@pytest.mark.skipif(BINARY is None, reason="Firefox is not installed")
def test_the_main_journeys_in_firefox(address, tmp_path):
    with firefox(tmp_path) as page:
        for size in (PHONE, LAPTOP):
            page.open(address, *size)
            page.drag(".tools .primary")
            day = page.box(".nsewdrag")["width"] / 200
            page.drag(".band .body", 30 * day)
            page.drag('[aria-label^="Last day"]', 20 * day)
            days = [float(page.value(f"change.0.{end}")) for end in ("first", "last")]
            assert days == pytest.approx([50, 130], abs=1)
            assert page.run(CHECK) == []
        page.keys(Keys.CONTROL, "z")
        page.until("document.getElementById('box-change.0.last').value == 110")

        page.drag("#pin")
        page.drag("#slider-xi1", 30)
        assert page.text("#effect").startswith("More masking and distancing")
        page.drag(".tabs button:nth-child(2)")
        assert "Lockdown, days 50–110" in page.text(".chart-bar")
        page.until("location.search.includes('view=compare')")
        outcomes = page.text("#view table")
        page.open(page.run("return location.href"), *LAPTOP)
        assert page.text("#view table") == outcomes

        page.open(f"{address}/?{lesson_query('isolation')}", *LAPTOP)
        page.drag(".choices button")
        page.drag("#slider-xi2", 95)
        assert page.text("#marks").startswith("Solved.")

        for name in ("map", "sobol", "fit fit", "model form"):
            page.open(f"{address}/?{VIEWS[name]}", *LAPTOP)
            assert page.run("return document.querySelectorAll('.main-svg').length") > 0, name
            assert page.run(CHECK) == [], name
        assert page.complaints == []
