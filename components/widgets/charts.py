"""Plotly figures as plain dicts: `go.Figure` would cost more than the solve."""

import base64
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from components.widgets.displays import Chart
from components.widgets.handles import Band, Level
from models.declaration.elements import Groups
from models.declaration.model import Model
from solvers.arrays import Floats
from solvers.sampling import as_singles, even_step

Trace = dict[str, Any]

# From Okabe and Ito's and Paul Tol's colour-blind-safe palettes, legible on light and dark.
PALETTE = ("#2b83c6", "#d55e00", "#009e73", "#d99400", "#cc79a7", "#56b4e9", "#8a8f98", "#999933")
# From cold to warm, for the members of a sweep.
RAMP = ("#5e4fc2", "#2b83c6", "#1fa3a3", "#4aa845", "#b5a100", "#e07b00", "#d1373a")
GREY = "#8a8f98"
_BY_NAME = dict(zip("SIREQPD", PALETTE, strict=False))


def colour_of(model: Model, compartment: str) -> str:
    """Of a named series too."""
    if compartment in model.show:
        return RAMP[model.show.index(compartment) % len(RAMP)]
    model, compartment = model.whole, compartment.partition(".")[0]
    if compartment in _BY_NAME:
        return _BY_NAME[compartment]
    spare = [c for c in PALETTE if c not in map(_BY_NAME.get, model.names)]
    others = [name for name in model.names if name not in _BY_NAME]
    return spare[others.index(compartment) % len(spare)]


def group_colour(groups: Groups, k: int) -> str:
    return RAMP[round(k * (len(RAMP) - 1) / max(len(groups.names) - 1, 1))]


def packed(values: ArrayLike) -> dict[str, str]:
    """Seven digits in a sixth of the bytes of JSON. What is not finite becomes a gap."""
    singles = as_singles(np.array(values, dtype=float).ravel())
    return {"dtype": "f4", "bdata": base64.b64encode(singles.data).decode()}


def _lines(
    place: Trace, y: ArrayLike, name: str, colour: str, dash: str = "solid", width: float = 2.5,
    **more: Any,
) -> Trace:  # fmt: skip
    """`place` says where the points are along x."""
    return {
        "type": "scatter",
        "mode": "lines",
        **place,
        "y": packed(y),
        "name": name,
        "line": {"color": colour, "dash": dash, "width": width},
        **more,
    }


def line(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, dash: str = "solid", width: float = 2.5,
    **more: Any,
) -> Trace:  # fmt: skip
    return _lines({"x": packed(x)}, y, name, colour, dash, width, **more)


def curve(xy: ArrayLike, name: str, colour: str, **style: Any) -> Trace:
    """A line through points given as rows."""
    x, y = np.asarray(xy).T
    return line(x, y, name, colour, **style)


def course(times: Floats, y: ArrayLike, name: str, colour: str, **style: Any) -> Trace:
    """A line over time. Evenly spaced times are sent as a start and a step."""
    step = even_step(np.ascontiguousarray(times, dtype=float))
    place = {"x": packed(times)} if math.isnan(step) else {"x0": float(times[0]), "dx": step}
    return _lines(place, y, name, colour, **style)


def points(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, symbol: str = "circle", size: int = 9,
    outline: Mapping[str, Any] | None = None, **more: Any,
) -> Trace:  # fmt: skip
    marker = {"color": colour, "symbol": symbol, "size": size}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": packed(x),
        "y": packed(y),
        "name": name,
        "marker": marker | {"line": outline} if outline else marker,
    } | more


def band(
    x: Floats, low: Floats, high: Floats, name: str, colour: str, opacity: float
) -> list[Trace]:
    """The area between two curves, under one entry in the legend."""
    edge: dict[str, Any] = {"width": 0, "legendgroup": name}
    return [
        line(x, low, f"{name}, low", colour, showlegend=False, **edge),
        line(x, high, name, colour, meta=f"{name}, high", **edge)
        | {"fill": "tonexty", "fillcolor": translucent(colour, opacity)},
    ]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def plain(text: str) -> str:
    """A user's text for a legend or title, where plotly would read tags."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def axis(title: str, log: bool = False, **more: Any) -> dict[str, Any]:
    kind = {"type": "log", "exponentformat": "power"} if log else {"type": "linear"}
    return {"title": {"text": plain(title)}, "hoverformat": ",.6~g"} | kind | more


def chart(
    name: str,
    description: str,
    traces: list[Trace],
    x: dict[str, Any],
    y: dict[str, Any],
    hold: bool = False,
    pick: Mapping[str, str] | None = None,
    handles: Sequence[Band | Level] = (),
    **layout: Any,
) -> Chart:
    """`name` is the element's id; a zoom holds for one `uirevision`, the axis's or the layout's."""
    if y.get("automargin", True):
        y = y | {"automargin": True, "title": y["title"] | {"standoff": 10}}
    whole = {
        "xaxis": x,
        "yaxis": y,
        "uirevision": name,
        "showlegend": True,
    } | layout
    return Chart(
        id=name, label=description, data=traces, layout=whole, hold=hold, pick=pick, handles=handles
    )
