"""The bifurcation diagram: the equilibria against one parameter, or against R0."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.batches.metrics import batch_notes
from analysis.equilibria.bifurcation import (
    FOLD,
    HOPF,
    TRANSCRITICAL,
    Diagram,
    Point,
    bifurcation_diagram,
)
from analysis.equilibria.reproduction import thresholds
from components.page.settings import switch
from components.page.state import Page
from components.parts.deferred import deferred
from components.parts.span_controls import SpanKey, span_axis, title_of, usual_key
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import PALETTE, Trace, axis, chart, colour_of, curve, points
from components.widgets.displays import Table
from components.widgets.inputs import Checkbox
from components.widgets.numbers import number
from models.declaration.model import Model, link_key
from models.declaration.units import counted_in, titled
from models.errors import SolveError
from models.scenario.ensemble import Ensemble
from models.scenario.link import write_scenario
from models.scenario.scenario import Scenario
from models.scenario.spans import Span, quantities


def _lag_or_usual_key(model: Model) -> str:
    return link_key(model, model.lag_keys[0]) if model.lag_keys else usual_key(model)


VARIED, AGAINST_R0 = SpanKey("dynamics.vary", _lag_or_usual_key), "dynamics.r0"
SETTINGS = (VARIED.setting, switch(AGAINST_R0))

_KINDS = {
    TRANSCRITICAL: ("square", PALETTE[0], "Two branches cross and swap stability."),
    FOLD: (
        "triangle-up",
        PALETTE[3],
        "A branch turns back; on one side of here, both its parts are gone.",
    ),
    HOPF: (
        "star",
        PALETTE[4],
        "Waves about the equilibrium fade on one side, and grow on the other.",
    ),
}


def _places(scenario: Scenario, span: Span, path: list[Point], against_r0: bool) -> list[float]:
    values = span.at(np.array([point.share for point in path]))
    if against_r0 and path:
        values = thresholds(Ensemble.of(scenario, {span.key: values})).r0
    return list(values.tolist())


def _traces(scenario: Scenario, span: Span, diagram: Diagram, against_r0: bool) -> list[Trace]:
    level = partial(_level, scenario.model)
    drawn: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
    for branch in (*diagram.free, *diagram.endemic):
        places = _places(scenario, span, branch, against_r0)
        for (x0, a), (x1, b) in pairwise(zip(places, branch, strict=True)):
            # At a bifurcation itself, stability is undecided.
            path = drawn[(b if a.kind else a).unstable == 0]
            if path[-1:] != [(x0, level(a))]:
                path += [(np.nan, np.nan), (x0, level(a))]
            path.append((x1, level(b)))
    colour = colour_of(scenario.model, scenario.model.watch)
    traces = [
        curve(drawn[stable], label, colour, dash=dash)
        for stable, label, dash in ((True, "Stable", "solid"), (False, "Unstable", "dot"))
        if drawn[stable]
    ]
    if not traces:
        raise SolveError("There is no isolated equilibrium anywhere in this range.")
    for kind, (symbol, shade, _) in _KINDS.items():
        if marked := [point for point in diagram.bifurcations if point.kind == kind]:
            places = _places(scenario, span, marked, against_r0)
            traces.append(points(places, list(map(level, marked)), kind, shade, symbol, 12))
    return traces


def bifurcation_chart(
    name: str, scenario: Scenario, span: Span, diagram: Diagram, against_r0: bool, *more: Trace
) -> Component:
    model = scenario.model
    x = span_axis("R₀" if against_r0 else title_of(model, span.key), span)
    y = axis(titled(f"{model.watch} at equilibrium", counted_in(model)), zeroline=False)
    traces = [*_traces(scenario, span, diagram, against_r0), *more]
    return chart(name, "Bifurcation diagram", traces, x, y, uirevision=f"{span} {against_r0}")


def _picture(page: Page, span: Span) -> Iterator[Child]:
    scenario, model, against_r0 = page.scenario, page.scenario.model, page.is_on(AGAINST_R0)
    symbol, value = quantities(model)[span.key].symbol, scenario.get(span.key)
    if against_r0:
        ratios = thresholds(Ensemble.of(scenario, {span.key: span.grid(5)})).r0
        if len(set(np.round(ratios[np.isfinite(ratios)], 9).tolist())) < 2:
            raise SolveError(f"R₀ does not change with {symbol}; draw against {symbol} itself.")
    here = page.study.threshold.r0 if against_r0 else value
    levels = [model.level(point.state) for point in page.study.equilibria.points]
    inside, marker = span.low <= value <= span.high, []
    if inside and here is not None and levels:
        across, ring = [here] * len(levels), {"width": 3}
        marker = [points(across, levels, "Your scenario", PALETTE[2], "circle-open", 15, ring)]
    # The slider of the varied parameter only moves the marker.
    rest = replace(scenario, changes=()).with_numbers({span.key: span.high})
    diagram = page.tasks.result(
        f"diagram {write_scenario(rest)} {span}",
        lambda progress: bifurcation_diagram(rest, span, progress),
    )
    yield bifurcation_chart("bifurcation", scenario, span, diagram, against_r0, *marker)
    yield blocks.hint(
        f"The curves show where the epidemic can come to rest for each value of {symbol}. It "
        "settles on a solid branch and leaves a dotted one; where two solid branches lie one "
        "above the other, the start decides. ",
        None if inside else f"Your scenario, at {symbol} = {number(value)}, is outside the range. ",
        *batch_notes(page.study, "endemic"),
    )
    marked = diagram.bifurcations
    hopf = _places(scenario, span, [point for point in marked if point.kind == HOPF], False)
    if hopf and span.key.removeprefix("p.") in model.lag_keys:
        lags = " and ".join(number(lag, 6) for lag in hopf)
        yield html.P(
            f"The critical lag is {symbol} = {lags} {model.unit}: there the equilibrium changes "
            "between stable and unstable.",
            id="critical-lag",
        )
    columns = (_places(scenario, span, marked, flag) for flag in (False, True))
    rows = [
        [
            point.kind,
            number(x, 6),
            number(r0, 6),
            number(_level(model, point), 6),
            _KINDS[point.kind][2],
        ]
        for point, x, r0 in zip(marked, *columns, strict=True)
    ]
    if rows:
        yield Table(["Bifurcation", symbol, "R₀", model.watch, "What happens"], rows)
    else:
        yield blocks.hint("No equilibrium changes its stability in this range.")


def _level(model: Model, point: Point) -> float:
    level = float(model.level(point.state))
    return level if level > 1e-9 * point.state.sum() else 0.0


def render(page: Page) -> Component:
    return html.Section(
        [
            blocks.toolbar(
                VARIED.controls(page, "Vary"),
                Checkbox(AGAINST_R0, "Against R₀", page.is_on(AGAINST_R0)),
            ),
            deferred(
                page,
                "bifurcation",
                "Following the branches",
                lambda: _picture(page, VARIED.span(page)),
            ),
        ],
        className="card",
    )
