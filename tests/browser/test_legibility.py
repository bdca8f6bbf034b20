"""No text is clipped, spills or overlaps: in any view, menu, fold, dialog or step of the tour."""

from pathlib import Path

import pytest

from components.views.learn.lessons import lesson_query
from tests.browser.test_access import VIEWS, check_that_it_is_open_to_all
from tests.textbook import query_of

CHECK = (Path(__file__).parent / "legibility.js").read_text("utf-8")
LAPTOP, FRAME, PHONE = (1366, 768), (800, 560), (390, 844)
SIZES = pytest.mark.parametrize("size", [LAPTOP, FRAME, PHONE], ids=str)
PLANS = "change=beta,20,80,0.4&change=xi1,150,,3&capacity=15"
CROWDED = {
    "town": "",
    "large numbers": f"model=siq&beta=0.9&phi=0.1&rho=1e-6&{PLANS}",
    "long verdict": f"Lambda=1&{PLANS}&explore.show=all-groups",
    "own model": query_of("chitnis_high"),
    "pins": f"view=compare&{PLANS}&pin=Lockdown, days 20–80; Masks, from day 150 and 2 more~days=9",
    "before a prediction": lesson_query("capacity"),
}
RESIZED = """return [...document.querySelectorAll('.chart > div')]
    .every(one => Math.abs(one._fullLayout.width - one.clientWidth) < 2
        && Math.abs(one._fullLayout.height - one.clientHeight) < 2)"""
MENUS = "return [...document.querySelectorAll('.menu > summary')].filter(s => s.checkVisibility())"


def faults_with_each_menu(page):
    faults = page.run(CHECK)
    for summary in page.run(MENUS):
        summary.click()
        faults += page.run(CHECK)
        summary.click()
    return list(dict.fromkeys(faults))


@pytest.mark.parametrize("query", [*VIEWS.values(), *CROWDED.values()], ids=[*VIEWS, *CROWDED])
def test_a_view_is_legible_at_every_size_and_open_to_all(page, query):
    page.open(query)
    page.run("document.querySelectorAll('.fold').forEach(fold => fold.open = true)")
    # The frame's menus are the same in every view.
    opens_menus = query in CROWDED.values() or "mode=" in query
    faults = {}
    for size in (PHONE, FRAME, LAPTOP):
        page.resize(*size)
        page.until(lambda: page.run(RESIZED))
        faults[size] = faults_with_each_menu(page) if opens_menus else page.run(CHECK)
    assert not any(faults.values()), str(faults)
    if query in VIEWS.values():
        check_that_it_is_open_to_all(page, query)


def test_the_check_sees_each_kind_of_fault(page):
    page.open()
    page.run("""document.getElementById('r0').textContent = 'W'.repeat(60);
        document.querySelector('.meaning').style.marginTop = '-14px';
        document.getElementById('pin').style.cssText = 'width: 30px; white-space: nowrap'""")
    found = " ".join(page.run(CHECK))
    assert all(part in found for part in ("clipped: “WWW", "clipped: “Pin", "overlap: “none”"))


@SIZES
def test_the_dialogs_are_legible(page, size):
    page.resize(*size)
    page.open("model=seiqrpd")
    for label in ("Show a QR code", "Present on a projector", "Embed in a course page"):
        page.press(label)
        page.until(lambda: page.run("return document.querySelector('dialog :is(img, fieldset)')"))
        assert page.run(CHECK) == [], label
        page.press("Close")


@SIZES
def test_the_tour_points_at_its_target_and_never_covers_it(page, size):
    page.resize(*size)
    page.run("localStorage.clear()")
    page.open("")
    assert page.run(CHECK) == []
    page.press("Take the tour")
    for step in range(1, 8):
        page.until(lambda: f"{step} of 7" in page.run("return document.body.innerText"))  # noqa: B023
        card, target = page.box("#tour"), page.box("[data-toured]")
        gaps = [card[a] - target[b] for a, b in (("left", "right"), ("top", "bottom"))]
        gaps += [target[a] - card[b] for a, b in (("left", "right"), ("top", "bottom"))]
        assert 0 < max(gaps) < 20, step
        assert -1 <= target["top"] < target["bottom"] <= size[1] + 1, step
        assert page.run(CHECK) == [], step
        page.find("#tour .primary").click()


IN_SIGHT = """const one = document.querySelector(arguments[0]), box = one.getBoundingClientRect();
    const around = one.closest('.plot') ?? one;
    return [box.top + 2, box.bottom - 2]
        .every(y => around.contains(document.elementFromPoint(box.left + box.width / 2, y)))"""


@pytest.mark.parametrize(
    ("size", "query"),
    [
        (PHONE, ""),
        (PHONE, f"model=seiqrpd&{PLANS}"),
        (PHONE, CROWDED["pins"]),
        (PHONE, lesson_query("lockdown")),
        (PHONE, lesson_query("flatten", guess="1")),
        (PHONE, "view=dynamics&dynamics.section=map&dynamics.cells=5"),
        (FRAME, f"mode=embed&{PLANS}"),
        (FRAME, "mode=embed&view=compare"),
        (FRAME, "mode=embed&view=dynamics&dynamics.section=map&dynamics.cells=5"),
        (LAPTOP, ""),
        (LAPTOP, "mode=present"),
    ],
)
def test_the_whole_chart_and_a_slider_share_the_first_screen(page, size, query):
    page.resize(*size)
    page.run("localStorage.clear()")
    page.open(query)
    assert (page.run(IN_SIGHT, ".chart"), page.run(IN_SIGHT, "#slider-xi1")) == (True, True)


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=str)
def test_the_chart_holds_still_and_stays_in_sight(page, size):
    page.resize(*size)
    page.open("")
    place = page.box(".chart")
    page.press("Add a lockdown")
    page.run("scrollTo(0, 0)")
    for key, value in (("Lambda", "1"), ("beta", "0"), ("beta", "2e-5"), ("days", "9")):
        page.type(key, value)
        assert (page.box(".chart"), page.run(CHECK)) == (place, []), key
    for key, value in (("change.0.first", "3"), ("capacity", "500")):
        page.type(key, value)
        assert page.run(IN_SIGHT, ".chart") and page.run(IN_SIGHT, f'[id="box-{key}"]'), key
