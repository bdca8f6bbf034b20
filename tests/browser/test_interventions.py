import csv
import io
import struct
from xml.etree import ElementTree

import pytest
from selenium.webdriver.support.ui import Select

HOSTILE = '=1+1,"<img src=x onerror=alert(1)>'
POSITION_OF_DAY = """const {x, dx} = document.getElementById('time-course')._fullData[0];
    return x ? x.indexOf(arguments[0]) : arguments[0] / dx"""


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def pin_with_a_hostile_name(page):
    page.open("view=compare")
    page.click("#pin")
    page.type("pin.0.name", HOSTILE)
    page.type("beta", "0.002")


def test_a_lockdown_is_added_typed_dragged_and_kept_by_a_longer_horizon(page):
    page.open("operator=caputo&alpha=0.8")
    page.press("Add a lockdown")
    page.type("change.0.amount", "0,3")
    day_76 = page.run(POSITION_OF_DAY, 76)
    assert page.traces()["Infected"][day_76] == pytest.approx(2.142891685, rel=1e-6)
    assert "before any change" in page.text(".readouts")
    page.type("change.0.last", "10")
    assert "end after it starts" in page.text('[id="error-change.0.last"]')
    page.type("change.0.last", "150")
    page.drag('[aria-label^="Last day"]', 150)
    last = page.value("change.0.last")
    assert 160 < float(last) < 260
    page.type("days", "900")
    page.until(lambda: page.link().get("days") == "900")
    assert page.link()["change"] == f"beta,20,{last},0.3"
    (shade,) = page.run("return document.getElementById('time-course').layout.shapes")
    assert (shade["x0"], shade["x1"]) == (20, float(last))


def test_capacity_and_what_would_be_enough(page):
    page.open()
    page.type("capacity", "20")
    assert "person-days" in page.text("#overload")
    assert page.traces()["Capacity"][0] == 20
    page.press("Plan")
    page.press("What would be enough?")
    page.choose("explore.target", "R₀ below 1")
    Select(page.find('[id="select-explore.control"]')).select_by_value("xi2")
    page.until(lambda: "does not enter R₀" in page.text("#enough"))
    Select(page.find('[id="select-explore.control"]')).select_by_value("beta")
    page.settle()
    page.press("Apply")
    assert 0.999 < float(page.text("#r0")) <= 1
    assert "already so" in page.text("#enough")


def test_a_backward_bifurcation_shows_both_targets(page):
    page.open("phi=0.2&rho=0.5&explore.control=beta")
    assert "backward bifurcation" in page.text("#enough")
    page.press("Apply")
    assert page.text("#long-run") == "Dies out"


def test_pins_across_models_survive_a_reload_and_can_be_edited(page):
    pin_with_a_hostile_name(page)
    page.choose("model", "SIQ")
    page.click("#pin")
    page.until(lambda: page.browser.current_url.count("pin=") == 2)
    page.browser.refresh()
    page.settle()
    assert page.value("pin.0.name") == HOSTILE
    assert len(page.traces("comparison")) == 2  # the second is on the sliders
    assert "not in model" in page.text("#view")
    page.press("Put on the sliders")
    assert page.text("#r0") == "1.735"
    page.press("Remove")
    assert page.value("pin.0.name") == "SIQ: A town of 50,000"
    page.click("#undo")
    assert page.value("pin.0.name") == HOSTILE


@pytest.mark.parametrize(
    "action",
    [
        lambda page: page.choose("model", "SEIR"),
        lambda page: page.choose("page.preset", "Swati 2022"),
        lambda page: page.press("Reset to the baseline"),
        lambda page: page.click("#reset-beta"),
    ],
)
def test_undo(page, action):
    page.open("beta=0.002&change=phi,5,9,2")
    action(page)
    assert page.value("beta") != "0.002"
    page.click("#undo")
    assert (page.value("beta"), page.value("change.0.last")) == ("0.002", "9")


def test_charts_and_tables_export_with_names_as_text(page):
    pin_with_a_hostile_name(page)
    rows = rows_of(page.download("CSV"))
    assert rows[0] == ["Series", "Time (days)", "Infected (people)"]
    assert rows[1][:2] == ["'" + HOSTILE, "0"]
    assert float(rows[1][2]) == pytest.approx(6.054669648, rel=1e-6)
    assert struct.unpack(">II", page.download("PNG")[16:24]) == (2000, 1124)
    assert HOSTILE in "".join(ElementTree.fromstring(page.download("SVG")).itertext())
    # The next CSV button is the table's.
    page.run("document.querySelector('.chart-bar [title$=CSV]').textContent = ''")
    rows = rows_of(page.download("CSV"))
    assert rows[1][:2] == ["'" + HOSTILE, "1.7351"]
    assert float(rows[3][1]) == pytest.approx(-0.5784)


def test_a_scenario_file_loads_again_and_a_wrong_file_loses_nothing(page, tmp_path):
    pin_with_a_hostile_name(page)
    page.press("Share")
    (tmp_path / "saved.json").write_bytes(page.download("Save the scenario"))
    (tmp_path / "wrong.json").write_text("t,S\n0,1")
    page.open("model=seir")
    page.find("#scenario-file").send_keys(str(tmp_path / "wrong.json"))
    page.until(lambda: "not a scenario file" in page.text("#notices"))
    assert page.text("#r0") == "6.13"
    page.find("#scenario-file").send_keys(str(tmp_path / "saved.json"))
    page.until(lambda: page.value("beta") == "0.002")
    assert page.value("pin.0.name") == HOSTILE


def test_the_report_stands_alone(page, tmp_path):
    pin_with_a_hostile_name(page)
    page.press("Share")
    (tmp_path / "report.html").write_bytes(page.download("Save a report"))
    page.browser.get((tmp_path / "report.html").as_uri())
    assert HOSTILE in page.text("body")
    assert "Transmission (lockdown lowers it), β 0.002" in page.text("body")
    assert "beta=0.002" in page.find("a").get_attribute("href")
    assert page.run("return [...document.images].map(image => image.naturalWidth)") == [1000]
    assert page.run("return document.querySelectorAll('.equations > div').length") == 5
    assert page.run("return document.querySelectorAll('script, link').length") == 0


def test_the_qr_code_is_drawn(page):
    page.open("beta=0.002")
    page.press("Share")
    page.press("Show a QR code")
    assert page.find("#qr img").size["width"] > 300
    page.press("Close")
