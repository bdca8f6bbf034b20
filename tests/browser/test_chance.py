def test_random_outbreaks_follow_the_sliders_and_travel_in_the_link(page):
    page.open("v=1&explore.show=I&explore.runs=50")
    page.click('[id="check-explore.chance"]')
    page.press("Set α = 1")
    first = page.traces()["Single outbreaks"]
    page.type("beta", "0.0005")
    drawn, sentence = page.traces()["Single outbreaks"], page.text("#dies-out")
    assert drawn != first and "of 50 random outbreaks" in sentence
    page.until(lambda: page.link().get("beta") == "0.0005")
    page.browser.refresh()
    page.settle()
    assert (page.traces()["Single outbreaks"], page.text("#dies-out")) == (drawn, sentence)
