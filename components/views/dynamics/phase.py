"""The phase plane: one compartment against another, from several starts."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.equilibria.equilibrium import Equilibria
from analysis.equilibria.planar import Plane
from analysis.equilibria.points import find_equilibria
from analysis.simulation import Simulation, simulate
from components.page.settings import Setting
from components.page.state import Page
from components.parts.deferred import deferred
from components.parts.span_controls import compartment_options, compartment_setting
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import (
    GREY,
    PALETTE,
    Trace,
    axis,
    chart,
    colour_of,
    curve,
    line,
    plain,
    points,
)
from components.widgets.inputs import Button, Select, TextBox
from components.widgets.numbers import number
from models.declaration.units import amount_title
from models.errors import InputError, SolveError
from models.numbers import read_number, spell
from models.scenario.scenario import Scenario
from solvers.arrays import Floats

ACROSS, UP, STARTS = "dynamics.across", "dynamics.up", "dynamics.starts"
MOST_STARTS = 12
ARROWS = (19, 11)
ASPECT = 2.6  # of a typical chart, so that arrows keep their shape on screen
PATH_POINTS = 400


def _read_starts(text: str, _model: object = None) -> list[tuple[float, float]]:
    pairs = [part.split() for part in text.split(";") if part.strip()]
    if len(pairs) > MOST_STARTS or any(len(pair) != 2 for pair in pairs):
        raise InputError(
            f"Give up to {MOST_STARTS} starts, each as two numbers, as in 60 30; 20 5.", STARTS
        )
    return [
        (read_number(x, STARTS, name="A start"), read_number(y, STARTS, name="A start"))
        for x, y in pairs
    ]


def _add_start(page: Page, _part: str, text: str) -> str:
    """The oldest start makes way once there are too many."""
    clicked = _read_starts(" ".join("0" if word[0] == "-" else word for word in text.split()))
    starts = [*_read_starts(page[STARTS]), *clicked][-MOST_STARTS:]
    return "; ".join(f"{spell(x)} {spell(y)}" for x, y in starts)


SETTINGS = (
    compartment_setting(ACROSS),
    compartment_setting(UP),
    Setting(STARTS, "", str, fits=_read_starts, edit=_add_start),
)


def _path(run: Simulation, plane: Plane) -> Floats:
    """Points evenly spaced along the curve, so that a fast stretch is as smooth as a slow one."""
    early = np.geomspace(1e-9, 1, 300) * run.solution.end
    times = np.union1d(run.times, early.clip(0, run.solution.end))
    values = plane.project(run.solution.at(times))
    steps = np.hypot(*(np.diff(values, axis=0) / np.ptp(values, axis=0).clip(1e-300)).T)
    along = np.concatenate([[0], np.cumsum(steps)])
    count = int(np.clip(60 * np.nan_to_num(along[-1]), PATH_POINTS / 2, 5 * PATH_POINTS))
    even = np.interp(np.linspace(0, along[-1], count), along, times)
    return plane.project(run.solution.at(np.append(0, np.nan_to_num(even))))


def _equilibria(plane: Plane, found: Equilibria) -> list[Trace]:
    traces = []
    for stable, label, symbol in ((True, "Stable", "diamond"), (False, "Unstable", "diamond-open")):
        if states := [point.state for point in found.points if point.stable == stable]:
            across, up = plane.project(np.array(states)).T
            name, rim = f"{label} equilibrium", {"width": 2, "color": PALETTE[4]}
            traces.append(points(across, up, name, PALETTE[4], symbol, 13, rim, cliponaxis=False))
    return traces


def phase_chart(name: str, paths: Mapping[str, Scenario], x: str, y: str) -> Component:
    """A paper's figure. The paths differ in their starts; the equilibria are those of the first."""
    first = next(iter(paths.values()))
    plane, traces = Plane(first, x, y), []
    for (label, scenario), colour in zip(paths.items(), cycle(PALETTE), strict=False):
        traces += _trajectories([_path(simulate(scenario), plane)], label, colour, 1.8)
    found = find_equilibria(first.frozen_at(first.days))
    across, up = (axis(amount_title(first.model, one)) for one in (x, y))
    return chart(name, f"{y} against {x}", traces + _equilibria(plane, found), across, up)


def _trajectories(paths: list[Floats], label: str, colour: str, width: float) -> list[Trace]:
    joined = np.concatenate([part for path in paths for part in (path, [[np.nan] * 2])])
    firsts = np.array([path[0] for path in paths])
    dots: dict[str, Any] = {"showlegend": False, "meta": f"{label}, start", "legendgroup": label}
    return [
        curve(joined, label, colour, width=width, legendgroup=label),
        points(firsts[:, 0], firsts[:, 1], label, colour, **dots),
    ]


def _arrows(plane: Plane, low: Floats, high: Floats) -> Trace:
    xs, ys = (low[k] + (np.arange(n) + 0.5) / n * (high - low)[k] for k, n in enumerate(ARROWS))
    screen = np.array([ASPECT, 1]) / (high - low)
    heading = plane.field(xs, ys).reshape(-1, 2) * screen
    with np.errstate(all="ignore"):
        unit = (heading[:, 0] + 1j * heading[:, 1]) / np.hypot(*heading.T)
    strokes = (
        0.025 * unit[:, None] * np.array([-1, 1, 0.35 + 0.35j, np.nan, 1, 0.35 - 0.35j, np.nan])
    )
    x = np.tile(xs, len(ys))[:, None] + strokes.real / screen[0]
    y = np.repeat(ys, len(xs))[:, None] + strokes.imag / screen[1]
    return line(x.ravel(), y.ravel(), "Direction", GREY, width=1, opacity=0.6, hoverinfo="skip")


def _field(plane: Plane, low: Floats, high: Floats) -> list[Trace]:
    model = plane.scenario.model
    lines = plane.nullclines((low[0], high[0]), (low[1], high[1]))
    names = plane.x, plane.y
    return [_arrows(plane, low, high)] + [
        curve(found, plain(f"{name} nullcline"), colour_of(model, name), dash="dash", width=1.5)
        for name, found in zip(names, lines, strict=True)
        if len(found)
    ]


def _other_starts(page: Page, plane: Plane, own: Floats) -> Floats:
    if page[STARTS].strip():
        return np.array(_read_starts(page[STARTS])).reshape(-1, 2)
    low, high = own.min(axis=0), own.max(axis=0)
    shares = np.array([[0.1, 1.1], [0.9, 1.1], [0.1, 0.05], [0.55, 0.5]])
    usual = low + shares * (high - low)
    return usual[(plane.states(*usual.T) >= 0).all(axis=1)]


def _picture(page: Page, plane: Plane) -> Iterator[Child]:
    scenario = page.scenario
    if plane.x == plane.y:
        raise InputError("Choose two different compartments.")
    own, others = _path(page.simulation, plane), []
    starts = _other_starts(page, plane, own)
    for state in plane.states(*starts.T):
        with suppress(SolveError):
            if state.min() >= 0:
                run = simulate(replace(scenario, start=tuple(state.tolist())))
                others.append(_path(run, plane))

    top = max(own.max(axis=0).tolist())
    final = page.studies.of(scenario.frozen_at(scenario.days)).equilibria
    resting = [plane.project(p.state) for p in final.points]
    drawn = np.concatenate([own, *others])
    # An equilibrium far beyond the paths would squeeze them into a corner.
    seen = np.vstack([drawn, *(p for p in resting if np.all(p <= 3 * drawn.max(axis=0)))])
    margin = 0.06 * np.maximum(np.ptp(seen, axis=0), 1e-6 * top + 1e-9)
    low, high = (seen.min(axis=0) - margin).clip(0), seen.max(axis=0) + margin
    obstacle = plane.obstacle()
    traces = [] if obstacle else _field(plane, low, high)
    traces += _trajectories(others, "Other starts", PALETTE[5], 1.5) if others else []
    traces += _trajectories([own], "Your scenario", PALETTE[2], 3)
    x, y = (
        axis(amount_title(scenario.model, name), range=[low[k] - margin[k] / 3, high[k]])
        for k, name in enumerate((plane.x, plane.y))
    )
    yield chart(
        "phase-plane",
        f"{plane.y} against {plane.x}",
        traces + _equilibria(plane, final),
        x,
        y,
        pick={f"{STARTS}.add": "{x} {y}"},
        uirevision=f"{scenario.model.key} {plane.x} {plane.y}",
    )
    if page.simulation.failure:
        yield blocks.notice(page.simulation.failure)
    if missing := len(starts) - len(others):
        yield blocks.notice(
            f"{missing} of the starts cannot be drawn: such a start holds more than this "
            "closed population, or cannot be solved."
        )
    yield blocks.hint(
        f"Each curve is one epidemic, from its dot to {scenario.model.period} "
        f"{number(scenario.days)}. "
        "Click the chart to start another there. With memory, paths may cross each other and "
        "themselves, because what happens next depends on the whole past."
    )
    yield blocks.hint(
        f"There are no arrows or nullclines, because {obstacle}."
        if obstacle
        else "Arrows show where the model without memory heads; on a nullcline, it holds that "
        "compartment still. Paths with memory need not follow them."
    )
    if final.note:
        yield blocks.hint(final.note)
    elif scenario.changes:
        yield blocks.hint("The equilibria are those of the parameters at the end.")


def render(page: Page) -> Component:
    model = page.scenario.model
    up = page[UP] or model.watch
    across = page[ACROSS] or next((name for name in model.whole.names if name != up), up)
    plane, options = (
        Plane(page.scenario, across, up),
        compartment_options(model),
    )
    return html.Section(
        [
            blocks.toolbar(
                Select(ACROSS, "Across", across, options),
                Select(UP, "Up", up, options),
                TextBox(STARTS, "Other starts", page[STARTS], example="60 30; 20 5"),
                Button("Clear", {STARTS: None}, disabled=not page[STARTS]),
            ),
            deferred(page, "phase", "", lambda: _picture(page, plane)),
        ],
        className="card",
    )
