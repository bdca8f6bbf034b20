"""Case data on the model's clock, each series matched to what it counts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from casedata import Series
from models.declaration.model import Model
from models.errors import InputError
from models.limits import LARGEST_VALUE, MOST_DAYS, MOST_OUTPUT_TIMES
from models.numbers import quoted, read_number
from solvers.arrays import Floats

LEVEL, TOTAL, NEW = "", "total", "new"
_GAP = 1.5  # times the usual step, which lets months differ in length


class Target(NamedTuple):
    """`X` is the number in a compartment, `total.X` all who have entered it, `new.X` its new ones.

    `infections` and `deaths` may stand for X in the last two.
    """

    kind: str
    name: str

    @property
    def key(self) -> str:
        return f"{self.kind}.{self.name}" if self.kind else self.name


def flows_into(model: Model, name: str) -> list[bool]:
    if name in model.names:
        return [flow.target == name for flow in model.flows]
    return [flow.infection if name == "infections" else flow.death for flow in model.flows]


def targets(model: Model) -> dict[str, str]:
    """A label for each key."""
    labels = {c.name: f"{c.label} ({c.name}): how many now" for c in model.compartments}
    counted = {"infections": "Infections", "deaths": "Deaths"}
    counted |= {name: f"Entries into {name}" for name in model.names}
    for name, label in counted.items():
        if any(flows_into(model, name)):
            labels[f"{TOTAL}.{name}"] = f"{label}: running total"
            labels[f"{NEW}.{name}"] = f"{label}: new in each period"
    return labels


def read_target(text: str, model: Model, field: str) -> Target:
    if text not in targets(model):
        known = ", ".join(targets(model))
        raise InputError(f"{quoted(text)} cannot be observed; choose from {known}.", field)
    kind, _, name = text.rpartition(".")
    return Target(kind, name)


@dataclass(frozen=True, eq=False)
class Observation:
    target: Target
    column: str
    days: Floats  # since day 0
    values: Floats
    since: Floats  # where the period of each new count begins
    base: float  # of a running total: what was reported by day 0
    reported: float = 1.0  # the fraction of the true number that the data count

    def where(self, kept: NDArray[np.bool_]) -> "Observation":
        return replace(self, days=self.days[kept], values=self.values[kept], since=self.since[kept])


class Clock(NamedTuple):
    """Turns the file's times into days."""

    zero: Any  # a date, or a number in the file's unit
    unit: float  # days in one of the file's units

    def days(self, times: Any) -> Floats:
        return np.asarray(times - self.zero).astype(float) * self.unit

    @property
    def has_dates(self) -> bool:
        return isinstance(self.zero, np.datetime64)


class Window(NamedTuple):
    """As the user typed them; empty for the first row, the last row and days."""

    start: str = ""
    until: str = ""
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Data:
    observations: tuple[Observation, ...]
    clock: Clock

    @property
    def last_day(self) -> float:
        return max(float(one.days[-1]) for one in self.observations)


def _read_time(text: str, field: str, has_dates: bool) -> Any:
    if not has_dates:
        name = f"The file's times are numbers, so {field}"
        return read_number(text, field, -LARGEST_VALUE, name=name)
    try:
        if len(text.strip()) == len("2020-02-24"):
            return np.datetime64(date.fromisoformat(text.strip()))
    except ValueError:
        pass
    raise InputError(f"{field} must be a date such as 2020-02-24, not {quoted(text)}.", field)


def _observation(target: Target, series: Series, clock: Clock, last: float) -> Observation:
    days = clock.days(series.times)
    steps = np.diff(days)
    usual = float(np.quantile(steps, 0.5, method="lower")) if len(steps) else clock.unit
    # After missing rows, a count is taken to cover one usual period and not the whole gap.
    since = days - np.append(usual, np.where(steps > _GAP * usual, usual, steps))
    known = ~np.isnan(series.values)
    earlier = series.values[known & (days <= 0)]
    base = float(earlier[-1]) if target.kind == TOTAL and len(earlier) else 0.0
    whole = Observation(target, series.name, days, series.values, since, base)
    kept = whole.where(known & ((since if target.kind == NEW else days) >= 0) & (days <= last))
    if not len(kept.days) or kept.values.max() <= 0:
        raise InputError(
            f"{quoted(series.name)} has no value above 0 between the chosen dates.", "start"
        )
    if kept.days[-1] > MOST_DAYS or len(kept.days) > MOST_OUTPUT_TIMES:
        raise InputError(
            f"A fit may cover at most {MOST_DAYS:,} days and {MOST_OUTPUT_TIMES:,} rows; "
            "choose nearer dates.",
            "until",
        )
    return kept


def align(
    matched: Sequence[tuple[Target, Series]], window: Window, reported: Mapping[str, float]
) -> Data:
    """`reported` has the reporting fraction of any target, by its key."""
    has_dates = matched[0][1].has_dates
    zero = min(series.times[0] for _, series in matched)
    if window.start.strip():
        zero = _read_time(window.start, "start", has_dates)
    unit = 1.0
    if window.unit.strip() and not has_dates:
        unit = read_number(window.unit, "unit", 1e-6, MOST_DAYS, "The days in a unit of time")
    clock, last = Clock(zero, unit), np.inf
    if window.until.strip():
        last = float(clock.days(_read_time(window.until, "until", has_dates)))
    observations = (
        replace(_observation(target, series, clock, last), reported=reported.get(target.key, 1.0))
        for target, series in matched
    )
    data = Data(tuple(observations), clock)
    if data.last_day <= 0:
        raise InputError("The data must go on after day 0; choose an earlier start.", "start")
    return data
