"""The Plan view."""

import pytest


def test_a_plan_is_found_put_on_the_timeline_edited_and_pinned(page):
    page.open("")
    page.press("Plan")
    page.type("plan.periods", "8")
    assert "keeps I within 7,000" in page.text("#plan-answer")
    curves = page.traces("plan")
    assert max(curves["The best plan"]) <= 7000 < max(curves["Doing nothing"])
    assert "…if it starts a week late" in page.text("#view table")
    page.press("Put it on the timeline")
    page.press("Edit it in Explore")
    assert page.traces()["Infected"] == curves["The best plan"]
    assert "stays within the capacity" in page.text("#overload")
    page.click("#pin")
    page.type("change.0.values", "9e-6 4,5e-6")
    page.until(lambda: page.link()["schedule"] == "beta,0,200,9e-6,4.5e-6")
    page.press("Compare")
    assert "Plan for β, days 0–200" in page.traces("comparison")


def test_a_click_on_the_trade_off_opens_that_plan(page):
    page.open("view=plan&plan.section=curve&plan.goal=infections&plan.periods=4&days=100")
    page.click_chart("trade-off", 0.3, 0.5)
    budget = float(page.value("plan.budget"))
    assert 20 < budget < 40
    effort = page.text("#plan-answer").split()[4].rstrip(",")
    assert float(effort) == pytest.approx(budget, rel=5e-3)


def test_bad_bounds_and_a_limit_out_of_reach_are_explained(page):
    page.open("view=plan&plan.periods=4&plan.controls=beta,0.0029,0.003&capacity=9")
    assert "No plan was found that keeps I below" in page.text("#plan-answer")
    page.type("plan.controls.beta.low", "0.004")
    assert "below its high end" in page.text('[id="error-plan.controls.beta.low"]')
    page.choose("plan.goal", "Lowest cost, as a formula")
    page.type("plan.cost", "log(I - 99)")
    assert "not a finite number" in page.text("#view .notice")
