"""The text of a change, `KEY,FROM,TO,FACTOR` or `…,=VALUE`, and of a schedule, `…,V1,V2,…`."""

import math
from dataclasses import replace

from models.declaration.model import Model, link_key
from models.errors import InputError
from models.limits import MOST_CHANGES, MOST_DAYS, MOST_PERIODS
from models.numbers import listed_keys, quoted, read_number, spell
from models.scenario.scenario import Change, Scenario

CHANGE, SCHEDULE = "change", "schedule"  # their link keys
SCHEDULE_FORM = "schedule must be KEY,FROM,TO,V1,V2,…, as in beta,0,90,0.001,0.002"


def read_changeable_key(text: str, model: Model, field: str) -> str:
    """The parameter's own key."""
    if text == "alpha":
        raise InputError(f"{field} cannot name alpha: the order is fixed in time.", field)
    key = text.removeprefix("p.")
    if key not in model.keys:
        allowed = listed_keys([link_key(model, known) for known in model.keys])
        raise InputError(f"{field} names {quoted(key)}, which is not one of {allowed}.", field)
    if key not in model.changeable_keys:
        what = "an order" if key in model.order_keys else "the shape of a stay"
        raise InputError(f"{field} cannot name {key}: {what} is fixed in time.", field)
    return key


def _read_period(first: str, last: str, text: str, kind: str) -> tuple[float, float]:
    start = read_number(first, kind, 0, MOST_DAYS, f"The first day of a {kind}")
    is_for_good = kind == CHANGE and not last
    end = math.inf if is_for_good else read_number(last, kind, name=f"The last day of a {kind}")
    if end <= start:
        raise InputError(f"A {kind} must end after it starts, unlike {quoted(text)}.", kind)
    return start, end


def _read_change(text: str, model: Model) -> Change:
    parts = [part.strip() for part in text.split(",")]
    if len(parts) != 4:
        raise InputError(
            f"change must be KEY,FROM,TO,FACTOR, as in beta,30,90,0.5, not {quoted(text)}.", CHANGE
        )
    key, first, last, amount = parts
    key, (start, end) = (
        read_changeable_key(key, model, CHANGE),
        _read_period(first, last, text, CHANGE),
    )
    sets = amount.startswith("=")
    name = "The value of a change" if sets else "The factor of a change"
    return Change(key, start, end, read_number(amount.removeprefix("="), CHANGE, name=name), sets)


def _read_schedule(text: str, model: Model) -> Change:
    parts = [part.strip() for part in text.split(",")]
    if len(parts) < 4:
        raise InputError(
            f"{SCHEDULE_FORM}, not {quoted(text)}.",
            SCHEDULE,
        )
    key, first, last, *amounts = parts
    if len(amounts) > MOST_PERIODS:
        raise InputError(f"A schedule may have at most {MOST_PERIODS} values.", SCHEDULE)
    key = read_changeable_key(key, model, SCHEDULE)
    values = (
        read_number(amount, SCHEDULE, name=f"Value {k} of the schedule")
        for k, amount in enumerate(amounts, 1)
    )
    return Change.scheduled(key, *_read_period(first, last, text, SCHEDULE), values)


READERS = {CHANGE: _read_change, SCHEDULE: _read_schedule}


def with_change(scenario: Scenario, kind: str, text: str) -> Scenario:
    if len(scenario.changes) == MOST_CHANGES:
        raise InputError(f"A scenario may have at most {MOST_CHANGES} changes.", kind)
    return replace(scenario, changes=(*scenario.changes, READERS[kind](text, scenario.model)))


def kind_of(change: Change) -> str:
    return SCHEDULE if change.values else CHANGE


def spell_change(change: Change, model: Model) -> str:
    end = "" if change.end == math.inf else spell(change.end)
    amount = ",".join(map(spell, change.values)) or ("=" if change.sets else "") + spell(
        change.amount
    )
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
