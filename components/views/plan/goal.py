"""The goal of a plan: its link keys, and the controls that set them."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from analysis.planning.goals import CAPACITY, KINDS, TIMING, Goal
from analysis.planning.question import FORMULA, read_cost
from components.page.settings import Setting, counted, one_of, optional_number
from components.page.state import Page
from components.views.explore.capacity import CAPACITY as CAPACITY_KEY
from components.views.plan import controls
from components.widgets import blocks
from components.widgets.inputs import FormulaBox, Select, TextBox
from models.declaration.model import TOTALS
from models.errors import InputError
from models.limits import MOST_PERIODS, USUAL_PERIODS
from models.numbers import spell

GOAL, PERIODS, HARM, COST = "plan.goal", "plan.periods", "plan.harm", "plan.cost"
BUDGET, LENGTH = "plan.budget", "plan.length"
DIALS = {CAPACITY: CAPACITY_KEY, TIMING: LENGTH} | dict.fromkeys(TOTALS, BUDGET)
HARMS = {"peak": "Peak", "infections": "Infections", "deaths": "Deaths"}
_GOALS = {
    CAPACITY: "Least effort within the capacity",
    "infections": "Fewest infections for a budget",
    "deaths": "Fewest deaths for a budget",
    TIMING: "Best time for a fixed length",
    FORMULA: "Lowest cost, as a formula",
}
SETTINGS = (
    one_of(GOAL, KINDS),
    one_of(HARM, HARMS),
    counted(PERIODS, USUAL_PERIODS, 1, MOST_PERIODS, "The number of periods"),
    optional_number(BUDGET, "The budget"),
    optional_number(LENGTH, "The length"),
    Setting(COST, "", str, fits=lambda text, model: read_cost(text, model, COST)),
    controls.SETTING,
)


def _rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def _asked(page: Page, kind: str) -> Goal:
    """With a dial that is still to be set."""
    harm = page[HARM] if kind == TIMING else "peak"
    return Goal(page.scenario, controls.controls_of(page), page.count(PERIODS), kind, 1.0, harm)


def _idle_peak(page: Page, goal: Goal) -> float:
    run = page.studies.of(goal.question.idle).simulation_if_any
    return (run.peak[1] if run else 0) or 1.0


def _usual_dial(page: Page, goal: Goal) -> float:
    if goal.kind == CAPACITY:
        return _rounded(_idle_peak(page, goal) / 2, 1)
    return _rounded(page.scenario.days * (0.3 if goal.kind == TIMING else 0.25))


def _usual_cost(page: Page, goal: Goal) -> str:
    """The sick, and each control's squared strength at a tenth of the peak."""
    question, weight = goal.question, spell(_rounded(_idle_peak(page, goal) / 10, 1))
    rows = zip(
        goal.controls, question.usual[:, 0].tolist(), question.strongest[:, 0].tolist(), strict=True
    )
    efforts = (
        f"{weight} * (({one.key} - {spell(usual)}) / {spell(_rounded(abs(far - usual) or 1, 4))})^2"
        for one, usual, far in rows
    )
    return " + ".join([page.scenario.model.watch, *efforts])


def goal_of(page: Page, kind: str = "") -> Goal:
    goal = _asked(page, kind or page[GOAL])
    if not goal.controls:
        raise InputError("This model has no parameter that a plan could change.")
    if goal.kind == FORMULA:
        return replace(goal, formula=page[COST] or _usual_cost(page, goal))
    dial = page.number(DIALS[goal.kind])
    return replace(goal, dial=_usual_dial(page, goal) if dial is None else dial)


def effort_in_words(page: Page) -> Component:
    period = page.scenario.model.period
    priced = (
        ", times its price" if any(one.price != 1 for one in controls.controls_of(page)) else ""
    )
    return blocks.hint(
        f"Effort counts a {period} with a control at its furthest bound as 1{priced}. "
        f"A {period} at half that strength counts as a quarter."
    )


def goal_controls(page: Page) -> list[Component]:
    if not controls.controls_of(page):
        return []
    goal, unit = goal_of(page), page.scenario.model.unit
    boxes: list[Component] = []
    if key := DIALS.get(goal.kind):
        label = {CAPACITY_KEY: "Capacity", LENGTH: f"Length ({unit})", BUDGET: "Budget of effort"}[
            key
        ]
        boxes.append(TextBox(key, label, page[key], example=spell(goal.dial)))
    if goal.kind == TIMING:
        boxes.append(Select(HARM, "To lower", page[HARM], HARMS))
    else:
        boxes.append(TextBox(PERIODS, "Periods", page[PERIODS]))
    cost = FormulaBox(COST, f"Cost a {page.scenario.model.period}", goal.formula)
    return [
        blocks.toolbar(
            Select(GOAL, "Goal", goal.kind, _GOALS), html.Div(boxes, className="toolbar range")
        ),
        html.Div(cost if goal.kind == FORMULA else None, className="toolbar cost"),
        html.Div(controls.control_rows(page), className="toolbar controls"),
        blocks.toolbar(controls.control_adder(page)),
    ]
