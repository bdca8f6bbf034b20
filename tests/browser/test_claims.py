"""The tables of claims and the checklist of theorems, in the Learn view."""

import pytest

from teaching.papers.citations import PAPERS
from teaching.papers.claims import claims_of

CLAIMS = "view=learn&learn.section=claims"
THEOREMS = "view=learn&learn.section=theorems"


def badges(page):
    script = "return [...document.querySelectorAll('.theorem .verdict')].map(e => e.textContent)"
    return page.run(script)


@pytest.mark.parametrize("paper", PAPERS)
def test_each_paper_shows_its_computed_values(page, paper):
    page.open(f"{CLAIMS}&learn.paper={paper}")
    text = page.text(".claims")
    assert all(claim.computed in text for claim in claims_of(paper))


def test_a_counter_example_opens_in_the_checklist(page):
    page.open(f"{CLAIMS}&learn.paper=joshi")
    page.press("Counter-example")
    assert (page.value("phi"), page.value("rho")) == ("0.2", "0.5")
    assert badges(page)[1] == "Disagrees with the computation"
    assert "3 ≤ 2" in page.text(".theorems")


def test_the_checklist_and_its_plots_follow_the_controls(page):
    page.open(THEOREMS)
    assert badges(page)[2] == "Conditions not met"
    values = page.traces("joshi-53")["L"]
    assert values[-1] < values[0] / 100
    page.type("beta", "0.0005")
    assert badges(page)[2] == "Conditions met"
    values = page.traces("joshi-43")["L"]
    assert values[-1] < values[0] / 100


def test_another_papers_model_opens_from_the_checklist(page):
    page.open(THEOREMS)
    page.press("Karaoğlu")
    assert page.link()["model"] == "seir"
    assert page.traces("karaoglu-ratios")["S/S*"][-1] == pytest.approx(1, abs=0.01)
