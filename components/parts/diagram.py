"""A model's flow diagram, drawn from its declaration.

The compartments stand in a column, which fits a phone however many they are. A flow to the next
one goes straight down, and other moves go round on the left. Entries and exits are on the right.
Every label has room of its own, so none can meet another.
"""

import re
import textwrap
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.parts.equations import as_text
from components.widgets.base import aria
from components.widgets.charts import colour_of
from components.widgets.displays import Svg
from models.declaration.caches import model_cache
from models.declaration.elements import Flow
from models.declaration.model import Model
from models.declaration.notation import stay_in_words

BOX_WIDTH, BOX_HEIGHT, STUB, LANE, GAP, TIP = 104, 44, 26, 9, 30, 2
LINE, LETTER = 18, 7.2  # of a label, in pixels
LABEL_LETTERS, BOX_LETTERS = 17, 14
MOST_NAMED = 6  # groups, in the caption
_SUBSCRIPT = r"_([^\W_]\w*)"


@dataclass
class _Arrow:
    source: int | None
    target: int | None
    flows: list[Flow]
    lines: list[str]
    leaves: float = 0  # the heights of its ends
    arrives: float = 0

    @property
    def is_straight(self) -> bool:
        return self.source is not None and self.target == self.source + 1

    @property
    def is_outer(self) -> bool:
        return self.source is None or self.target is None

    @property
    def width(self) -> float:
        return LETTER * max(len(line.replace("_", "")) for line in self.lines)

    @property
    def height(self) -> float:
        return LINE * len(self.lines)


def _text(line: str, **attributes: Any) -> Component:
    runs = enumerate(re.split(_SUBSCRIPT, line))
    parts = (Svg("tspan", run, className="below") if k % 2 else run for k, run in runs if run)
    return Svg("text", *parts, **attributes)


def _label(flow: Flow, model: Model) -> str:
    stay = stay_in_words(flow, model).replace(" ", "\N{NO-BREAK SPACE}")
    return as_text(flow.formula, model) + (f" with {stay}" if stay else "")


def _arrows(model: Model) -> list[_Arrow]:
    """Flows with the same two ends share one."""
    place = {name: index for index, name in enumerate(model.names)}
    between = defaultdict(list)
    for flow in model.flows:
        between[place.get(flow.source or ""), place.get(flow.target or "")].append(flow)
    arrows = []
    for ends, flows in between.items():
        arrow = _Arrow(*ends, flows, [])
        label = " + ".join(_label(flow, model) for flow in flows)
        arrow.lines = textwrap.wrap(label, LABEL_LETTERS + 8 * arrow.is_straight) or [""]
        arrows.append(arrow)
    return arrows


def _stack(arrows: list[_Arrow], captions: list[list[str]]) -> list[tuple[float, float]]:
    """Sets the heights of the arrows' ends, and returns each box's top and bottom."""
    boxes, top = [], 2.0
    for k, caption in enumerate(captions):
        outer = [a for a in arrows if a.is_outer and k in (a.source, a.target)]
        outer.sort(key=lambda arrow: arrow.source is not None)
        round_ = [
            a for a in arrows if not (a.is_outer or a.is_straight) and k in (a.source, a.target)
        ]
        round_.sort(key=lambda arrow: (arrow.target if arrow.source == k else arrow.source) or 0)
        on_right = [arrow.height + 4 for arrow in outer]
        on_left = [arrow.height + 12 if arrow.source == k else 14 for arrow in round_]
        height = max(BOX_HEIGHT, 30 + 15 * len(caption), sum(on_right), sum(on_left) + 6)
        y = top + (height - sum(on_right)) / 2
        for arrow, room in zip(outer, on_right, strict=True):
            arrow.leaves = arrow.arrives = y + room / 2
            y += room
        y = top + (height - sum(on_left)) / 2
        for arrow, room in zip(round_, on_left, strict=True):
            y += room
            setattr(arrow, "leaves" if arrow.source == k else "arrives", y - 7)
        boxes.append((top, top + height))
        onward = next((a for a in arrows if a.is_straight and a.source == k), None)
        top += height + (max(GAP, onward.height + 16) if onward else GAP / 2)
        if onward:
            onward.leaves, onward.arrives = boxes[-1][1], top
    return boxes


def _lanes(arrows: list[_Arrow]) -> list[int]:
    """Shorter arrows lie further in, and those that do not overlap share a lane."""
    spans = [sorted((arrow.leaves, arrow.arrives)) for arrow in arrows]
    lanes: dict[int, int] = {}
    for k in sorted(range(len(spans)), key=lambda k: spans[k][1] - spans[k][0]):
        taken = {
            n for j, n in lanes.items() if spans[j][0] < spans[k][1] and spans[k][0] < spans[j][1]
        }
        lanes[k] = min(set(range(len(taken) + 1)) - taken)
    return [lanes[k] for k in range(len(spans))]


def _drawn(arrow: _Arrow, model: Model, lane: float) -> Component:
    """Boxes reach from x = 0 to BOX_WIDTH. `lane` is where an arrow that goes round turns."""
    y, first_line = arrow.leaves, (arrow.leaves + arrow.arrives - arrow.height) / 2 + 13
    if arrow.is_outer:
        near, far = BOX_WIDTH + TIP * (arrow.source is None), BOX_WIDTH + STUB
        path = f"M{far},{y} H{near}" if arrow.source is None else f"M{near},{y} H{far}"
        place: dict[str, Any] = {"x": far + 5}
    elif arrow.is_straight:
        path, place = f"M{BOX_WIDTH / 2},{y} V{arrow.arrives - TIP}", {"x": BOX_WIDTH / 2 + 8}
    else:
        path, place = f"M0,{y} H{lane} V{arrow.arrives} H{-TIP}", {"x": -6, "textAnchor": "end"}
        first_line = y - arrow.height + 11
    labels = (_text(line, y=first_line + LINE * k, **place) for k, line in enumerate(arrow.lines))
    title = ", ".join(flow.label or _label(flow, model) for flow in arrow.flows)
    return Svg(
        "g",
        Svg("title", title),
        Svg("path", d=path, markerEnd="url(#arrowhead)"),
        *labels,
        className="flow infection" if any(flow.infection for flow in arrow.flows) else "flow",
    )


def _box(model: Model, name: str, caption: list[str], top: float, bottom: float) -> Component:
    x, y = BOX_WIDTH / 2, (top + bottom - 15 * len(caption)) / 2 + 5
    symbol, colour = model.symbol(name), colour_of(model, name)
    fitted = (
        {"textLength": BOX_WIDTH - 8, "lengthAdjust": "spacingAndGlyphs"} if len(symbol) > 7 else {}
    )
    return Svg(
        "g",
        Svg("rect", x=0, y=top, width=BOX_WIDTH, height=bottom - top, rx=9, color=colour),
        _text(symbol, className="name", x=x, y=y, **fitted),
        *(Svg("text", line, x=x, y=y + 17 + 15 * k) for k, line in enumerate(caption)),
        className="compartment",
    )


@model_cache(32)
def flow_diagram(model: Model) -> Component:
    model = model.whole
    arrows = _arrows(model)
    captions = [
        []
        if one.label == one.name
        else textwrap.wrap(one.label, BOX_LETTERS, max_lines=3, placeholder="…")
        for one in model.compartments
    ]
    boxes = _stack(arrows, captions)
    round_ = [arrow for arrow in arrows if not (arrow.is_outer or arrow.is_straight)]
    others = [arrow for arrow in arrows if arrow.is_outer or arrow.is_straight]
    innermost = -14 - max((arrow.width for arrow in round_), default=0)
    lanes = [innermost - LANE * lane for lane in _lanes(round_)]
    reaches = (
        a.width + (BOX_WIDTH + STUB + 8 if a.is_outer else BOX_WIDTH / 2 + 11) for a in others
    )
    left = min(lanes, default=0) - 3
    width = max([BOX_WIDTH + 3, *reaches]) - left
    tip = {"viewBox": "0 0 10 10", "refX": 8, "refY": 5, "markerWidth": 6, "markerHeight": 6}
    picture = Svg(
        "svg",
        Svg("marker", Svg("path", d="M0,0 L10,5 L0,10z"), id="arrowhead", orient="auto", **tip),
        *(_drawn(arrow, model, lane) for arrow, lane in zip(round_, lanes, strict=True)),
        *(_drawn(arrow, model, 0) for arrow in others),
        *(_box(model, n, c, *box) for n, c, box in zip(model.names, captions, boxes, strict=True)),
        className="diagram",
        viewBox=f"{left:.0f} 0 {width:.0f} {boxes[-1][1] + 3:.0f}",
        style={"maxWidth": round(width)},
        role="img",
        **aria(label=f"Flow diagram of the {model.name.removesuffix(' model')} model"),
    )
    if not model.groups:
        return html.Div(picture)
    names = model.groups.names
    caption = (
        f"In each of the {len(names)} groups"
        if len(names) > MOST_NAMED
        else f"In each group: {', '.join(names)}"
    )
    return html.Div([picture, html.P(caption, className="hint in-each-group")])
