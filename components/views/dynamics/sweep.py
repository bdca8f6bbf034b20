"""A sweep of one parameter: a family of curves, and an outcome against the parameter."""

from collections.abc import Iterator

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.batches.metrics import METRICS, batch_notes, courses, measure, metrics_for
from analysis.progress import Progress
from components.page.settings import one_of
from components.page.state import Page
from components.parts.deferred import deferred
from components.parts.span_controls import (
    compartment_options,
    compartment_setting,
    metric_options,
    span_axis,
    title_of,
)
from components.views.dynamics.bifurcation import VARIED
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import (
    GREY,
    PALETTE,
    RAMP,
    Trace,
    axis,
    chart,
    course,
    line,
    plain,
    points,
)
from components.widgets.inputs import Select
from components.widgets.numbers import number
from models.declaration.units import amount_title, time_title
from models.scenario.link import write_scenario
from models.scenario.scenario import Scenario
from models.scenario.spans import Span, quantities
from solvers.arrays import Floats

SHOWN, OUTCOME = "dynamics.show", "dynamics.outcome"
SETTINGS = (
    compartment_setting(SHOWN),
    one_of(OUTCOME, [key for key in METRICS if key != "regime"]),
)
OUTCOME_POINTS, CURVE_POINTS = 101, 401


def outcome_chart(
    name: str, scenario: Scenario, span: Span, metric: str, results: Floats, *more: Trace
) -> Component:
    label, title = metrics_for(scenario.model)[metric].label, title_of(scenario.model, span.key)
    traces = [line(span.grid(len(results)), results, label, PALETTE[0]), *more]
    if metric == "r0":
        traces.append(line([span.low, span.high], [1, 1], "Threshold", GREY, "dot", 1.2))
    y = axis(metrics_for(scenario.model)[metric].title, rangemode="tozero")
    return chart(name, f"{label} against {title}", traces, span_axis(title, span), y,
                 uirevision=f"{span} {metric}")  # fmt: skip


def _pictures(page: Page, span: Span, shown: str) -> Iterator[Child]:
    scenario, model, metric = page.scenario, page.scenario.model, page[OUTCOME]
    times, value = np.linspace(0, scenario.days, CURVE_POINTS), scenario.get(span.key)
    members = span.grid(len(RAMP))

    def compute(progress: Progress) -> tuple[Floats, Floats]:
        values = np.append(span.grid(OUTCOME_POINTS), value)
        results = measure(scenario, {span.key: values}, metric, progress.part(0, 0.9))
        return results, courses(scenario, {span.key: members}, shown, times, progress.part(0.9, 1))

    key = f"sweep {write_scenario(scenario)} {span} {metric} {shown}"
    results, curves = page.tasks.result(key, compute)
    symbol = quantities(model)[span.key].symbol
    traces = []
    for member, curve, colour in zip(members.tolist(), curves, RAMP, strict=True):
        name = f"{symbol} = {number(member, 3)}"
        if np.isnan(curve[0]):
            name += " (cannot be solved)"
        traces.append(course(times, curve, plain(name), colour, width=2))
    label = model.compartment(shown).label
    family = chart(
        "sweep-curves", f"{label} for several values of {symbol}", traces, axis(time_title(model)),
        axis(amount_title(model, shown), rangemode="tozero"), uirevision=f"{span} {shown}",
    )  # fmt: skip
    here = []
    if span.low <= value <= span.high:
        here.append(points([value], results[-1:], "Your scenario", PALETTE[2]))
    failed = int(np.isnan(results[:-1]).sum())
    outcome = outcome_chart("sweep-outcome", scenario, span, metric, results[:-1], *here)
    yield html.Div([family, outcome], className="panels")
    yield blocks.hint(
        f"Each time course is the epidemic for one value of {symbol}, with all else as on the "
        f"sliders. Where the outcome's curve is steep, a small change in {symbol} matters most. ",
        f"{failed} of {OUTCOME_POINTS} values cannot be computed, and leave gaps. "
        if failed
        else None,
        *batch_notes(page.study, metric),
    )


def render(page: Page) -> Component:
    model = page.scenario.model
    shown = page[SHOWN] or model.watch
    return html.Section(
        [
            VARIED.controls(page, "Vary"),
            blocks.toolbar(
                Select(SHOWN, "Curves of", shown, compartment_options(model)),
                Select(OUTCOME, "Outcome", page[OUTCOME], metric_options(model, "regime")),
            ),
            deferred(page, "sweep", "Sweeping", lambda: _pictures(page, VARIED.span(page), shown)),
        ],
        className="card",
    )
