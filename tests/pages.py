"""Renders the page without a browser."""

import json

import plotly.graph_objects as go

from components.shell.callback import render_slots
from components.shell.editing import apply_edits, open_link
from components.views.registry import SETTINGS


def elements(node, tag):
    if isinstance(node, list):
        yield from [node[1]] * (node[0] == tag)
        for child in node[2]:
            yield from elements(child, tag)


def text_of(node):
    return "".join(map(text_of, node[2])) if isinstance(node, list) else node or ""


def page_of(query, *edits):
    page, notices = open_link(query, SETTINGS)
    assert notices == []
    for edit in edits:
        page = apply_edits(page, edit, SETTINGS)
    return page


def slots_of(query, *edits):
    slots = render_slots(page_of(query, *edits))
    json.dumps(slots, allow_nan=False)
    return slots


def figures(view):
    """Each chart by its id, validated by plotly."""
    return {c["id"]: go.Figure(c["data"], c["layout"]) for c in elements(view, "Chart")}
