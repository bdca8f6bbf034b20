"""The small picture of every series, from which one is chosen for the chart."""

import base64

import numpy as np
from dash import html

from analysis.simulation import OUTPUT_INTERVALS, Simulation
from components.parts.series import ALL, RATIO, Series, series_keys, series_of
from components.widgets.base import aria
from components.widgets.inputs import Tile
from components.widgets.numbers import number
from solvers.arrays import Floats

SHOWN = "explore.show"
POINTS, HEIGHT = 101, 96


def _levels(series: Series, simulation: Simulation) -> Floats:
    """At a few even times, each the highest value up to the next, so that a brief wave shows."""
    firsts = np.searchsorted(series.times, simulation.times[:: OUTPUT_INTERVALS // (POINTS - 1)])
    return np.fmax.reduceat(series.values, np.minimum(firsts, len(series.times) - 1))


def _drawn(levels: Floats, tops: Floats) -> list[str]:
    """A byte a point for each row."""
    heights = np.fmin(
        np.fmax(levels * (HEIGHT / np.where(tops, tops, 1))[:, None] + 0.5, 0), HEIGHT
    )
    return [base64.b64encode(row.tobytes()).decode() for row in heights.astype(np.uint8)]


def _scale(top: float, levels: Floats) -> str:
    if top == 0 and not np.isfinite(levels).any():
        return "unbounded" if np.isinf(levels).any() else "not defined"
    return f"up to {number(top, 3)}"


def tiles(simulation: Simulation, shown: str) -> html.Div:
    model, names = simulation.scenario.model, simulation.scenario.model.whole.names
    keys, size = (*names, *series_keys(model)[len(model.members) :]), len(names)
    # Rt costs the most, and changes slowly.
    stride = len(simulation.drawing[0]) // (POINTS - 1) * (1 + len(model.infected) // 10)
    series = [series_of(simulation, key, stride if key == RATIO else 1) for key in keys]
    levels = np.array([_levels(one, simulation) for one in series])
    tops = np.where(np.isfinite(levels), levels, 0).max(axis=1, initial=0)
    tops[:size] = [simulation.solution.peak(model.members[name])[1] for name in names]
    highest = tops[:size].max(keepdims=True)
    together = list(
        zip((one.colour for one in series), _drawn(levels[:size], highest), strict=False)
    )
    everyone = Tile(
        "All together", {SHOWN: ALL}, together, _scale(highest[0], levels[0]), shown == ALL
    )
    rows = zip(keys, series, _drawn(levels, tops), tops.tolist(), levels, strict=True)
    singles = (
        Tile(one.label, {SHOWN: key}, [(one.colour, curve)], _scale(top, row), shown == key)
        for key, one, curve, top, row in rows
    )
    return html.Div(
        [everyone, *singles],
        className="tiles",
        role="group",
        **aria(label="What the chart shows"),
    )
