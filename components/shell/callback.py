"""The frame around the views, and the one callback that answers the page.

The page sends its link and the edits made since. The reply holds the new link and those slots
of the page that differ from what it already shows.
"""

import json
import zlib
from dataclasses import replace
from typing import Any

import numpy as np
from dash import Dash, Input, Output
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate
from flask_caching import Cache

from components.page import Page
from components.parts.diagram import flow_diagram
from components.parts.equations import equations
from components.shell.controls import controls
from components.shell.editing import BUTTON_EDIT, apply_edits, open_link
from components.shell.readouts import equilibria_card, readouts
from components.views.registry import SETTINGS, VIEWS
from components.widgets import ui
from components.widgets.ui import Node, el
from models.errors import InputError, UserError
from service.jobs.tasks import Tasks
from service.settings import Settings
from service.storage.cache import remembered
from service.storage.store import Store
from solvers.operators import OPERATORS


class Shell(Component):
    """The Dash component in `assets/shell.js`."""

    _namespace = "fracepi"
    _type = "Shell"

    def __init__(self, id: str) -> None:
        self._prop_names = self.available_properties = [
            "id", "request", "reply", "job", "progress", "outcome", "cancel",
        ]  # fmt: skip
        self._valid_wildcard_attributes: list[str] = []
        self.available_wildcard_properties: list[str] = []
        super().__init__(id=id)


def _tabs(page: Page) -> Node:
    tabs = (
        ui.button(view.label, {"view": key}, aria_current="page" if key == page["view"] else None)
        for key, view in VIEWS.items()
    )
    return el("nav", "tabs", *tabs, aria_label="Views")


def _model_card(page: Page) -> Node:
    model = page.scenario.model
    return ui.card(
        f"The {model.name} model",
        el("p", "", model.description),
        el("div", "model", flow_diagram(model), equations(model)),
        ui.hint(
            f"𝒟 is the {OPERATORS[page.scenario.operator]} derivative of order α. "
            "At α = 1 it is the ordinary rate of change; below 1 it also weighs the past."
        ),
    )


@np.errstate(all="ignore")  # a user's model may overflow; what is not finite is drawn as a gap
def render_slots(page: Page) -> dict[str, Node | None]:
    """Without a `view`, the page keeps the last good one."""
    exploring = page["view"] in ("explore", "compare")
    live = VIEWS[page["view"]].follows_sliders(page)
    slots: dict[str, Node | None] = {
        "tabs": _tabs(page),
        "controls": controls(page) if live else None,
        "readouts": readouts(page) if live and VIEWS[page["view"]].has_readouts(page) else None,
        "equilibria": equilibria_card(page) if exploring else None,
        "model": _model_card(page) if exploring else None,
        "failure": None,
    }
    try:
        slots["view"] = VIEWS[page["view"]].render(page)
    except UserError as error:
        slots["failure"] = ui.notice(f"{error.message} Any chart below is the last good one.")
    return slots


def _serialised_slots(page: Page) -> dict[str, tuple[int, str]]:
    """As JSON text with a checksum, so that neither the cache nor Dash walks the trees."""
    texts = {
        name: json.dumps(node, separators=(",", ":"), allow_nan=False, check_circular=False)
        for name, node in render_slots(page).items()
    }
    return {name: (zlib.crc32(text.encode()), text) for name, text in texts.items()}


def answer(request: dict[str, Any], cache: Cache, store: Store) -> dict[str, Any]:
    page, notices = open_link(request["query"], SETTINGS)
    refusals: dict[str, str | None] = {}
    for edits in request["edits"]:
        try:
            page = apply_edits(page, edits, SETTINGS)
            refusals |= dict.fromkeys(edits)
        except InputError as error:
            refusals |= dict.fromkeys(edits, error.message)
            if any(map(BUTTON_EDIT.fullmatch, edits)):
                notices.append(error.message)
    query, tasks = page.query(SETTINGS), Tasks(store, str(request.get("browser")))
    page = replace(page, tasks=tasks)
    slots = remembered(
        cache, f"page {query}", lambda: _serialised_slots(page), keep=lambda: tasks.shareable
    )
    return {
        "serial": request["serial"],
        "query": query,
        "notices": notices,
        "refusals": refusals,
        "slots": {
            name: slot for name, slot in slots.items() if request["has"].get(name) != slot[0]
        },
    }


def _is_well_formed(request: Any) -> bool:
    match request:
        case {"serial": int(), "query": str(), "edits": list(edits), "has": dict()}:
            return len(edits) <= 200 and all(
                isinstance(edit, dict) and all(isinstance(v, str | None) for v in edit.values())
                for edit in edits
            )
    return False


def install(app: Dash, cache: Cache, settings: Settings) -> None:
    store = Store(settings)
    app.layout = Shell("shell")
    # Dash loads plotly.js only for dcc.Graph, and the shell draws its charts itself.
    app.scripts.append_script(
        {"namespace": "plotly", "relative_package_path": "package_data/plotly.min.js"}
    )

    @app.callback(Output("shell", "reply"), Input("shell", "request"), prevent_initial_call=True)
    def respond(request: Any) -> dict[str, Any]:
        if not _is_well_formed(request):
            raise PreventUpdate
        return answer(request, cache, store)
