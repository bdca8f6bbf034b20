"""Renders the page without a browser, as the [tag, props, children] that a browser is sent."""

import json

import plotly.graph_objects as go

from components.shell.editing import apply_edits, open_link
from components.shell.packing import Packer
from components.shell.slots import render_slots
from components.views.registry import SETTINGS


def packed(component):
    return json.loads(Packer().pack(component).text)


def elements(node, tag):
    """The props of each element with this tag."""
    if isinstance(node, list):
        if node[0] == tag:
            yield node[1]
        for child in node[2]:
            yield from elements(child, tag)


def text_of(node):
    return "".join(map(text_of, node[2])) if isinstance(node, list) else node or ""


def notices_in(node):
    if not isinstance(node, list):
        return []
    if node[1].get("className") == "notice":
        return [text_of(node)]
    return [text for child in node[2] for text in notices_in(child)]


def page_of(query, *edits):
    page, left_out = open_link(query, SETTINGS)
    assert left_out == []
    for edit in edits:
        page = apply_edits(page, edit, SETTINGS)
    return page


def rendered(page):
    return {name: packed(tree) for name, tree in render_slots(page).items()}


def slots_of(query, *edits):
    return rendered(page_of(query, *edits))


def figures(view):
    """Each chart by its id, validated by plotly."""
    return {c["id"]: go.Figure(c["data"], c["layout"]) for c in elements(view, "Chart")}
