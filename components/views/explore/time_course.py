"""The Explore view's chart."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from analysis.study import Study
from components.page.state import Page
from components.parts.series import ALL, RATIO, Series, series_of
from components.views.explore.capacity import CAPACITY
from components.views.explore.timeline import describe
from components.views.fit.pictures import observed
from components.widgets.charts import GREY, PALETTE, Trace, axis, chart, course, line, plain, points
from components.widgets.displays import Chart
from models.declaration.controls import ORDER
from models.errors import InputError, SolveError
from models.numbers import read_number

DASHES = ("dot", "dash", "dashdot", "longdash", "longdashdot", "2px,8px")
LOG_DECADES = 12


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
        traces.append(course(simulation.times, series.values, label, series.colour, **style))
    return traces


def _level(heights: list[float], days: float, name: str, colour: str, dash: str) -> Trace:
    """Horizontal lines as one trace: each trace adds to the time of a redraw."""
    y = [value for height in heights for value in (height, height, math.nan)]
    return line([0, days, math.nan] * len(heights), y, name, colour, dash, 1.2, hoverinfo="skip")


def _equilibrium_levels(page: Page, series: dict[str, Series], keys: list[str]) -> list[Trace]:
    """The stable equilibria of the parameters in force at the horizon."""
    scenario, names = page.scenario, page.scenario.model.names
    if RATIO in keys:
        return [_level([1], scenario.days, "Threshold", GREY, "dot")]
    found = page.studies.of(scenario.frozen_at(scenario.days)).equilibria
    stable = [point.state for point in found.attractors if not point.neutral]
    heights = [state[names.index(key)] for state in stable for key in keys if key in names]
    # A level far above the curves would flatten them.
    heights = [h for h in heights if h <= 3 * max(series[key].values.max() for key in keys)]
    name = "Final stable equilibrium" if scenario.changes else "Stable equilibrium"
    return [_level(heights, scenario.days, name, GREY, "dot")] if heights else []


def _y_axis(series: list[Series], log: bool) -> dict[str, Any]:
    title = series[0].unit if len(series) == 1 else "People"
    values = np.concatenate([one.values for one in series])
    positive = values[(values > 0) & np.isfinite(values)]
    if not log or not positive.size:
        return axis(
            title + (", all zero: no log scale" if log else ""), rangemode="tozero", nticks=6
        )
    top, bottom = math.log10(positive.max()), math.log10(positive.min())
    if top - bottom <= LOG_DECADES:
        return axis(title, log=True)
    return axis(title, log=True, range=[top - LOG_DECADES, top + 0.4])


def time_course(page: Page, shown: str) -> Chart:
    scenario, simulation, model = page.scenario, page.simulation, page.scenario.model
    keys = list(model.names) if shown == ALL else [shown]
    series = {key: series_of(simulation, key) for key in keys}
    traces = [
        course(simulation.times, series[key].values, plain(series[key].label), series[key].colour)
        for key in keys
    ]
    if page.is_on("explore.overlay"):
        for order, dash in zip(read_orders(page["explore.orders"]), DASHES, strict=False):
            other = replace(scenario, alpha=order)
            traces += _companions(
                page.studies.of(other), keys, f"α = {order:g}", dash=dash, width=1.5
            )
    elif (baseline := replace(page.baseline, days=scenario.days, step=None)) != scenario:
        traces += _companions(page.studies.of(baseline), keys, "Baseline", opacity=0.35)
    traces += observed(page, keys)
    traces += _equilibrium_levels(page, series, keys)
    if model.watch in keys and (capacity := page.number(CAPACITY)) is not None:
        traces.append(_level([capacity], scenario.days, "Capacity", PALETTE[4], "dash"))
    if model.watch in keys and simulation.peak[1] > 0:
        day, height = simulation.peak
        traces.append(points([day], [height], "Peak", series[model.watch].colour, hoverinfo="skip"))

    shading = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}}
    shading |= {"fillcolor": "rgba(138,143,152,0.16)", "layer": "below"}
    corner = {"textposition": "top left", "font": {"size": 12}}
    log = page.is_on("explore.log")
    return chart(
        "time-course",
        f"Time course of {', '.join(series[key].label for key in keys)}",
        traces,
        axis("Time (days)", range=[0, scenario.days], uirevision=f"{model.key} {scenario.days}"),
        # Measuring the labels would slow each redraw.
        _y_axis([series[key] for key in keys], log) | {"automargin": False},
        hold=page.is_on("explore.hold"),
        uirevision=f"{model.key} {shown} {log}",
        hovermode="x unified",
        shapes=[
            shading
            | {"x0": change.start, "x1": min(change.end, scenario.days)}
            | {"label": {"text": "<br>" * (k % 4) + plain(describe(change, model))} | corner}
            for k, change in enumerate(scenario.changes)
            if change.start < scenario.days
        ],
    )
