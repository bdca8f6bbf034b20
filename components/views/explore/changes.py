"""Edits to the list of interventions."""

import re
from collections.abc import Mapping
from dataclasses import replace

from components.page.edits import read_position
from models.errors import InputError
from models.numbers import read_number, spell
from models.scenario.changes import CHANGE, SCHEDULE, kind_of, spell_change
from models.scenario.link import scenario_from, scenario_pairs
from models.scenario.scenario import Change, Scenario

PLAN = "change.plan"  # schedules with semicolons between, in place of any for the same parameters


def _with_field(change: str, field: str, text: str) -> str:
    if change.count(",") < 3:
        raise InputError("A change has a parameter, two days and an amount.", CHANGE)
    key, first, last, amount = change.split(",", 3)
    mark, amount = "=" if amount.startswith("=") else "", amount.removeprefix("=")
    fields = {"key": key, "first": first, "last": last, "mark": mark, "amount": amount}
    if field in ("first", "amount") or (field == "last" and text.strip()):
        text = spell(read_number(text, CHANGE, name="This"))  # it may have a decimal comma
    if field == "values":
        words = re.split(r",?\s+|;\s*", text.strip().rstrip(",;"))
        values = (read_number(w, SCHEDULE, name=f"Value {k}") for k, w in enumerate(words, 1))
        field, text = "amount", ",".join(map(spell, values))
    fields[field] = text
    return "{key},{first},{last},{mark}{amount}".format_map(fields)


def _same_strength(scenario: Scenario, change: Change, sets: bool) -> str:
    """The change's amount as a value, or as a factor."""
    usual = scenario.get(f"p.{change.key}")
    if sets == change.sets:
        return spell(change.amount)
    return spell(
        float(f"{change.amount * usual if sets else change.amount / usual if usual else 1:.6g}")
    )


def edit_changes(scenario: Scenario, edits: Mapping[str, str | None]) -> Scenario:
    """Checked only when all are made, since both ends of a change may move at once."""
    changes = [(kind_of(one), spell_change(one, scenario.model)) for one in scenario.changes]
    for key, text in ((key, text or "") for key, text in edits.items()):
        match key.split("."):
            case [_, "add"]:
                changes.append((CHANGE, text))
            case [_, "plan"]:
                new = {one.partition(",")[0]: (SCHEDULE, one) for one in text.split(";")}
                changes = [
                    (kind, one) for kind, one in changes
                    if kind != SCHEDULE or one.partition(",")[0] not in new
                ] + list(new.values())  # fmt: skip
            case [_, "remove"]:
                del changes[read_position(text, len(changes))]
            case [_, place, field]:
                k = read_position(place, len(changes))
                if field == "mark" and len(edits) == 1:
                    amount = _same_strength(scenario, scenario.changes[k], sets=text == "=")
                    changes[k] = changes[k][0], _with_field(changes[k][1], "amount", amount)
                changes[k] = changes[k][0], _with_field(changes[k][1], field, text)
    return scenario_from((*scenario_pairs(replace(scenario, changes=())), *changes))
