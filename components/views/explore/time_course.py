"""The Explore view's chart."""

import math
import re
from typing import Any

import numpy as np

from analysis.chance.outbreaks import Outbreaks
from analysis.study import Study
from components.page.state import Page
from components.parts.interventions import bands, period_shapes
from components.parts.series import ALL, RATIO, Series, series_of
from components.views.explore.capacity import CAPACITY, capacity_line
from components.views.explore.chance_curves import chance_curves
from components.views.explore.groups import group_curves
from components.views.fit.pictures import observed
from components.widgets.charts import (
    GREY,
    PALETTE,
    Trace,
    axis,
    chart,
    course,
    line,
    plain,
    points,
    translucent,
)
from components.widgets.displays import Chart
from components.widgets.handles import Band, Level
from models.declaration.controls import ORDER
from models.declaration.model import Model
from models.declaration.units import shared_title, time_title
from models.errors import InputError, SolveError
from models.numbers import read_number
from solvers.sampling import finite_top

DASHES = ("dot", "dash", "dashdot", "longdash", "longdashdot", "2px,8px")
LOG_DECADES = 12
PLAIN = "explore.plain"  # adds the curve without memory
# As faint as still gives a contrast of 3 on the dark page.
FAINT: dict[str, Any] = {"width": 1.5, "opacity": 0.85}


def read_orders(text: str) -> list[float]:
    words = re.split(r",?\s+|;\s*", text.strip())
    if len(words) > len(DASHES):
        raise InputError(
            f"Give at most {len(DASHES)} orders, with spaces between.", "explore.orders"
        )
    return [read_number(w, "explore.orders", ORDER.low, ORDER.high, "Each order") for w in words]


def _companions(study: Study, keys: list[str], name: str, **style: Any) -> list[Trace]:
    """Another scenario's curves, under one entry in the legend."""
    try:
        simulation = study.simulation
    except SolveError:
        return [line([0], [math.nan], f"{name} (cannot be solved)", GREY)]
    traces = []
    for key in keys:
        series = series_of(simulation, key)
        style |= {"legendgroup": name, "showlegend": key == keys[0]}
        style["meta"] = plain(f"{series.label}, {name}")  # its name in an exported table
        label = f"{name} (stops early)" if simulation.failure else name
        traces.append(course(series.times, series.values, label, series.colour, **style))
    return traces


def _level(heights: list[float], days: float, name: str, colour: str, dash: str) -> Trace:
    """Horizontal lines as one trace: each trace adds to the time of a redraw."""
    y = [value for height in heights for value in (height, height, math.nan)]
    return line([0, days, math.nan] * len(heights), y, name, colour, dash, 1.2, hoverinfo="skip")


def _equilibrium_levels(page: Page, series: dict[str, Series], keys: list[str]) -> list[Trace]:
    """The stable equilibria of the parameters in force at the horizon."""
    scenario, model = page.scenario, page.scenario.model
    if RATIO in keys:
        return [_level([1], scenario.days, "Threshold", GREY, "dot")]
    found = page.studies.of(scenario.frozen_at(scenario.days)).equilibria
    stable = [point.levels for point in found.attractors if not point.neutral]
    heights = [model.level_in(one, key) for one in stable for key in keys if key in model.members]
    # A level far above the curves would flatten them.
    top = max(finite_top(series[key].values) for key in keys)
    heights = [height for height in heights if height <= 3 * top]
    name = "Long-run level"
    return [_level(heights, scenario.days, name, GREY, "dot")] if heights else []


def _y_axis(series: list[Series], shared: str, log: bool) -> dict[str, Any]:
    title = series[0].unit if len(series) == 1 else shared
    if not log:
        return axis(title, rangemode="tozero", nticks=6)
    values = np.concatenate([one.values for one in series])
    positive = values[(values > 0) & np.isfinite(values)]
    if not positive.size:
        return axis(f"{title}, all zero: no log scale", rangemode="tozero", nticks=6)
    top, bottom = math.log10(positive.max()), math.log10(positive.min())
    if top - bottom <= LOG_DECADES:
        return axis(title, log=True)
    return axis(title, log=True, range=[top - LOG_DECADES, top + 0.4])


def _comparisons(page: Page, keys: list[str]) -> list[Trace]:
    scenario, traces = page.scenario, []
    if page.is_on("explore.overlay"):
        for order, dash in zip(read_orders(page["explore.orders"]), DASHES, strict=False):
            other = page.studies.of(scenario.with_numbers({"alpha": order}))
            traces += _companions(other, keys, f"α = {order:g}", dash=dash, width=1.5)
    elif (baseline := page.usual).scenario != scenario:
        traces += _companions(baseline, keys, "Baseline", dash="dash", **FAINT)
    if page.is_on(PLAIN) and scenario.has_memory:
        ordinary = page.studies.of(scenario.without_memory())
        traces += _companions(ordinary, keys, "Without memory", dash="dot", **FAINT)
    return traces


def keys_of(model: Model, shown: str) -> list[str]:
    return list(model.whole.names) if shown == ALL else [shown]


def time_course(page: Page, shown: str, outbreaks: Outbreaks | None = None) -> Chart:
    scenario, simulation, model = page.scenario, page.simulation, page.scenario.model
    keys, log = keys_of(model, shown), page.is_on("explore.log")
    series = {key: series_of(simulation, key) for key in keys}
    traces = [
        course(one.times, one.values, plain(one.label), one.colour) for one in series.values()
    ]
    random = chance_curves(model, outbreaks, log) if outbreaks else []
    if shown not in (ALL, RATIO) and not log and not random:
        traces[0] |= {"fill": "tozeroy", "fillcolor": translucent(series[shown].colour, 0.14)}
    traces += random + group_curves(simulation, shown)
    traces += _comparisons(page, keys) + observed(page, keys)
    if not page.is_quiz:
        traces += _equilibrium_levels(page, series, keys)
    handles: list[Band | Level] = [*bands(page)]
    if model.watch in keys and (capacity := page.number(CAPACITY)) is not None:
        level = _level([capacity], scenario.days, "Capacity", PALETTE[4], "solid")
        traces.append(level | {"showlegend": False})
        handles.append(capacity_line(capacity, page[CAPACITY]))
    if model.watch in keys and simulation.peak[1] > 0:
        day, height = simulation.peak
        mark = points([day], [height], "Peak", series[model.watch].colour, hoverinfo="skip")
        traces.append(mark | {"showlegend": False})
    return chart(
        "time-course",
        f"Time course of {', '.join(series[key].label for key in keys)}",
        traces,
        axis(
            time_title(model), range=[0, scenario.days], uirevision=f"{model.key} {scenario.days}"
        ),
        # Measuring the labels would slow each redraw.
        _y_axis([series[key] for key in keys], shared_title(model, *model.names), log)
        | {"automargin": False},
        hold=page.is_on("explore.hold"),
        handles=handles,
        uirevision=f"{model.key} {shown} {log}",
        hovermode="x unified",
        shapes=period_shapes(scenario),
    )
