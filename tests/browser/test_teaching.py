from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys


def test_a_lesson_is_predicted_and_solved_against_the_live_result(page):
    page.open("view=learn")
    page.press("Flattening the curve")
    assert "Your task" not in page.text(".lesson")
    page.press("lower and earlier")
    assert page.text("#explanation").startswith("Not quite: the answer is “lower and later”")
    page.type("beta", "0.001")
    assert "leaves β unchanged" in page.text("#marks")
    page.press("Start again")
    page.type("xi1", "0.009")
    assert page.text("#marks").startswith("Solved.")
    assert max(page.traces()["Infected"]) < 15
    page.press("Next lesson")
    assert (page.text(".lesson h2"), page.value("xi1")) == ("Masks against isolation", "0")
    page.press("Both")
    page.press("All lessons")
    marks = page.browser.find_elements("css selector", ".lesson-list .verdict")
    assert [mark.text for mark in marks] == ["Solved", "Begun"]
    page.find("#answers input").send_keys("Zoë")
    answers = page.download("Save to hand in").decode("utf-8-sig")
    for line in ("Zoë", "1 of ", "lower and earlier (not right)", "ξ₁ = 0.009", "Not solved yet"):
        assert line in answers


def test_the_tour_is_offered_once_and_runs_by_keyboard(page):
    page.run("localStorage.clear()")
    page.open()
    page.press("Take the tour")
    page.until(lambda: page.run("return document.querySelector('#tour')"))
    for step in range(1, 8):
        assert f"{step} of 7" in page.text("#tour")
        assert page.find("[data-toured]").is_displayed()
        ActionChains(page.browser).send_keys(Keys.ENTER).perform()
    page.open("view=learn")
    page.press("Tour of the page")
    page.until(lambda: page.run("return document.querySelector('.slider[data-toured]')"))
    page.open()
    assert not page.run("return document.querySelector('#tour, #tour-offer')")


def test_presentation_mode_is_in_the_link_and_has_larger_type(page):
    size = "return document.getElementById('time-course').layout.font.size"
    page.open()
    usual = page.run(size)
    page.press("Share")
    page.press("Present on a projector")
    page.press("Present")
    page.until(lambda: page.link().get("mode") == "present")
    assert page.run(size) > 1.3 * usual
    page.press("Exit")
    assert page.run(size) == usual


def test_the_embed_code_shows_a_working_view_in_a_frame(page):
    page.open("beta=0.004")
    page.press("Share")
    page.press("Embed in a course page")
    code = page.find("#embed textarea").get_attribute("value")
    page.browser.get(f"{page.address}/healthz")
    page.run("document.body.innerHTML = arguments[0]", code)
    page.browser.switch_to.frame(0)
    page.settle()
    assert (page.value("beta"), page.find(".tabs").is_displayed()) == ("0.004", False)
    page.type("beta", "0.001")
    assert page.text("#r0") == "0.5784"
    assert page.find("header a").get_attribute("href").endswith("beta=0.001")
    page.browser.switch_to.default_content()
