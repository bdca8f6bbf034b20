"""The small picture of every series, from which one is chosen for the chart."""

import base64

import numpy as np
from dash import html

from analysis.simulation import OUTPUT_INTERVALS, Simulation
from components.parts.series import ALL, RATIO, series_keys, series_of
from components.widgets.base import aria
from components.widgets.inputs import Tile
from components.widgets.numbers import number
from solvers.arrays import Floats
from solvers.sampling import highest_from

SHOWN = "explore.show"
POINTS, HEIGHT = 101, 96


def _drawn(levels: Floats, tops: Floats) -> list[str]:
    """A byte a point for each row."""
    heights = np.fmin(
        np.fmax(levels * (HEIGHT / np.where(tops, tops, 1))[:, None] + 0.5, 0), HEIGHT
    )
    return [base64.b64encode(row.data).decode() for row in heights.astype(np.uint8)]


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
    # Each level is the highest value up to the next time, so that a brief wave shows.
    starts = simulation.times[:: OUTPUT_INTERVALS // (POINTS - 1)].copy()
    levels = np.array([highest_from(one.times, one.values, starts) for one in series])
    tops = np.where(np.isfinite(levels), levels, 0).max(axis=1, initial=0)
    tops[:size] = [simulation.peak_of(name)[1] for name in names]
    highest = max(tops[:size].tolist())
    # The compartments come twice: on one scale, and then each on its own.
    curves = _drawn(np.concatenate([levels[:size], levels]), np.array([*[highest] * size, *tops]))
    together = [(one.colour, curve) for one, curve in zip(series, curves[:size], strict=False)]
    everyone = Tile(
        "All together", {SHOWN: ALL}, together, _scale(highest, levels[0]), shown == ALL
    )
    rows = zip(keys, series, curves[size:], tops.tolist(), levels, strict=True)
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
