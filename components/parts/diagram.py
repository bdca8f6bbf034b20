"""A model's flow diagram, drawn from its declaration."""

from collections import defaultdict
from functools import lru_cache

from dash import html
from dash.development.base_component import Component

from components.parts.equations import as_text
from components.widgets.base import aria
from components.widgets.charts import colour_of
from components.widgets.displays import Svg
from models.declaration.model import Model

PITCH, BOX_WIDTH, BOX_HEIGHT, STUB = 190, 96, 50, 46


def _arrow(
    path: str, label: str, title: str, x: float, y: float, anchor: str = "middle"
) -> Component:
    return Svg(
        "g",
        Svg("title", title),
        Svg("path", d=path, markerEnd="url(#arrowhead)"),
        Svg("text", label if len(label) <= 26 else label[:25] + "…", x=x, y=y, textAnchor=anchor),
        className="flow",
    )


def _route(
    source: int | None, target: int | None, label: str, title: str
) -> tuple[Component, float]:
    """The arrow, and how far above the row of boxes it reaches."""
    edge = BOX_HEIGHT / 2
    if source is None:
        x = (target or 0) * PITCH - 30
        return _arrow(f"M{x},{-edge - STUB} V{-edge - 3}", label, title, x, -edge - STUB - 7), STUB
    x = source * PITCH
    if target is None:
        return _arrow(f"M{x},{edge} V{edge + STUB}", label, title, x, edge + STUB + 18), 0
    if target == source + 1:
        path = f"M{x + BOX_WIDTH / 2},0 H{x + PITCH - BOX_WIDTH / 2 - 3}"
        return _arrow(path, label, title, x + PITCH / 2, -9 if len(label) < 13 else -edge - 7), 0
    # Longer arcs rise higher and stand further out, so that they pass over shorter ones.
    lean = (24 if target > source else -24) / (target - source) ** 2
    first, last = x + lean, target * PITCH - lean
    rise = 44 * min(abs(target - source), 2) + 8 * abs(target - source) - 26
    control = -edge - rise * 4 / 3
    path = f"M{first},{-edge} C{first},{control} {last},{control} {last},{-edge - 3}"
    return _arrow(path, label, title, (first + last) / 2, -edge - rise - 7), rise


@lru_cache(maxsize=32)
def flow_diagram(model: Model) -> Component:
    """Compartments stand in a row. Flows with the same two ends share an arrow."""
    place = {name: index for index, name in enumerate(model.names)}
    between = defaultdict(list)
    for flow in model.flows:
        between[place.get(flow.source or ""), place.get(flow.target or "")].append(flow)
    routes = [
        _route(
            *ends,
            " + ".join(as_text(flow.formula, model) for flow in flows),
            ", ".join(flow.label or as_text(flow.formula, model) for flow in flows),
        )
        for ends, flows in between.items()
    ]
    boxes = [
        Svg(
            "g",
            Svg(
                "rect",
                x=-BOX_WIDTH / 2,
                y=-BOX_HEIGHT / 2,
                width=BOX_WIDTH,
                height=BOX_HEIGHT,
                rx=9,
                color=colour_of(model, compartment.name),
            ),
            Svg("text", compartment.name, className="name", y=-2),
            Svg("text", compartment.label[:14], y=16),
            className="compartment",
            transform=f"translate({index * PITCH})",
        )
        for index, compartment in enumerate(model.compartments)
    ]
    tip = {"viewBox": "0 0 10 10", "refX": 8, "refY": 5, "markerWidth": 6, "markerHeight": 6}
    head = Svg("marker", Svg("path", d="M0,0 L10,5 L0,10z"), id="arrowhead", orient="auto", **tip)
    top = BOX_HEIGHT / 2 + max(rise for _, rise in routes) + 26
    below = BOX_HEIGHT / 2 + (STUB + 28 if any(ends[1] is None for ends in between) else 6)
    width = (len(boxes) - 1) * PITCH + 170
    picture = Svg(
        "svg",
        head,
        *(arrow for arrow, _ in routes),
        *boxes,
        className="diagram",
        viewBox=f"-85 {-top} {width} {top + below}",
        style={"maxWidth": width, "minWidth": 0.55 * width},
        role="img",
        **aria(label=f"Flow diagram of the {model.name} model"),
    )
    return html.Div(picture, className="table-scroll", tabIndex=0)
