"""The curve of effort against harm, and the table of every combination of controls."""

from collections.abc import Iterator
from dataclasses import replace

from dash import html

from analysis.planning.goals import CAPACITY, TIMING
from analysis.planning.question import FORMULA, judge, total_rate
from analysis.planning.trade_offs import Strategy, frontier, strategies
from components.page.state import Page
from components.views.plan.goal import DIALS, GOAL, HARMS, effort_in_words, goal_of
from components.views.plan.results import result_of
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import GREY, PALETTE, axis, chart, line, points
from components.widgets.displays import Table
from components.widgets.numbers import number
from models.declaration.model import TOTALS, Model
from models.errors import InputError, SolveError


def curve(page: Page) -> Iterator[Child]:
    """A formula has no dial, so it gets the curve of infections."""
    goal = goal_of(page, "infections" if page[GOAL] == FORMULA else "")
    found, idle = result_of(page, replace(goal, dial=1.0), frontier), judge(goal.question, ())
    if not found:
        raise SolveError("No plan within these bounds lowers it; widen them, or add a control.")
    efforts = [0.0, *(plan.effort for _, plan in found)]
    harms = [getattr(plan, goal.measure) for plan in (idle, *(plan for _, plan in found))]
    across = "Effort"
    if goal.kind == TIMING:
        across, efforts = (
            f"Length ({goal.scenario.model.unit})",
            [0.0, *(dial for dial, _ in found)],
        )
    best = line(efforts, harms, "The best plans", PALETTE[0], mode="lines+markers")
    traces = [best, points([0], harms[:1], "Doing nothing", GREY, "square", 11)]
    # A click sets the dial by the axis that stands for it.
    pick = {DIALS[goal.kind]: "{y}" if goal.kind == CAPACITY else "{x}"}
    yield chart(
        "trade-off", "Effort against harm", traces, axis(across, rangemode="tozero"),
        axis(HARMS[goal.measure], rangemode="tozero"),
        pick=pick | {GOAL: goal.kind, "plan.section": "best"},
        uirevision=f"{goal.kind} {goal.harm}",
    )  # fmt: skip
    yield blocks.hint(
        "Each point is the best plan found for that effort. Click to open the plan there. "
        "Where the curve is steep, effort buys much."
    )
    yield effort_in_words(page)


def _row(strategy: Strategy, model: Model) -> list[Child]:
    name = " + ".join(model.parameter(one.key).symbol for one in strategy.controls)
    if strategy.plan is None:
        return [name, "", "", "", "Cannot meet the goal"]
    verdict = {
        "": "Efficient",
        "strictly": "Dominated: another averts as many for no more effort",
        "by a mix": "Dominated: a mix of two others does better",
    }[strategy.dominated]
    ratio = "" if strategy.ratio is None else number(strategy.ratio, 3)
    mark = html.Span(verdict, className="hint" if strategy.dominated else "")
    return [name, number(strategy.plan.effort, 3), number(strategy.averted), ratio, mark]


def combinations(page: Page) -> Iterator[Child]:
    goal, model = goal_of(page), page.scenario.model
    if total_rate(model, "infections") == 0:
        raise InputError("No flow of this model is marked as an infection, so none can be averted.")
    if len(goal.controls) == 1:
        yield html.P("Add a second control, to compare each alone with both together.")
        return
    rows = [_row(one, model) for one in result_of(page, goal, strategies)]
    headings = [
        "Controls",
        "Cost (effort)",
        "Infections averted",
        "Effort for each further one",
        "Verdict",
    ]
    yield Table(headings, rows)
    yield blocks.hint(
        "Each row is the best plan for your goal with those controls alone. ",
        "Each control brings an equal share of the budget. " if goal.kind in TOTALS else "",
        "The fourth column is the incremental cost-effectiveness ratio: the extra effort over the "
        "efficient row above, or over doing nothing, for each extra infection averted.",
    )
    yield effort_in_words(page)
