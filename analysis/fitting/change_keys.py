"""A scenario's changes as free numbers: `change.1` is a factor or value, `change.1.start` a day."""

import re
from collections.abc import Mapping
from dataclasses import replace

from models.errors import InputError
from models.scenario.scenario import Change, Scenario

_KEY = re.compile(r"change\.([1-9]\d?)(\.start)?")


def is_change(key: str) -> bool:
    return _KEY.fullmatch(key) is not None


def is_day(key: str) -> bool:
    return is_change(key) and key.endswith(".start")


def keys_of_change(number: int) -> tuple[str, str]:
    """Of its amount and its first day. The first change has the number 1."""
    return f"change.{number}", f"change.{number}.start"


def change_named(scenario: Scenario, key: str) -> Change:
    number = int(key.split(".")[1])
    if number > len(scenario.changes):
        raise InputError(
            f"{key} is free, but the scenario has no change number {number}; add one, as with "
            "change=beta,30,,0.5.",
            "free",
        )
    return scenario.changes[number - 1]


def number_of(scenario: Scenario, key: str) -> float:
    """As `Scenario.get`, for these keys too."""
    if not is_change(key):
        return scenario.get(key)
    change = change_named(scenario, key)
    return change.start if is_day(key) else change.amount


def with_changes(scenario: Scenario, numbers: Mapping[str, float]) -> Scenario:
    """Other keys are passed over."""
    changes = []
    for number, change in enumerate(scenario.changes, 1):
        amount, start = keys_of_change(number)
        changes.append(
            replace(
                change,
                amount=float(numbers.get(amount, change.amount)),
                start=float(numbers.get(start, change.start)),
            )
        )
    return replace(scenario, changes=tuple(changes))


def change_titles(scenario: Scenario) -> dict[str, str]:
    titles: dict[str, str] = {}
    for number, change in enumerate(scenario.changes, 1):
        amount, start = keys_of_change(number)
        what = f"{'value of' if change.sets else 'factor on'} {scenario.model.symbol(change.key)}"
        titles |= {
            amount: f"Change {number}: {what}",
            start: f"Change {number}: first {scenario.model.period}",
        }
    return titles


def moved_earlier(scenario: Scenario, days: float) -> Scenario:
    """With every change that many days sooner, though not before day 0."""
    moved = (
        replace(change, start=max(change.start - days, 0.0), end=change.end - days)
        for change in scenario.changes
    )
    return replace(scenario, changes=tuple(change for change in moved if change.end > 0))
