"""Data, fits and residuals on the data's own calendar."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from dash.development.base_component import Component

from analysis.fitting.guided import Wave
from analysis.fitting.observations import LEVEL, Clock, Data, Observation
from analysis.fitting.problem import REPORTED, FitProblem
from analysis.fitting.report import Course, Fit
from analysis.fitting.waves import first_wave, smoothed
from components.page.state import Page
from components.views.fit import keys
from components.views.fit.matches import data_of
from components.views.fit.reading import reading_of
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
from components.widgets.handles import Band
from models.declaration.model import Model
from models.declaration.units import shared_title
from models.errors import UserError
from models.scenario.scenario import Scenario
from service.jobs.deadlines import TooSlowError
from solvers.arrays import Floats

LOG = "fit.log"
SMOOTH_POINTS = 300
DWARFED = 5.0  # a first wave this many times below a later one needs a log scale to be seen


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
    moments = clock.zero + np.rint(days / clock.unit * 1440).astype("timedelta64[m]")
    return trace | {
        "x": [text.removesuffix("T00:00") for text in np.datetime_as_string(moments).tolist()]
    }


def date_axis() -> dict[str, Any]:
    """Short upright ticks, which on a phone would otherwise lean into the title."""
    ticks = {"tickformat": "%-d %b\n%Y", "tickangle": 0, "automargin": True}
    title = {"text": "Date", "standoff": 2}
    return axis("", type="date", hoverformat="%Y-%m-%d") | ticks | {"title": title}


def time_axis(clock: Clock) -> dict[str, Any]:
    return date_axis() if clock.has_dates else axis(f"Time ({clock.period}s)")


def people_axis(data: Data, log: bool = False, what: str = "People") -> dict[str, Any]:
    """It spans the data, which a curve far off them would otherwise flatten."""
    values = np.concatenate([one.values for one in data.observations])
    top, least, lowest = values.max(), values[values > 0].min(), min(0.0, values.min())
    span = np.log10([least / 3, top * 2]) if log else np.array([lowest - 0.03 * top, 1.2 * top])
    is_counted = all(one.is_count for one in data.observations)
    return axis(f"{what} in each report" if is_counted else what, log, range=span.tolist())


def _what_is_counted(model: Model, data: Data) -> str:
    names = [one.target.name for one in data.observations]
    if any(name in model.show for name in names):
        return "Value"
    return shared_title(model, *(name if name in model.members else model.watch for name in names))


def _dots(days: Floats, values: Floats, name: str, colour: str) -> Trace:
    return points(days, values, plain(name), colour, "circle-open", 8 if len(days) < 60 else 5)


def data_dots(one: Observation, clock: Clock, colour: str) -> Trace:
    return _dated(_dots(one.dated, one.values, one.name, colour), clock, one.dated)


def dated_line(clock: Clock, course: Course, name: str, colour: str, **style: Any) -> Trace:
    return _dated(line(*course, name, colour, **style), clock, course.days)


def _smooth(one: Observation) -> Observation:
    """Closely spaced days, except for counts per period, which belong to their periods."""
    if len(one.days) > SMOOTH_POINTS / 2 or one.is_count:
        return one
    days = np.linspace(0, one.days[-1], SMOOTH_POINTS)
    return replace(one, days=days, values=days, since=days)


def model_curves(scenario: Scenario, data: Data, numbers: Mapping[str, float]) -> list[Course]:
    """Of the fitted `numbers`, only the reported shares are not in the scenario already."""
    smooth = Data(tuple(map(_smooth, data.observations)), data.clock)
    shares = {key: value for key, value in numbers.items() if key.startswith(REPORTED)}
    means = FitProblem(scenario, smooth).means_at(shares)
    return [Course(one.dated, mean) for one, mean in zip(smooth.observations, means, strict=True)]


def fit_chart(page: Page, data: Data, found: Fit | None, with_sliders: bool = True) -> Component:
    clock, traces = data.clock, list[Trace]()
    model = (found.scenario if found else page.scenario).model
    colours = _colours(model, data)
    with_sliders = with_sliders and not (found and found.scenario == page.scenario)
    own = model_curves(page.scenario, data, {}) if with_sliders else []
    fitted = model_curves(found.scenario, data, found.numbers) if found else []
    for k, (one, colour) in enumerate(zip(data.observations, colours, strict=True)):
        traces.insert(k, data_dots(one, clock, colour))
        shared: dict[str, Any] = {"showlegend": k == 0}
        if found:
            curve = found.curves[k]
            low, high = band(curve.days, curve.low, curve.high, "95% interval", colour, 0.18)
            traces += [_dated(edge, clock, curve.days) for edge in (low, high | shared)]
            style = shared | {"meta": plain(f"{one.name}, fit"), "legendgroup": "Fit"}
            traces.append(dated_line(clock, fitted[k], "Fit", colour, **style))
        if own:
            name = "Your sliders" + " (cannot be solved)" * bool(np.isnan(own[k].values[0]))
            style = shared | {"meta": plain(f"{one.name}, sliders"), "legendgroup": name}
            traces.append(dated_line(clock, own[k], name, colour, dash="dash", width=1.5, **style))
    y = people_axis(data, page.is_on(LOG), _what_is_counted(model, data))
    return chart(
        "fit", "Data against the model", traces, time_axis(clock), y,
        uirevision=f"{y['type']} {y['range']} {data.last_day}",
    )  # fmt: skip


def _level(data: Data, value: float, name: str) -> Trace:
    across = Course(np.array([0, data.last_day]), np.full(2, value))
    style = {"width": 1, "showlegend": False, "meta": "", "hoverinfo": "skip"}
    return dated_line(data.clock, across, name, GREY, **style)


def residual_chart(page: Page, data: Data, found: Fit) -> Component:
    colours = _colours(page.scenario.model, data)
    traces = [
        _dated(_dots(curve.days, curve.residuals, one.name, colour), data.clock, curve.days)
        for one, curve, colour in zip(data.observations, found.curves, colours, strict=True)
    ]
    traces.append(_level(data, 0, "Zero"))
    return chart(
        "residuals", "Residuals", traces, time_axis(data.clock), axis("Data − fit, scaled")
    )


def rt_chart(data: Data, found: Fit) -> Component:
    traces = [dated_line(data.clock, found.rt, "Rₜ", PALETTE[0]), _level(data, 1, "One")]
    y = axis("Rₜ", rangemode="tozero", hoverformat=".3~f")
    return chart("fitted-rt", "Rₜ over the dates", traces, time_axis(data.clock), y)


def what_if_chart(data: Data, actual: Course, imagined: Course, name: str) -> Component:
    traces = [
        dated_line(data.clock, actual, "As fitted", PALETTE[1], dash="dash", width=1.5),
        dated_line(data.clock, imagined, name, PALETTE[2]),
    ]
    y = axis(people_axis(data)["title"]["text"], rangemode="tozero")
    return chart("what-if", "The fit against earlier changes", traces, time_axis(data.clock), y)


def wave_chart(whole: Data, wave: Wave | None) -> Component:
    """Its axes follow the data alone, so that they hold still while the wave is dragged."""
    one, clock = whole.observations[0], whole.clock
    level, (first, last) = smoothed(one), first_wave(one)
    log = bool(level.max() > DWARFED * level[first : last + 1].max())
    times = one.dated if clock.has_dates else clock.zero + one.dated / clock.unit
    # On a log scale, each day without a report would draw a spike to the floor.
    values = np.where(level > 0, level, np.nan) if log else one.values
    name = plain(f"{one.name}, smoothed" if log else one.name)
    trace = _dated(line(times, values, name, PALETTE[1], width=1.5), clock, times)
    x = time_axis(clock) if clock.has_dates else axis("Time, in the file's unit")
    y = axis("People a day" if log and one.is_count else "People", log, rangemode="tozero")
    handles = (
        [Band(names=(keys.START, keys.UNTIL), values=wave.window[:2], label="The wave")]
        if wave
        else []
    )
    return chart("wave", "The data, and the wave to fit", [trace], x, y, handles=handles)


def observed(page: Page, names: list[str]) -> list[Trace]:
    """For another view's time course: the data of these compartments, scaled up to everyone."""
    if page[keys.DATA] and page[keys.OBSERVE]:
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
