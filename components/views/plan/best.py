"""The best plan: what it does, its schedule, and what it loses if the world differs."""

from collections.abc import Iterator

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.planning.goals import CAPACITY, TIMING, Goal, Report, report_on
from analysis.planning.interventions import contact_key
from analysis.planning.question import FORMULA, Plan, total_rate
from analysis.planning.search import OutOfReachError
from components.page.state import Page
from components.parts.series import series_of
from components.views.explore.capacity import CAPACITY as CAPACITY_KEY
from components.views.explore.capacity import capacity_line
from components.views.explore.changes import PLAN
from components.views.plan.goal import HARMS, effort_in_words, goal_of
from components.views.plan.results import result_of
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import GREY, PALETTE, RAMP, Trace, axis, chart, course, line, plain
from components.widgets.displays import Table
from components.widgets.inputs import Button
from components.widgets.numbers import number, told_apart
from models.declaration.model import TOTALS
from models.declaration.units import time_title
from models.numbers import spell
from models.scenario.changes import spell_change
from models.scenario.scenario import Change

IDLE, CONSTANT, BEST = "Doing nothing", "The best constant effort", "The best plan"
NEGLIGIBLE = 1e-6  # of the horizon, as an effort
SAME_OPTIMUM = 3e-3


def _constant_name(goal: Goal) -> str:
    return "The same effort, spread evenly" if goal.kind == TIMING else CONSTANT


def _answer(goal: Goal, report: Report) -> str:
    best, idle, constant, model = (
        report.search.best,
        report.idle,
        report.constant,
        goal.scenario.model,
    )
    effort = number(best.effort, 3)
    if best.effort < NEGLIGIBLE * goal.scenario.days:
        if goal.kind == CAPACITY:
            return f"Nothing needs doing: {model.watch} stays within the capacity by itself."
        return "The best plan found is to do nothing: these controls gain nothing for their cost."
    if goal.kind == CAPACITY:
        rival = (
            f"A constant effort would take {number(constant.effort, 3)}."
            if constant
            else "No constant effort does."
        )
        return f"An effort of {effort} keeps {model.watch} within {number(goal.dial)}. {rival}"
    field = "cost" if goal.kind == FORMULA else goal.measure
    what = {"peak": "the peak", "cost": "the cost"}.get(field, field)
    gain = "{} from {} to {}".format(what, *told_apart(getattr(idle, field), getattr(best, field)))
    if goal.kind == TIMING:
        start, end = (number(day, 3) for day in (best.schedules[0].start, best.schedules[0].end))
        return f"The best time is from {model.period} {start} to {end}. It takes {gain}."
    rival = f" A constant effort gives {number(getattr(constant, field))}." if constant else ""
    return f"With an effort of {effort}, the plan takes {gain}.{rival}"


def _time_axis(goal: Goal) -> dict[str, object]:
    return axis(time_title(goal.scenario.model), range=[0, goal.scenario.days])


def _courses(page: Page, goal: Goal, report: Report | None) -> Component:
    """Without a report, the epidemic alone."""
    question, model, traces = goal.question, goal.scenario.model, list[Trace]()
    plans: dict[str, tuple[Change, ...]] = {IDLE: ()}
    if report and report.constant:
        plans[_constant_name(goal)] = report.constant.schedules
    if report:
        plans[BEST] = report.search.best.schedules
    for name, schedules in plans.items():
        series = series_of(page.studies.of(question.planned(schedules)).simulation, model.watch)
        colour, dash = {IDLE: (GREY, "dash"), BEST: (series.colour, "solid")}.get(
            name, (PALETTE[0], "dot")
        )
        traces.append(
            course(
                series.times,
                series.values,
                name,
                colour,
                dash=dash,
                width=3 if name == BEST else 1.8,
            )
        )
    handles = []
    if goal.kind == CAPACITY:
        level = line([0, goal.scenario.days], [goal.dial] * 2, "Capacity", PALETTE[4], width=1.2)
        traces.append(level | {"showlegend": False, "hoverinfo": "skip"})
        handles.append(capacity_line(goal.dial, spell(goal.dial)))
    return chart(
        "plan", f"{series.label} under each plan", traces, _time_axis(goal),
        axis(series.unit, rangemode="tozero", automargin=False, nticks=5),
        handles=handles, hovermode="x unified", uirevision=f"{model.key} {goal.scenario.days}",
    )  # fmt: skip


def _strengths(goal: Goal, report: Report) -> Component:
    question, model, days, traces = goal.question, goal.scenario.model, goal.scenario.days, []
    reach = question.strongest - question.usual
    for plan, dash in ((report.search.best, "solid"), (report.constant, "dot")):
        for k, one in enumerate(plan.schedules if plan else ()):
            strengths = 100 * (np.array(one.values) - question.usual[k]) / reach[k]
            symbol, far = model.parameter(one.key).symbol, spell(float(question.strongest[k, 0]))
            name = plain(
                f"Control of {symbol} (100% {'lowers' if reach[k] < 0 else 'raises'} it to {far})"
            )
            # Before and after a schedule there is no effort.
            x, y = [0.0, *one.edges, days], [0.0, *strengths.tolist(), 0.0, 0.0]
            first, last = int(one.start == 0), len(x) - 2 * (one.end >= days)
            x, y = [*x[first:last], days], [*y[first:last], y[last - 1]]
            trace = line(
                x,
                y,
                name,
                RAMP[2 * k % len(RAMP)],
                dash,
                2.5 if dash == "solid" else 1.5,
                legendgroup=name,
            )
            trace["line"]["shape"] = "hv"
            traces.append(
                trace
                | ({} if dash == "solid" else {"showlegend": False, "meta": f"{name}, constant"})
            )
    y_axis = axis("Strength (%)", rangemode="tozero", automargin=False, nticks=4)
    return chart(
        "schedule",
        "The schedule",
        traces,
        _time_axis(goal),
        y_axis,
        uirevision=f"{model.key} {days}",
    )


def _timeline_buttons(goal: Goal, best: Plan) -> Component:
    scenario = goal.scenario
    if set(best.schedules) <= set(scenario.changes):
        return blocks.toolbar(
            "It is on the timeline.", Button("Edit it in Explore", {"view": "explore"})
        )
    edits = {PLAN: ";".join(spell_change(one, scenario.model) for one in best.schedules)}
    if goal.kind == CAPACITY:
        edits[CAPACITY_KEY] = spell(goal.dial)
    return blocks.toolbar(Button("Put it on the timeline", edits, className="primary"))


def _outcomes(goal: Goal, report: Report) -> Component:
    model, key = goal.scenario.model, contact_key(goal.scenario.model)
    faster = f"…if {model.parameter(key).symbol} is 10% higher" if key else ""
    plans = {
        IDLE: report.idle,
        _constant_name(goal): report.constant,
        BEST: report.search.best,
        "…if it starts a week late": report.late,
        faster: report.faster,
        "A plan made without memory": report.forgetful,
    }
    harms = [one for one in HARMS if one not in TOTALS or total_rate(model, one) != 0]
    rows: list[list[Child]] = []
    for name, plan in plans.items():
        if plan is None:
            continue
        cells = {one: number(getattr(plan, one)) for one in harms}
        if goal.kind == CAPACITY and plan.peak > goal.dial:
            cells["peak"] += " (over)"
        # A formula would take the higher transmission for a change in effort.
        cost = "not comparable" if plan is report.faster else number(plan.cost, 5)
        rows.append(
            [name, *[cost] * (goal.kind == FORMULA), number(plan.effort, 3), *cells.values()]
        )
    return Table(
        ["", *["Cost"] * (goal.kind == FORMULA), "Effort", *(HARMS[one] for one in harms)], rows
    )


def _how_sure(goal: Goal, report: Report) -> str:
    if goal.kind == TIMING:
        return "About 60 starting times were tried, so a narrow window could be missed."
    best, costs = report.search.best.cost, report.search.costs
    agreeing = sum(abs(cost - best) <= SAME_OPTIMUM * abs(best) + 1e-9 for cost in costs)
    return (
        f"The search is local, so a better plan may exist. Of its {len(costs)} starts that met the "
        f"goal, {agreeing} ended at this cost."
    )


def picture(page: Page) -> Iterator[Child]:
    goal = goal_of(page)
    if page.is_quiz:
        yield _courses(page, goal, None)
        return
    try:
        report = result_of(page, goal, report_on)
    except OutOfReachError as error:
        # With the chart, on which the capacity can be dragged back.
        yield html.P(error.message, id="plan-answer", className="notice", role="alert")
        yield _courses(page, goal, None)
        return
    best = report.search.best
    yield html.P(_answer(goal, report), id="plan-answer", className="answer", role="status")
    yield _courses(page, goal, report)
    yield _strengths(goal, report)
    if report.warning:
        yield blocks.notice(report.warning)
    yield _timeline_buttons(goal, best)
    yield _outcomes(goal, report)
    yield effort_in_words(page)
    yield blocks.hint(
        _how_sure(goal, report),
        " Your other interventions stay in force in every row."
        if goal.question.idle.changes
        else "",
        " Totals are the model's own, in which past counts fade with memory."
        if goal.scenario.has_memory
        else "",
    )
