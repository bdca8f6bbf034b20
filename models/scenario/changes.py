"""The text of a change: `KEY,FROM,TO,FACTOR` or `KEY,FROM,TO,=VALUE`."""

import math

from models.declaration.model import Model, link_key
from models.errors import InputError
from models.limits import MOST_DAYS
from models.numbers import quoted, read_number, spell
from models.scenario.scenario import Change, Scenario


def read_change(text: str, model: Model) -> Change:
    parts = [part.strip() for part in text.split(",")]
    if len(parts) != 4:
        raise InputError(
            f"change must be KEY,FROM,TO,FACTOR, as in beta,30,90,0.5, not {quoted(text)}.",
            "change",
        )
    key, first, last, amount = parts
    if key == "alpha":
        raise InputError("change cannot name alpha: the order is fixed in time.", "change")
    key = key.removeprefix("p.")
    if key not in model.keys:
        allowed = ", ".join(link_key(model, known) for known in model.keys)
        raise InputError(f"change names {quoted(key)}, which is not one of {allowed}.", "change")
    start = read_number(first, "change", 0, MOST_DAYS, "The first day of a change")
    end = read_number(last, "change", name="The last day of a change") if last else math.inf
    if end <= start:
        raise InputError(f"A change must end after it starts, unlike {quoted(text)}.", "change")
    sets = amount.startswith("=")
    name = "The value of a change" if sets else "The factor of a change"
    return Change(key, start, end, read_number(amount.removeprefix("="), "change", name=name), sets)


def spell_change(change: Change, model: Model) -> str:
    end = "" if change.end == math.inf else spell(change.end)
    amount = ("=" if change.sets else "") + spell(change.amount)
    return f"{link_key(model, change.key)},{spell(change.start)},{end},{amount}"


def check_changed_values(scenario: Scenario) -> None:
    """Factors can carry a share past 1."""
    if not scenario.changes:
        return
    highest = scenario.schedule[1].max(axis=0).tolist()
    for parameter, value in zip(scenario.model.parameters, highest, strict=True):
        if not value <= min(parameter.maximum, 1e100):
            raise InputError(
                f"A change takes {parameter.key} to {value:.4g}, "
                f"but it can be at most {min(parameter.maximum, 1e100):g}.",
                "change",
            )
