"""A map of an outcome over two parameters."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component
from scipy.ndimage import distance_transform_edt

from analysis.batches.maps import Map, compute_map, contour
from analysis.batches.metrics import METRICS, REGIMES, batch_notes, metrics_for
from analysis.progress import Progress
from components.page.settings import counted, one_of
from components.page.state import Page
from components.parts.deferred import deferred
from components.parts.span_controls import SpanKey, metric_options, span_axis, title_of, usual_key
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import (
    GREY,
    PALETTE,
    RAMP,
    Trace,
    chart,
    curve,
    packed,
    plain,
    points,
)
from components.widgets.inputs import Select, TextBox
from models.declaration.model import Model
from models.limits import LARGEST_MAP_SIDE
from models.scenario.link import write_scenario
from models.scenario.spans import Span, quantities

METRIC, CELLS = "dynamics.metric", "dynamics.cells"
CONTOUR_CELLS = 41
_REGIME_COLOURS = (PALETTE[5], PALETTE[3], PALETTE[2], RAMP[0])


def _second_key(model: Model) -> str:
    return next(key for key in quantities(model) if key != usual_key(model))


ACROSS, UP = SpanKey("dynamics.x"), SpanKey("dynamics.y", _second_key)
SETTINGS = (
    ACROSS.setting,
    UP.setting,
    one_of(METRIC, METRICS),
    counted(CELLS, 41, 2, LARGEST_MAP_SIDE, "The number of cells"),
)


def _cells(grid: Map, name: str) -> Trace:
    z = packed(grid.z) | {"shape": "{},{}".format(*grid.z.shape)}
    return {"type": "heatmap", "x": packed(grid.x), "y": packed(grid.y), "z": z, "name": name} | {
        "hoverongaps": False,
        "showlegend": False,
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}: %{z:,.6~g}<extra></extra>",
    }


def _colouring(metric: str, title: str) -> dict[str, Any]:
    bar: dict[str, Any] = {"thickness": 14, "outlinewidth": 0}
    if metric != "regime":
        bar["title"] = {"text": title, "side": "right"}
        return {"colorscale": "Viridis", "colorbar": bar}
    steps = [
        [(k + end) / len(REGIMES), colour]
        for k, colour in enumerate(_REGIME_COLOURS)
        for end in (0, 1)
    ]
    bar |= {
        "tickvals": list(range(len(REGIMES))),
        "ticktext": [f"{k}: {name}" for k, name in enumerate(REGIMES)],
    }
    return {"colorscale": steps, "zmin": -0.5, "zmax": len(REGIMES) - 0.5, "colorbar": bar}


def _map_axis(model: Model, span: Span) -> dict[str, Any]:
    ends = np.log10([span.low, span.high]).tolist() if span.log else [span.low, span.high]
    return span_axis(title_of(model, span.key), span, range=ends, showgrid=False, zeroline=False)


def _side_labels(r0: Map) -> list[dict[str, Any]]:
    """Each where its side of the line is widest. The cells are even on either kind of scale."""
    labels = []
    for text, side in (("R₀ &gt; 1<br>spreads", r0.z > 1), ("R₀ &lt; 1<br>fades", r0.z < 1)):
        depth = distance_transform_edt(np.pad(side, 1))[1:-1, 1:-1]
        up, across = np.divide(np.unravel_index(depth.argmax(), side.shape), CONTOUR_CELLS - 1)
        # Anchored so that a label near an edge stays on the map.
        place = {"xref": "paper", "yref": "paper", "x": float(across), "y": float(up)}
        style = {"showarrow": False, "bgcolor": "#ffffff", "font": {"color": "#1d2530"}}
        if side.any():
            labels.append({"text": text, "opacity": 0.9, "xanchor": "auto"} | place | style)
    return labels


def _picture(page: Page, x: Span, y: Span) -> Iterator[Child]:
    scenario, model, metric, side = (
        page.scenario,
        page.scenario.model,
        page[METRIC],
        page.count(CELLS),
    )

    def compute(progress: Progress) -> tuple[Map, Map]:
        grid = compute_map(scenario, x, y, (side, side), metric, progress.part(0, 0.95))
        return grid, compute_map(scenario, x, y, (CONTOUR_CELLS,) * 2, "r0", progress.part(0.95, 1))

    # The two sliders on the axes only move the marker.
    rest = write_scenario(scenario.with_numbers({x.key: x.high, y.key: y.high}))
    grid, r0 = page.tasks.result(f"map {rest} {x} {y} {side} {metric}", compute)
    outcome = metrics_for(model)[metric]
    title = plain(outcome.title)
    traces = [_cells(grid, title) | _colouring(metric, title)]
    if grid.failed:
        gaps = _cells(grid._replace(z=np.where(np.isnan(grid.z), 1, np.nan)), "Cannot be computed")
        gaps |= {"colorscale": [[0, GREY], [1, GREY]], "showscale": False, "showlegend": True}
        traces.append(gaps | {"hovertemplate": "Cannot be computed<extra></extra>", "meta": ""})
    if len(edge := contour(r0, 1)):
        halo: dict[str, Any] = {"legendgroup": "R₀ = 1", "hoverinfo": "skip"}
        traces.append(
            curve(edge, "R₀ = 1", "#ffffff", width=4.5, showlegend=False, meta="", **halo)
        )
        traces.append(curve(edge, "R₀ = 1", "#d1242f", width=2, **halo))
    across, up = ([scenario.get(span.key)] for span in (x, y))
    rim = {"color": "#ffffff", "width": 2}
    here = points(across, up, "Your scenario", "#d1242f", size=12, outline=rim, cliponaxis=False)
    inside = all(span.low <= scenario.get(span.key) <= span.high for span in (x, y))
    yield chart(
        "map",
        f"Map of {outcome.label}",
        [*traces, here] if inside else traces,
        _map_axis(model, x),
        _map_axis(model, y),
        pick={x.key: "{x}", y.key: "{y}"},
        uirevision=f"{x} {y}",
        annotations=_side_labels(r0) if len(edge) else [],
    )
    yield blocks.hint(
        "Each cell is one epidemic, with all else as on the sliders; click one to put it on the "
        "sliders. ",
        "The red line parts the side where a first case spreads (R₀ above 1) from where it fades. "
        if len(edge)
        else "R₀ does not cross 1 on this map. ",
        None if inside else "Your scenario lies outside the map. ",
        *batch_notes(page.study, metric),
    )
    if grid.failed:
        yield blocks.notice(
            f"{grid.failed:,} of {grid.z.size:,} cells cannot be computed, and are grey. "
            "Click one, and open Explore to see why."
        )


def render(page: Page) -> Component:
    return html.Section(
        [
            blocks.toolbar(
                ACROSS.controls(page, "Across"),
                Select(METRIC, "Outcome", page[METRIC], metric_options(page.scenario.model)),
            ),
            blocks.toolbar(
                UP.controls(page, "Up"),
                html.Div(TextBox(CELLS, "Cells a side", page[CELLS]), className="range"),
            ),
            deferred(
                page,
                "map",
                "Computing the map",
                lambda: _picture(page, ACROSS.span(page), UP.span(page)),
            ),
        ],
        className="card",
    )
