import time

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

MAIN = ["xi1", "xi2", "beta", "phi", "rho", "Lambda", "alpha"]
LAYOUT = "document.getElementById('time-course')._fullLayout"


def drag(page, key, moves, pause):
    box = page.run(f"return document.getElementById('slider-{key}').getBoundingClientRect()")

    def mouse(kind, share):
        place = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
        event = {"type": kind, "button": "left", "buttons": 1, "clickCount": 1} | place
        page.browser.execute_cdp_cmd("Input.dispatchMouseEvent", event)

    mouse("mousePressed", 0.3)
    for move in range(moves):
        mouse("mouseMoved", 0.3 + 0.6 * move / moves)
        time.sleep(pause)
    redraws = page.run("return window.redraws")
    mouse("mouseReleased", 0.9)
    page.settle()
    return redraws


@pytest.mark.parametrize("model", ["sir", "seir", "siq", "seiqrpd"])
def test_every_main_slider_is_in_sight_and_moves_the_curve(page, model):
    page.open(f"model={model}")
    for selector in [*(f"#slider-{key}" for key in MAIN), "#r0", ".tools .primary", "#time-course"]:
        assert (
            page.run("return arguments[0].getBoundingClientRect().bottom", page.find(selector))
            < 768
        )
    for key in MAIN:
        before = page.traces()["Infected"], page.text(".tiles")
        page.find(f"#slider-{key}").send_keys(Keys.PAGE_UP * 3)
        page.settle()
        assert (page.traces()["Infected"], page.text(".tiles")) != before, key
    assert "Baseline" in page.traces()
    assert page.run("return document.querySelector('math').getBoundingClientRect().width") > 50


def test_the_chart_redraws_during_a_drag_with_slow_replies(page):
    page.open()
    page.run("""window.redraws = 0;
        document.getElementById('time-course').on('plotly_react', () => window.redraws++);
        const quick = window.fetch;
        window.fetch = (...request) => new Promise(go => setTimeout(go, 150))
            .then(() => quick(...request));""")
    entries = page.run("return history.length")
    assert drag(page, "beta", 60, 0.03) >= 3
    page.until(lambda: page.link().get("beta") == page.value("beta"))
    r0 = 5 * float(page.value("beta")) / (0.065 * 0.133)
    assert float(page.text("#r0")) == pytest.approx(r0, rel=1e-3)
    assert page.run("return history.length") == entries


def test_a_lost_reply_is_asked_for_again(page):
    page.open()
    page.run("""const real = window.fetch;
        window.fetch = () => { window.fetch = real; return new Promise(() => {}); };""")
    page.type("beta", "0.001")
    assert page.text("#r0") == "0.5784"


@pytest.mark.parametrize(("typed", "kept"), [("0.001", "0.001"), ("5e-6", "5e-6"), ("0,5", "0.5")])
def test_number_boxes_keep_what_is_typed(page, typed, kept):
    page.open()
    page.type("xi1", typed)
    assert page.value("xi1") == kept
    page.until(lambda: page.link().get("xi1") == kept)
    page.click("#reset-xi1")
    assert page.value("xi1") == "0.003"


def test_an_invalid_value_is_explained_and_the_chart_stays(page):
    page.open("beta=0.002")
    before = page.traces()
    page.type("beta", "-1")
    assert "from 0" in page.text("#error-beta")
    assert (page.value("beta"), page.link()["beta"], page.traces()) == ("-1", "0.002", before)
    page.type("beta", "0.003")
    assert page.text("#r0") == "1.735"
    assert not page.browser.find_elements("id", "error-beta")


def test_reload_back_and_forward_restore_the_scenario(page):
    page.open()
    page.type("beta", "0.00212345678901")
    first = page.traces()
    page.choose("model", "SIQ")
    page.type("delta", "0.5")
    page.until(lambda: page.link().get("delta") == "0.5")
    page.browser.back()
    page.until(lambda: page.value("beta") == "0.00212345678901")
    assert page.traces() == first
    page.browser.forward()
    page.until(lambda: page.text("#r0") == "0.6879")  # 0.5 / (1.25 * 0.5815)
    page.browser.refresh()
    page.settle()
    assert page.value("delta") == "0.5"


def test_copy_link_gives_the_scenario(page):
    page.open("alpha=0.8&utm_source=mail")
    page.run("navigator.clipboard.writeText = async text => { window.copied = text }")
    page.click("#copy-link")
    assert page.run("return window.copied") == f"{page.address}/?v=1&model=sir&alpha=0.8"


def test_a_broken_link_loads_the_rest_and_names_the_key(page):
    page.open("beta=0.001&alpha=7&<img src%3Dx>=1")
    assert "“alpha”" in page.text("#notices")
    assert "<img src=x>" in page.text("#notices")
    assert page.text("#r0") == "0.5784"


def test_zoom_and_a_held_axis_survive_a_slider_move(page):
    page.open("explore.show=I")
    area = page.find("#time-course .nsewdrag")
    ActionChains(page.browser).click_and_hold(area).move_by_offset(150, 0).release().perform()
    zoom = page.run(f"return {LAYOUT}.xaxis.range")
    assert zoom[0] > 100
    page.click('[id="check-explore.hold"]')
    held = page.run(f"return {LAYOUT}.yaxis.range")
    page.type("beta", "0.008")
    assert page.run(f"return [{LAYOUT}.xaxis.range, {LAYOUT}.yaxis.range]") == [zoom, held]
    page.click('[id="check-explore.hold"]')
    assert page.run(f"return {LAYOUT}.yaxis.range")[1] > held[1]
    page.press("Reset zoom")
    assert page.run(f"return {LAYOUT}.xaxis.range") == [0, 300]


def test_log_axis_overlay_and_derived_series(page):
    page.open("model=seir&explore.log=1&explore.overlay=1")
    assert page.run(f"return {LAYOUT}.yaxis.type") == "log"
    assert {"α = 0.7", "α = 1"} < set(page.traces())
    page.press("Rt")
    assert page.traces()["Rt"][-1] == pytest.approx(1, abs=0.02)
    page.press("New infections")
    assert max(page.traces()["New infections"]) > 30


def test_a_preset_becomes_the_baseline(page):
    page.open()
    page.choose("page.preset", "Persists with R₀ below 1")
    assert "Below 1, but the disease can persist" in page.text(".readouts")
    assert "Baseline" not in page.traces()


def test_on_a_phone_the_chart_stays_in_sight(page):
    page.resize(390, 800)
    page.open()
    page.run("document.getElementById('slider-alpha').scrollIntoView({block: 'end'})")
    assert page.run("return arguments[0].getBoundingClientRect().top", page.find(".chart")) >= 0
    assert page.run("return document.documentElement.scrollWidth") <= 390


def test_the_theme_reaches_the_chart(page):
    page.open()
    before = page.run(f"return {LAYOUT}.paper_bgcolor")
    page.click("#theme")
    assert page.run(f"return {LAYOUT}.paper_bgcolor") != before
    page.click("#theme")
