import pytest
from selenium.webdriver.support.ui import Select


@pytest.mark.parametrize(
    ("paper", "number", "charts"),
    [("joshi", 1, 1), ("swati", 1, 2), ("swati", 11, 1), ("farman", 7, 1), ("raza", 1, 6)],
)
def test_each_kind_of_figure_is_drawn(page, paper, number, charts):
    page.open(f"view=learn&learn.section=figures&learn.paper={paper}&learn.figure={number}")
    assert page.run("return document.querySelectorAll('.js-plotly-plot').length") == charts
    assert max(y or 0 for ys in page.traces(f"{paper}-{number}-1").values() for y in ys) > 1


def test_a_curve_opens_in_the_explorer_and_back_returns(page):
    page.open("pin=Mine~beta=0.002")
    page.press("Learn")
    page.press("Figures")
    Select(page.find('[id="select-learn.figure"]')).select_by_value("3")
    page.settle()
    assert "Stability analysis of a non-singular" in page.text("#citation")
    curve = page.traces("joshi-3-1")["ξ₁ = 0.007"]
    page.press("ξ₁ = 0.007")
    assert page.traces()["Infected"] == curve
    assert "1 of 8" in page.text("#pin")
    page.browser.back()
    page.until(lambda: "Figure 3" in page.text("#view"))


def test_the_methods_panel_follows_the_operator(page):
    page.open("model=seiqrpd&view=learn&learn.section=methods")
    assert "Iterate 20" in page.traces("iterates")
    page.choose("operator", "Caputo")
    errors = page.traces("error-by-step")["Adams–Bashforth–Moulton"]
    assert errors[-1] < errors[0] / 100


def test_a_scheme_that_blows_up_offers_the_default_solver(page):
    page.open("model=seir&xi1=0&xi2=0&beta=0.005&init.S=5000&init.E=20000&method=pece&step=0.5")
    assert "blows up" in page.text("#view")
    page.press("Use the default solver")
    assert "blows up" not in page.text("#view")
