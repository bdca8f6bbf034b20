"""Data, fits and residuals on the data's own calendar."""

from contextlib import suppress
from typing import Any

import numpy as np
from dash.development.base_component import Component

from analysis.fitting.observations import LEVEL, Clock, Data, Observation
from analysis.fitting.problem import REPORTED, FitProblem
from analysis.fitting.report import Fit
from components.page.state import Page
from components.views.fit import keys
from components.views.fit.reading import data_of, reading_of
from components.widgets.charts import (
    GREY,
    PALETTE,
    Trace,
    axis,
    band,
    chart,
    colour_of,
    line,
    plain,
    points,
)
from models.declaration.model import Model
from models.errors import UserError
from models.scenario.scenario import Scenario
from service.jobs.deadlines import TooSlowError
from solvers.arrays import Floats

LOG = "fit.log"
SMOOTH_POINTS = 300


def _colours(model: Model, data: Data) -> list[str]:
    """A compartment keeps its colour, and the other series take spare ones."""
    own = {
        k: colour_of(model, o.target.name)
        for k, o in enumerate(data.observations)
        if o.target.kind == LEVEL
    }
    spare = (colour for colour in (*PALETTE[1:], PALETTE[0]) if colour not in own.values())
    return [own.get(k) or next(spare) for k in range(len(data.observations))]


def _dated(trace: Trace, clock: Clock, days: Floats) -> Trace:
    if not clock.has_dates:
        return trace
    moments = clock.zero + np.rint(days * 1440).astype("timedelta64[m]")
    return trace | {
        "x": [text.removesuffix("T00:00") for text in np.datetime_as_string(moments).tolist()]
    }


def _time_axis(clock: Clock) -> dict[str, Any]:
    return (
        axis("Date", type="date", hoverformat="%Y-%m-%d")
        if clock.has_dates
        else axis("Time (days)")
    )


def _dots(days: Floats, values: Floats, name: str, colour: str) -> Trace:
    return points(days, values, plain(name), colour, "circle-open", 8 if len(days) < 60 else 5)


def _smooth(one: Observation) -> Observation:
    """Closely spaced days, except for counts per period, which belong to their periods."""
    if len(one.days) > SMOOTH_POINTS / 2 or one.target.kind == "new":
        return one
    days = np.linspace(0, one.days[-1], SMOOTH_POINTS)
    return Observation(one.target, one.column, days, days, days, one.base, one.reported)


def _curves(
    scenario: Scenario, data: Data, numbers: dict[str, float]
) -> list[tuple[Floats, Floats]]:
    smooth = Data(tuple(map(_smooth, data.observations)), data.clock)
    means = FitProblem(scenario, smooth).means_at(numbers)
    return [(one.days, mean) for one, mean in zip(smooth.observations, means, strict=True)]


def fit_chart(page: Page, data: Data, found: Fit | None) -> Component:
    clock, traces = data.clock, list[Trace]()
    colours = _colours(page.scenario.model, data)
    shares = {k: v for k, v in (found.numbers if found else {}).items() if k.startswith(REPORTED)}
    own = _curves(page.scenario, data, {})
    fitted = _curves(found.scenario, data, shares) if found else []
    # Sliders far off the data would flatten them.
    top = max(float(one.values.max()) for one in data.observations)
    for k, (one, colour) in enumerate(zip(data.observations, colours, strict=True)):
        traces.insert(k, _dated(_dots(one.days, one.values, one.column, colour), clock, one.days))
        shared: dict[str, Any] = {"showlegend": k == 0}
        if found:
            days, means, margins = found.curves[k][:3]
            low, high = band(days, means - margins, means + margins, "95% interval", colour, 0.18)
            for edge in (low, high):
                edge["line"]["shape"] = "spline"
            traces += [_dated(edge, clock, days) for edge in (low, high | shared)]
            best = line(
                *fitted[k],
                "Fit",
                colour,
                meta=plain(f"{one.column}, fit"),
                legendgroup="Fit",
                **shared,
            )
            traces.append(_dated(best, clock, fitted[k][0]))
        if not found or found.scenario != page.scenario:
            name = "Your sliders (cannot be solved)" if np.isnan(own[k][1][0]) else "Your sliders"
            mine = line(
                *own[k],
                name,
                colour,
                "dash",
                1.5,
                meta=plain(f"{one.column}, sliders"),
                legendgroup=name,
                **shared,
            )
            traces.append(_dated(mine, clock, own[k][0]))
    log = page.is_on(LOG)
    least = min(float(one.values[one.values > 0].min()) for one in data.observations)
    lowest = min(0.0, *(float(one.values.min()) for one in data.observations))
    span = np.log10([least / 3, top * 2]).tolist() if log else [lowest - 0.03 * top, 1.2 * top]
    return chart(
        "fit", "Data against the model", traces, _time_axis(clock), axis("People", log, range=span),
        uirevision=f"{log} {span} {data.last_day}",
    )  # fmt: skip


def residual_chart(page: Page, data: Data, found: Fit) -> Component:
    colours, ends = _colours(page.scenario.model, data), np.array([0, data.last_day])
    traces = [
        _dated(_dots(curve.days, curve.residuals, one.column, colour), data.clock, curve.days)
        for one, curve, colour in zip(data.observations, found.curves, colours, strict=True)
    ]
    zero = line(ends, [0, 0], "Zero", GREY, width=1, showlegend=False, meta="", hoverinfo="skip")
    y = axis("Data − fit, scaled")
    return chart(
        "residuals",
        "Residuals",
        [*traces, _dated(zero, data.clock, ends)],
        _time_axis(data.clock),
        y,
    )


def observed(page: Page, names: list[str]) -> list[Trace]:
    """For another view's time course: the data of these compartments, scaled up to everyone."""
    if page[keys.DATA]:
        with suppress(UserError, TooSlowError):
            return [
                _dots(
                    one.days,
                    one.values / one.reported,
                    one.column,
                    colour_of(page.scenario.model, one.target.name),
                )
                for one in data_of(page, reading_of(page)).observations
                if one.target.kind == LEVEL and one.target.name in names
            ]
    return []
