"""The small picture of every series, from which one is chosen for the chart."""

import base64

import numpy as np
from dash import html

from analysis.simulation import Simulation
from components.parts.series import ALL, INCIDENCE, RATIO, Series, series_of
from components.widgets.base import aria
from components.widgets.inputs import Tile
from components.widgets.numbers import number

SHOWN = "explore.show"
STRIDE = 6  # of the output times, which leaves 101
HEIGHT = 96


def _picture(key: str, simulation: Simulation) -> tuple[Series, float]:
    """The series at 101 times, and its largest finite value."""
    names = simulation.scenario.model.names
    if key in names:
        return series_of(simulation, key, STRIDE), simulation.solution.peak(names.index(key))[1]
    # Rt costs the most, and changes slowly.
    whole = series_of(simulation, key, STRIDE if key == RATIO else 1)
    top = float(whole.values[np.isfinite(whole.values)].max(initial=0))
    return (whole if key == RATIO else whole._replace(values=whole.values[::STRIDE])), top


def _curve(series: Series, top: float) -> tuple[str, str]:
    levels = np.fmin(np.fmax(series.values / (top or 1) * HEIGHT + 0.5, 0), HEIGHT)
    return series.colour, base64.b64encode(levels.astype(np.uint8).tobytes()).decode()


def _tile(key: str, label: str, group: list[tuple[Series, float]], shown: str) -> Tile:
    top, values = max(top for _, top in group), group[0][0].values
    scale = f"up to {number(top, 3)}"
    if top == 0 and not np.isfinite(values).any():
        scale = "unbounded" if np.isinf(values).any() else "not defined"
    curves = [_curve(series, top) for series, _ in group]
    return Tile(label, {SHOWN: key}, curves, scale, chosen=key == shown)


def tiles(simulation: Simulation, shown: str) -> html.Div:
    names = simulation.scenario.model.names
    pictures = {key: _picture(key, simulation) for key in (*names, INCIDENCE, RATIO)}
    together = _tile(ALL, "All groups", [pictures[name] for name in names], shown)
    return html.Div(
        [together, *(_tile(key, one[0].label, [one], shown) for key, one in pictures.items())],
        className="tiles",
        role="group",
        **aria(label="What the chart shows"),
    )
