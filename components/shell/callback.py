"""The callback that answers the page.

The page sends its link and the edits made since. The reply holds the new link and those slots
of the page that differ from what it already shows.
"""

import sys
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from dash import Dash, Input, Output
from dash.exceptions import PreventUpdate
from flask_caching import Cache

from analysis.study import RecentStudies, Studies
from components.page.edits import has_no_box
from components.page.state import Page
from components.shell.editing import apply_edits, is_a_plain_move, open_address, write_link
from components.shell.equipment import tasks_for
from components.shell.layout import SESSION
from components.shell.packing import PackedSlot, Packer, ids_in_callbacks
from components.shell.slots import render_slots
from components.shell.slow_pages import SlowPages, page_key
from components.views.registry import EDIT_KINDS, SETTINGS
from models.declaration.caches import Handovers
from models.errors import InputError
from models.scenario.link import read_scenario, write_scenario
from models.scenario.scenario import Scenario
from service.settings import Settings
from service.storage.cache import Frozen, remembered, shared
from service.storage.store import Store

MOST_EDITS = 200  # in one request

PackedSlots = dict[str, PackedSlot]

# By link. A slider's next move hands back the link that the last one wrote.
_moved_pages = Handovers[Page](most=512)


def _spelt(scenario: Scenario | None) -> str:
    return write_scenario(scenario) if scenario else ""


def _scenario_before(request: dict[str, Any]) -> Scenario | None:
    """The page hands back what the last reply said, for as long as a drag goes on."""
    with suppress(InputError):
        return read_scenario(str(request["before"])) if request.get("before") else None
    return None


@dataclass(frozen=True)
class Responder:
    """It holds all that requests share."""

    cache: Cache
    store: Store
    packer: Packer
    recent: RecentStudies
    slow_pages: SlowPages

    def _render(self, page: Page, key: str, browser: str, is_move: bool) -> Frozen[PackedSlots]:
        trees = self.slow_pages.render(page, key, browser, is_move)
        page.studies.hand_on(passing=page.scenario)
        slots = {name: self.packer.pack(tree) for name, tree in trees.items()}
        return Frozen(slots, sum(sys.getsizeof(slot.text) for slot in slots.values()))

    def _slots(self, page: Page, query: str, browser: str, is_move: bool) -> PackedSlots:
        key = page_key(page, query)
        with_move = f"{key} {_spelt(page.before)}"

        def render() -> Frozen[PackedSlots]:
            return shared(with_move, lambda: self._render(page, key, browser, is_move))

        def is_final(slots: Frozen[PackedSlots]) -> bool:
            return all(slot.is_final for slot in slots.value.values())

        if page.tasks.owner is not None:  # the link is private
            return render().value
        return remembered(self.cache, with_move, render, keep=is_final).value

    def answer(self, request: dict[str, Any]) -> dict[str, Any]:
        known = _moved_pages.take(request["query"])
        page, left_out = (known, []) if known else open_address(request["query"], SETTINGS)
        opened = page.scenario
        notices = [key.notice for key in left_out]
        refusals: dict[str, dict[str, Any] | None] = {}
        for edits in request["edits"]:
            try:
                page = apply_edits(page, edits, SETTINGS)
                refusals |= dict.fromkeys(edits)
            except InputError as error:
                refusal = {"message": error.message, "position": error.position}
                refusals |= dict.fromkeys(edits, refusal)
                if has_no_box(edits, EDIT_KINDS):
                    notices.append(error.message)
        browser, has_moved = str(request.get("browser")), page.scenario != opened
        page = replace(
            page,
            before=opened if has_moved and request.get("isNewStep") else _scenario_before(request),
            studies=Studies(self.recent),
            tasks=tasks_for(page, self.store, browser),
        )
        query = write_link(page, SETTINGS)
        is_move = has_moved and all(is_a_plain_move(opened.model, e) for e in request["edits"])
        if is_move:
            _moved_pages.leave(query, Page(page.scenario, page.settings, page.pins))
        slots = self._slots(page, query, browser, is_move)
        return {
            "serial": request["serial"],
            "query": query,
            "notices": notices,
            "refusals": refusals,
            "before": _spelt(page.before),
            "kept": [name for name in ("readouts", "view") if name not in slots],
            "slots": {
                name: [slot.checksum, slot.text]
                for name, slot in slots.items()
                if request["has"].get(name) != slot.checksum
            },
        }


def _is_well_formed(request: Any) -> bool:
    match request:
        case {"serial": int(), "query": str(), "edits": list(edits), "has": dict()}:
            return len(edits) <= MOST_EDITS and all(
                isinstance(edit, dict) and all(isinstance(v, str | None) for v in edit.values())
                for edit in edits
            )
    return False


def install(app: Dash, answers: Cache, settings: Settings) -> None:
    store = Store(settings)
    app.server.extensions["draw_first_page"] = lambda: render_slots(open_address("", SETTINGS)[0])

    @cache
    def responder() -> Responder:
        """Built at the first request, when Dash has gathered the views' own callbacks."""
        packer = Packer(ids_in_callbacks(app))
        return Responder(answers, store, packer, RecentStudies(), SlowPages(store))

    @app.callback(Output(SESSION, "reply"), Input(SESSION, "request"), prevent_initial_call=True)
    def respond(request: Any) -> dict[str, Any]:
        if not _is_well_formed(request):
            raise PreventUpdate
        return responder().answer(request)
