"""Packs a slot's components for `assets/slots.js`.

Dash's renderer wraps every component and hears of every change, which costs a third of a slider's
move. So `html` components and our own are sent as [tag, props, children] and drawn by React alone.
Any other component, and any that a callback names, is handed to Dash's renderer whole.
"""

import json
from collections.abc import Collection
from functools import partial
from typing import Any, NamedTuple

import orjson
from dash import Dash, html
from dash.development.base_component import Component
from isal import isal_zlib
from plotly.io.json import to_json_plotly

from components.widgets.base import Widget
from components.widgets.displays import Job, Markup
from components.widgets.steady import Steady

_HTML_TAGS = {
    value: name.lower().removesuffix("el") if name.endswith("El") else name.lower()
    for name, value in vars(html).items()
    if isinstance(value, type) and issubclass(value, Component)
}
# An `html` component keeps these beside its props.
_NOT_PROPS = vars(html.Div()).keys() | {"children", "disable_n_clicks", "n_clicks"}
_OPTIONS = orjson.OPT_PASSTHROUGH_DATACLASS | orjson.OPT_SERIALIZE_NUMPY


class PackedSlot(NamedTuple):
    checksum: int
    text: str  # JSON, so that neither the cache nor Dash walks the tree again
    is_final: bool  # no job is awaited in it, and it tells of no passing trouble


_EMPTY = PackedSlot(0, "null", True)


def ids_in_callbacks(app: Dash) -> frozenset[str]:
    ids = set()
    for callback in app.callback_map.values():
        outputs = callback.get("output") or []
        for output in outputs if isinstance(outputs, list) else [outputs]:
            ids.add(str(output.component_id))
        ids |= {given["id"] for given in (*callback["inputs"], *callback["state"])}
    return frozenset(ids)


def _as_list(children: Any) -> Any:
    return children if isinstance(children, list | tuple) else [children]


class Packer:
    def __init__(self, wired: Collection[str] = ()) -> None:
        """`wired` holds the ids that callbacks name."""
        self._wired = frozenset(wired)

    def _triple(self, component: Any, unfinished: list[Job]) -> Any:
        if tag := _HTML_TAGS.get(type(component)):
            given = vars(component)
            if isinstance(name := given.get("id", ""), str) and name not in self._wired:
                # Sorted, because their own order differs between processes, as a checksum would.
                props = {key: given[key] for key in sorted(given.keys() - _NOT_PROPS)}
                return tag, props, _as_list(component.children)
        elif Widget in (kinds := type(component).__mro__):  # far quicker than isinstance here
            if Markup in kinds:
                return component.tag, component.attributes, component.children
            if Steady in kinds:
                return self._triple(component.component, unfinished)
            if Job in kinds and (component.awaited or component.is_passing):
                unfinished.append(component)
            props = component.props()
            return component.react_name, props, _as_list(props.pop("children", ()))
        if isinstance(component, Component):
            return "Stock", {"component": to_json_plotly(component)}, ()
        raise TypeError(f"A view cannot hold a {type(component).__name__}.")

    def _pack_afresh(self, tree: Component) -> PackedSlot:
        unfinished: list[Job] = []

        def reused_or_triple(component: Any) -> Any:
            if type(component) is Steady:
                return orjson.Fragment(self.pack(component).text)
            return self._triple(component, unfinished)

        try:
            data = orjson.dumps(tree, reused_or_triple, _OPTIONS)
        except orjson.JSONEncodeError:  # it stops at a depth that a long formula can pass
            triple = partial(self._triple, unfinished=unfinished)
            data = json.dumps(tree, default=triple, separators=(",", ":"), allow_nan=False).encode()
        return PackedSlot(isal_zlib.crc32(data), data.decode(), not unfinished)

    def pack(self, tree: Component | None) -> PackedSlot:
        if tree is None:
            return _EMPTY
        if type(tree) is not Steady:
            return self._pack_afresh(tree)
        if self._wired not in tree.packings:
            tree.packings[self._wired] = self._pack_afresh(tree.component)
        packed: PackedSlot = tree.packings[self._wired]
        return packed
