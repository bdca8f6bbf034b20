"""The small picture of every series, from which one is chosen for the chart."""

import base64

import numpy as np

from analysis.simulation import OUTPUT_INTERVALS, Simulation
from components.parts.series import ALL, RATIO, series_keys, series_of
from components.widgets.base import aria
from components.widgets.displays import Html
from components.widgets.inputs import Tile
from components.widgets.numbers import number
from solvers.arrays import Floats
from solvers.sampling import as_heights, finite_top, highest_from

SHOWN = "explore.show"
POINTS, HEIGHT = 101, 96


def _drawn(levels: Floats, top: float) -> str:
    """A byte a point."""
    return base64.b64encode(as_heights(levels, top, HEIGHT).data).decode()


def _scale(top: float, levels: Floats) -> str:
    if top == 0 and not np.isfinite(levels).any():
        return "unbounded" if np.isinf(levels).any() else "not defined"
    return f"up to {number(top, 3)}"


def tiles(simulation: Simulation, shown: str) -> Html:
    model, names = simulation.scenario.model, simulation.scenario.model.whole.names
    keys, size = (*names, *series_keys(model)[len(model.members) :]), len(names)
    # Rt costs the most, and changes slowly.
    stride = len(simulation.drawing[0]) // (POINTS - 1) * (1 + len(model.infected) // 10)
    series = [series_of(simulation, key, stride if key == RATIO else 1) for key in keys]
    # Each level is the highest value up to the next time, so that a brief wave shows.
    starts = simulation.times[:: OUTPUT_INTERVALS // (POINTS - 1)].copy()
    levels = [highest_from(one.times, one.values, starts) for one in series]
    tops = [simulation.peak_of(name)[1] for name in names]
    highest = max(tops)
    tops += map(finite_top, levels[size:])
    together = [(series[k].colour, _drawn(levels[k], highest)) for k in range(size)]
    everyone = Tile(
        "All together", {SHOWN: ALL}, together, _scale(highest, levels[0]), shown == ALL
    )
    singles = []
    for key, one, row, top in zip(keys, series, levels, tops, strict=True):
        curves = [(one.colour, _drawn(row, top))]
        singles.append(Tile(one.label, {SHOWN: key}, curves, _scale(top, row), shown == key))
    label = aria(label="What the chart shows")
    return Html("div", everyone, *singles, **label, className="tiles", role="group")
