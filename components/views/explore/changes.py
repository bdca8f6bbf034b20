"""Edits to the list of interventions."""

from dataclasses import replace

from components.page.edits import read_position
from models.numbers import read_number, spell
from models.scenario.changes import spell_change
from models.scenario.link import scenario_from, scenario_pairs
from models.scenario.scenario import Scenario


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
