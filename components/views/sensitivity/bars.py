"""A bar for each parameter, the largest on top."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from dash.development.base_component import Component

from analysis.sensitivity.indices import Estimates
from components.parts.span_controls import title_of
from components.widgets.charts import GREY, PALETTE, axis, chart, packed, plain
from models.declaration.model import Model
from solvers.arrays import Floats

LONGEST_LABEL = 34


def bar_chart(
    name: str, title: str, model: Model, keys: list[str], series: Mapping[str, Floats | Estimates],
    **x: Any,
) -> Component:  # fmt: skip
    """Sorted by the last of the series."""
    values = [one.value if isinstance(one, Estimates) else one for one in series.values()]
    order = np.argsort(np.nan_to_num(np.abs(values[-1])), kind="stable")
    titles = [title_of(model, keys[k]) for k in order]
    labels = [plain(t if len(t) <= LONGEST_LABEL else t[: LONGEST_LABEL - 1] + "…") for t in titles]
    traces = []
    for (label, one), value, colour in zip(series.items(), values, PALETTE[::3], strict=False):
        trace = {"type": "bar", "orientation": "h", "name": label, "marker": {"color": colour}}
        trace_data: dict[str, Any] = {"x": packed(value[order]), "y": labels}
        if isinstance(one, Estimates):
            above, below = packed((one.high - value)[order]), packed((value - one.low)[order])
            trace_data["error_x"] = {"array": above, "arrayminus": below, "color": GREY}
        traces.append(trace | trace_data)
    y = {"title": {"text": ""}, "type": "category", "dtick": 1}
    layout: dict[str, Any] = {"uirevision": f"{title} {labels}", "showlegend": len(traces) > 1}
    bars = chart(name, title, traces, axis(title, **x), y, **layout)
    return replace(bars, narrow={"labelalias": {one: one.partition(":")[0] for one in labels}})
