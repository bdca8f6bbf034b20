"""A named scenario kept for comparison, written `pin=NAME~QUERY` in a link."""

from typing import NamedTuple

from models.errors import InputError
from models.limits import MOST_PINS
from models.numbers import quoted
from models.scenario.link import read_scenario, write_scenario
from models.scenario.scenario import Scenario

LONGEST_NAME = 60


class Pin(NamedTuple):
    name: str
    scenario: Scenario


def read_name(text: str) -> str:
    name = " ".join(text.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A pin's name must have 1 to {LONGEST_NAME} characters.", "pin")
    return name


def read_pin(text: str) -> Pin:
    name, mark, query = text.rpartition("~")
    if not mark:
        raise InputError(f"pin must be NAME~SCENARIO, not {quoted(text)}.", "pin")
    return Pin(read_name(name), read_scenario(query))


def spell_pin(pin: Pin) -> str:
    return f"{pin.name}~{write_scenario(pin.scenario).replace('~', '%7E')}"


def with_pin(pins: tuple[Pin, ...], pin: Pin) -> tuple[Pin, ...]:
    if len(pins) == MOST_PINS:
        raise InputError(f"At most {MOST_PINS} scenarios can be pinned; remove one first.", "pin")
    return (*pins, pin)
