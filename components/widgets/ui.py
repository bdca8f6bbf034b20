"""The elements that views are built from: plain lists, which `assets/shell.js` draws.

An element is [tag, properties, children]. Lower-case tags are HTML, SVG or MathML, with React's
property names; capitalised ones are the widgets in `assets`. A string is always drawn as text.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

Node = list[Any]
Child = Node | str | None


def el(tag: str, classes: str = "", /, *children: Child, **properties: Any) -> Node:
    """`aria_label` becomes `aria-label`. Children that are None are left out."""
    named = {name.replace("_", "-"): value for name, value in properties.items()}
    if classes:
        named["className"] = classes
    return [tag, named, [child for child in children if child is not None]]


def number(value: float, digits: int = 4) -> str:
    """For reading: 17.99, 53,225 or 1.2e-07."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}".replace("-", "−")
    text = f"{value + 0.0:,.{digits}g}"
    return "−" + text[1:] if value < 0 else text


def hint(*children: Child) -> Node:
    return el("p", "hint", *children)


def notice(*children: Child) -> Node:
    return el("div", "notice", *children, role="alert")


def card(title: str, *children: Child) -> Node:
    return el("section", "card", el("h2", "", title), *children)


def toolbar(*children: Child) -> Node:
    return el("div", "toolbar", *children)


def fold(title: str, *children: Child) -> Node:
    return el("details", "fold", el("summary", "", title), *children)


def table(headings: Sequence[Child], rows: Iterable[Sequence[Child]]) -> Node:
    head = el("tr", "", *(el("th", "", heading, scope="col") for heading in headings))
    body = (el("tr", "", *(el("td", "", cell) for cell in row)) for row in rows)
    grid = el("table", "", el("thead", "", head), el("tbody", "", *body))
    return el("Table", "", grid)


def button(
    label: str, edits: Mapping[str, str | None], *children: Child, classes: str = "", **more: Any
) -> Node:
    """Sets these link keys when pressed; None removes a key."""
    return el("Action", classes, label, *children, edits=dict(edits), **more)


def scenario_link(label: str, query: str, classes: str = "") -> Node:
    """A link that opens this query in place, as a new entry in the history."""
    return el("Link", classes, label, query=query)


def select(key: str, label: str, value: str, options: Mapping[str, str]) -> Node:
    """A drop-down list for a link key. `options` maps values to labels."""
    return el("Select", name=key, label=label, value=value, options=list(options.items()))


def segmented(key: str, label: str, value: str, options: Mapping[str, str]) -> Node:
    """As `select`, as a row of buttons."""
    buttons = (button(text, {key: k}, aria_pressed=k == value) for k, text in options.items())
    return el("div", "segmented", *buttons, role="group", aria_label=label)


def checkbox(key: str, label: str, checked: bool) -> Node:
    """For a link key declared with `page.switch`."""
    return el("Check", name=key, label=label, checked=checked)


def formula_box(key: str, label: str, value: str, rows: int = 1) -> Node:
    """As `text_box`, sent as one types."""
    return el("Formula", name=key, label=label, value=value, rows=rows, key=key)


def text_box(key: str, label: str, value: str, explanation: str = "", example: str = "") -> Node:
    """A box for a link key. If the server refuses its text, the reason appears beside it."""
    return el(
        "Field", name=key, label=label, value=value, help=explanation, example=example, key=key
    )
