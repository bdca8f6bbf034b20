"""Edits to the list of pinned scenarios."""

import re
from dataclasses import replace

from components.page.edits import EditKind, read_position
from components.page.state import Page
from components.views.compare.naming import free_name, name_for
from models.scenario.pins import Pin, read_name, with_pin

REFERENCE = "compare.base"  # the position of the pin that differences are taken from
EDIT_KINDS = (EditKind(r"pin\.load", replaces=True),)


def edit_pins(page: Page, key: str, text: str) -> Page:
    pins, settings = list(page.pins), dict(page.settings)
    match key.split("."):
        case [_, "add"]:
            name = free_name(page, [pin.name for pin in pins])
            return replace(page, pins=with_pin(page.pins, Pin(name, page.scenario)))
        case [_, "load"]:
            return replace(page, scenario=pins[read_position(text, len(pins))].scenario)
        case [_, "update"]:
            k = read_position(text, len(pins))
            name, others = pins[k].name, [pin.name for pin in pins if pin is not pins[k]]
            if re.sub(r" \(\d\)$", "", name) == name_for(page, pins[k].scenario):  # not the user's
                name = free_name(page, others)
            pins[k] = Pin(name, page.scenario)
        case [_, "remove"]:
            k, reference = read_position(text, len(pins)), int(settings[REFERENCE])
            del pins[k]
            settings[REFERENCE] = str(0 if reference == k else reference - (reference > k))
        case [_, place, "name"]:
            k = read_position(place, len(pins))
            pins[k] = Pin(read_name(text), pins[k].scenario)
    return Page(page.scenario, settings, tuple(pins))
