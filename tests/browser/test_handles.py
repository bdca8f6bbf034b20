"""Interventions by hand on the chart, Undo and Redo, and what the link keeps of a chart."""

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

FIRST, LAST = ('[aria-label^="First day"]', '[aria-label^="Last day"]')
LAYOUT = "document.getElementById('time-course')._fullLayout"


def lockdown(page):
    return [page.value(f"change.0.{part}") for part in ("first", "last", "amount")]


def control(page, key, *held):
    keys = ActionChains(page.browser)
    for one in (Keys.CONTROL, *held):
        keys.key_down(one)
    keys.send_keys(key)
    for one in (Keys.CONTROL, *held):
        keys.key_up(one)
    keys.perform()


@pytest.mark.parametrize("touch", [False, True], ids=["mouse", "touch"])
def test_a_lockdown_and_the_capacity_are_dragged_on_the_chart(page, touch):
    if touch:
        page.resize(390, 844)
    page.open("")
    page.find(".tools .primary").click()
    page.settle()
    area = page.box(".nsewdrag")
    day = area["width"] / 200
    assert page.drag(".band .body", 30 * day, touch=touch) >= 4
    assert lockdown(page) == ["50", "110", "0.4"]
    page.drag(FIRST, -40 * day, touch=touch)
    page.drag(LAST, 20 * day, touch=touch)
    assert lockdown(page) == ["10", "130", "0.4"]
    assert page.drag(".strength input", 90, touch=touch, start=(0.6, 0.5)) >= 3
    assert (lockdown(page)[2], page.text(".strength span")) == ("0", "no contacts")

    page.press("Capacity line")
    page.run("scrollTo(0, 0)")
    top = page.run(f"return {LAYOUT}.yaxis.range[1]")
    page.drag(".level", down=area["height"] / 4, touch=touch, start=(0.8, 0.5))
    assert float(page.value("capacity")) == pytest.approx(7000 - top / 4, rel=0.01)

    steps = []
    for _ in range(6):
        page.click("#undo")
        page.until(lambda: page.run("return !document.getElementById('redo').disabled"))
        steps.append((page.value("capacity"), *lockdown(page)))
    assert steps == [
        ("7000", "10", "130", "0"),
        ("", "10", "130", "0"),
        ("", "10", "130", "0.4"),
        ("", "10", "110", "0.4"),
        ("", "50", "110", "0.4"),
        ("", "20", "80", "0.4"),
    ]


def test_the_handles_work_by_keyboard(page):
    page.open("change=beta,20,80,0.4&capacity=10&explore.show=I")
    page.find(".band .body").send_keys(Keys.ARROW_RIGHT, Keys.PAGE_UP)
    page.settle()
    assert lockdown(page) == ["31", "91", "0.4"]
    page.find(FIRST).send_keys(Keys.PAGE_UP * 7)
    page.find(LAST).send_keys(Keys.ARROW_RIGHT)
    page.find(".strength input").send_keys(Keys.ARROW_RIGHT)
    page.find(".level").send_keys(Keys.PAGE_UP)
    page.settle()
    assert lockdown(page) == ["90", "92", "0.395"]
    assert float(page.value("capacity")) > 11
    page.find(LAST).send_keys(Keys.DELETE)
    page.until(lambda: "change" not in page.link())


def test_a_band_for_good_keeps_its_open_end_and_the_values_under_it_can_be_read(page):
    page.open("change=beta,100,,0.4")
    page.drag(".band .body", -page.box(".nsewdrag")["width"] / 10)
    assert lockdown(page) == ["70", "", "0.4"]
    ActionChains(page.browser).move_to_element(page.find(".band .body")).perform()
    page.until(lambda: "Infected" in page.text(".hoverlayer"), 10)


def test_undo_and_redo_step_through_drags_typing_and_resets_by_the_usual_keys(page):
    page.open()
    page.drag("#slider-beta", 60, start=(0.3, 0.5))
    values = ["0.003", page.value("beta")]
    page.click("#reset-beta")
    page.drag("#slider-beta", -40, start=(0.3, 0.5))
    values += ["0.003", page.value("beta")]
    page.type("beta", "0.007")
    page.type("beta", "oops")
    for value in reversed([*values, "0.007"]):
        control(page, "z")
        page.until(lambda: page.value("beta") == value, 10)  # noqa: B023
        page.settle()
    assert not page.find("#undo").is_enabled()
    control(page, "z", Keys.SHIFT)
    page.until(lambda: page.value("beta") == values[1], 10)
    control(page, "y")
    page.until(lambda: page.value("beta") == "0.003", 10)
    page.type("phi", "0.1")
    assert not page.find("#redo").is_enabled()


def test_a_typed_formula_is_undone(page):
    page.open("view=editor&editor.section=rates")
    before = page.value("model.incidence.formula")
    page.type("model.incidence.formula", "beta * S * I")
    page.click("#undo")
    assert page.value("model.incidence.formula") == before


def test_zoom_and_hidden_curves_travel_in_the_link(page):
    page.open()
    page.drag(".nsewdrag", 150)
    page.click(".legend-entry")
    zoom = page.run(f"return {LAYOUT}.xaxis.range")
    assert zoom[0] == pytest.approx(150, abs=1)
    page.until(lambda: "page.hidden" in page.link())
    page.browser.refresh()
    page.settle()
    assert page.run(f"return {LAYOUT}.xaxis.range") == zoom
    assert "Susceptible" not in page.traces() and "Infected" in page.traces()
    page.choose("model", "SEIR")
    assert page.run(f"return {LAYOUT}.xaxis.range") == [0, 250]


def test_a_damaged_zoom_is_passed_over(page):
    page.open("page.zoom=time-course,x,a,b;;%25,&page.hidden=%25zz")
    assert page.run(f"return {LAYOUT}.xaxis.range") == [0, 300]


def test_the_sentence_follows_a_whole_drag_and_offers_what_it_acts_on(page):
    page.open("")
    page.drag("#slider-xi2", 50, start=(0.35, 0.5))
    assert page.text("#effect").startswith("More self-isolation (ξ₂) lowered the peak from 13,653")
    page.choose("model", "SEIQRPD")
    page.type("phi", "0.2")
    page.press("Show Q")
    assert "Quarantined" in page.traces()
    assert page.text("#effect").startswith("Faster treatment (φ) left I as it was")


def test_a_projector_shows_chosen_sliders_until_escape(page):
    page.open()
    page.press("Present on a projector")
    page.click("#show-beta")
    page.click("#show-alpha")
    page.press("Present")
    sliders = "return [...document.querySelectorAll('aside [type=range]')].map(one => one.id)"
    assert page.run(sliders) == ["slider-beta", "slider-alpha"]
    ActionChains(page.browser).send_keys(Keys.ESCAPE).perform()
    page.until(lambda: "slider-xi1" in page.run(sliders), 10)
