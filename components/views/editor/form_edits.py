"""The edits that the form makes: `LIST.add`, `LIST.remove` and `LIST.POSITION.FIELD`."""

import re
from typing import Any

from components.page.edits import read_position
from components.views.editor.carrying import Renames, compartment_renames
from models.declaration.draft import Draft, short
from models.declaration.elements import Flow
from models.declaration.model import Model
from models.declaration.splitting.joining import met_terms
from models.errors import InputError
from models.formula.parser import parse_formula
from models.numbers import read_number

KINDS = {"plain": "Ordinary", "infection": "Infection", "death": "Death"}


def kind_of(flow: Flow) -> str:
    return "infection" if flow.infection else "death" if flow.death else "plain"


def _set(table: Any, key: str, value: Any) -> None:
    """What is empty or false is left out, so that the file stays short."""
    if value == "" or value is False:
        table.pop(key, None)
    else:
        table[key] = value


def _number(text: str) -> float:
    return short(read_number(text, "def", name="This"))


def _number_or_formula(text: str) -> float | str:
    is_formula = re.search(r"(?<![\d.])[^\W\d]", text)  # the e of 1e6 is no name
    return text.strip() if is_formula else _number(text)


def _remove_compartment(draft: Draft, model: Model, name: str) -> None:
    flows = draft.document["flows"]
    for k in reversed(range(len(flows))):
        if name in (model.flows[k].source, model.flows[k].target):
            del flows[k]
    for term in met_terms(model).keys() - draft.used_names():
        del draft.table("terms")[term]
    if name in draft.used_names():
        raise InputError(f"{name} is still used in a formula; take it out of that first.")
    del draft.table("compartments")[name]
    if draft.document.get("watch") == name:
        del draft.document["watch"]


def _edit_compartment(draft: Draft, name: str, field: str, text: str) -> None:
    table = draft.table("compartments")[name]
    if field == "initial":
        table[field] = _number_or_formula(text)
    elif field == "order":
        _set(table, field, text.strip() and _number_or_formula(text))
    else:
        _set(table, field, text == "1" if field == "infected" else text.strip())


def _edit_flow(table: Any, model: Model, field: str, text: str) -> None:
    if field == "kind":
        for kind in ("infection", "death"):
            _set(table, kind, text == kind)
    else:
        if field == "rate":
            parse_formula(text, model.known_names)  # so that a mistake is placed within this text
        _set(table, field, text)


def edit_form(draft: Draft, model: Model, path: str, text: str) -> Renames:
    """Returns the link keys that the edit renames."""
    match path.split("."):
        case ["name" | "watch" | "unit" as field]:
            _set(draft.document, field, text.strip())
        case ["compartment", "add"]:
            draft.declare("compartments", draft.spare_name("X"), {"initial": 0})
        case ["compartment", "remove"]:
            _remove_compartment(draft, model, model.names[read_position(text, len(model.names))])
        case ["compartment", place, "name"]:
            old, new = model.names[read_position(place, len(model.names))], text.strip()
            if old == model.watch:
                draft.document["watch"] = old
            draft.rename_compartment(old, new)
            return compartment_renames(model, old, new)
        case ["compartment", place, field]:
            _edit_compartment(
                draft, model.names[read_position(place, len(model.names))], field, text
            )
        case ["flow", "add"]:
            draft.add_flow({"from": model.names[-1], "rate": "0"})
        case ["flow", "remove"]:
            del draft.document["flows"][read_position(text, len(model.flows))]
        case ["flow", place, field]:
            table = draft.document["flows"][read_position(place, len(model.flows))]
            _edit_flow(table, model, field, text)
        case ["term", name] if name in model.terms:
            parse_formula(text, model.known_names)
            draft.set_term(model, name, text)
        case ["parameter", "remove"] if text in model.keys and text not in draft.used_names():
            del draft.table("parameters")[text]
        case ["parameter", key, "value"] if key in model.keys:
            if model.parameter(key).by_group:
                raise InputError(f"{key} differs by group; set its values under “Groups”.")
            draft.set_value(key, _number(text))
        case ["parameter", key, field] if key in model.keys:
            value = text.strip() if field == "label" else _number(text)
            _set(draft.table("parameters")[key], field, value)
        case _:
            raise InputError("That part of the model cannot be changed, or is no longer there.")
    return {}
