"""Edits to the page's two lists, the changes and the pins.

`LIST.add` appends, `LIST.VERB` takes a position as its value, and `LIST.N.FIELD` sets a field.
"""

from dataclasses import replace
from itertools import count

from components.page import Page
from models.errors import InputError
from models.numbers import read_number, spell
from models.scenario.changes import spell_change
from models.scenario.link import scenario_from, scenario_pairs
from models.scenario.pins import Pin, read_name, with_pin
from models.scenario.scenario import Scenario

REFERENCE = "compare.base"  # the position of the pin that differences are taken from


def read_position(text: str, length: int) -> int:
    if text not in map(str, range(length)):
        raise InputError("That entry is no longer in the list.")
    return int(text)


def _with_field(change: str, field: str, text: str) -> str:
    key, first, last, amount = change.split(",")
    mark, amount = "=" if amount.startswith("=") else "", amount.removeprefix("=")
    fields = {"key": key, "first": first, "last": last, "mark": mark, "amount": amount}
    if field in ("first", "amount") or (field == "last" and text.strip()):
        text = spell(read_number(text, "change", name="This"))  # it may have a decimal comma
    fields[field] = text
    return "{key},{first},{last},{mark}{amount}".format_map(fields)


def edit_changes(scenario: Scenario, key: str, text: str) -> Scenario:
    changes = [spell_change(change, scenario.model) for change in scenario.changes]
    match key.split("."):
        case [_, "add"]:
            changes.append(text)
        case [_, "remove"]:
            del changes[read_position(text, len(changes))]
        case [_, place, field]:
            k = read_position(place, len(changes))
            changes[k] = _with_field(changes[k], field, text)
    unchanged = scenario_pairs(replace(scenario, changes=()))
    return scenario_from((*unchanged, *(("change", change) for change in changes)))


def edit_pins(page: Page, key: str, text: str) -> Page:
    pins, settings = list(page.pins), dict(page.settings)
    match key.split("."):
        case [_, "add"]:
            taken = {pin.name for pin in pins}
            name = next(name for k in count(1) if (name := f"Scenario {k}") not in taken)
            return replace(page, pins=with_pin(page.pins, Pin(name, page.scenario)))
        case [_, "load"]:
            return replace(page, scenario=pins[read_position(text, len(pins))].scenario)
        case [_, "update"]:
            k = read_position(text, len(pins))
            pins[k] = Pin(pins[k].name, page.scenario)
        case [_, "remove"]:
            k, reference = read_position(text, len(pins)), int(settings[REFERENCE])
            del pins[k]
            settings[REFERENCE] = str(0 if reference == k else reference - (reference > k))
        case [_, place, "name"]:
            k = read_position(place, len(pins))
            pins[k] = Pin(read_name(text), pins[k].scenario)
    return Page(page.scenario, settings, tuple(pins))
