"""Case data on the model's clock, each series matched to what it counts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from casedata import Series
from casedata.flags import stop_of_reporting
from casedata.meanings import DEATHS, LEVEL, NEW, RECOVERED, TOTAL, Meaning
from casedata.periods import DAYS_IN, FIRST, padding
from models.declaration.model import TOTALS, Model
from models.errors import InputError
from models.limits import LARGEST_VALUE, MOST_DAYS, MOST_OUTPUT_TIMES
from models.numbers import quoted, read_number
from solvers.arrays import Floats

LARGE_COUNT = 50


class Target(NamedTuple):
    """`X` is the number in a compartment, `total.X` all who have entered it, `new.X` its new ones.

    `infections` and `deaths` may stand for X in the last two, and a named series in the first.
    """

    kind: str
    name: str

    @property
    def key(self) -> str:
        return f"{self.kind}.{self.name}" if self.kind else self.name

    def is_series_of(self, model: Model) -> bool:
        return self.kind == LEVEL and self.name in model.show


def flows_into(model: Model, name: str) -> list[bool]:
    if name in model.members:
        entered = {model.names[k] for k in model.members[name]}
        return [flow.target in entered for flow in model.flows]
    return model.totals[name]


def targets(model: Model) -> dict[str, str]:
    """A label for each key."""
    labels = {n: f"{model.compartment(n).label} ({n}): how many now" for n in model.members}
    labels |= {name: f"{name}: its value now" for name in model.show}
    counted = {n: n[0].upper() + n[1:].replace(".", ", ") for n in (*TOTALS, *model.totals)}
    counted |= {name: f"Entries into {name}" for name in model.members}
    for name, label in counted.items():
        if any(flows_into(model, name)):
            labels[f"{TOTAL}.{name}"] = f"{label}: running total"
            labels[f"{NEW}.{name}"] = f"{label}: new in each period"
    return labels


def read_target(text: str, model: Model, field: str) -> Target:
    if text not in targets(model):
        known = ", ".join(targets(model))
        raise InputError(f"{quoted(text)} cannot be observed; choose from {known}.", field)
    if text in model.members or text in model.show:
        return Target(LEVEL, text)
    return Target(*text.split(".", 1))


def target_for(meaning: Meaning, model: Model) -> str:
    """The key of the target that a column of this meaning stands for."""
    recovered = "R" if "R" in model.members else model.watch
    name = {DEATHS: "deaths", RECOVERED: recovered}.get(meaning.subject, "infections")
    if meaning.kind == LEVEL:
        name = {DEATHS: "D", RECOVERED: recovered}.get(meaning.subject, model.watch)
    wanted = Target(meaning.kind, name).key
    return wanted if wanted in targets(model) else model.watch


@dataclass(frozen=True, eq=False)
class Observation:
    target: Target
    column: str
    days: Floats  # since day 0; of a count, the end of its period
    values: Floats
    since: Floats  # where the period of each count begins
    base: float  # of a running total: what was reported by day 0
    reported: float = 1.0  # the fraction of the true number that the data count
    is_dated_first: bool = False  # the file names each period by its first day
    is_differenced: bool = False  # the values are the increments of the file's

    @property
    def is_count(self) -> bool:
        """Whether each value belongs to a period, and not to a moment."""
        return self.target.kind == NEW or self.is_differenced

    @property
    def dated(self) -> Floats:
        """The days by which the file knows the rows."""
        return self.since if self.is_count and self.is_dated_first else self.days

    @property
    def name(self) -> str:
        return f"{self.column} (increments)" if self.is_differenced else self.column

    def where(self, kept: NDArray[np.bool_]) -> "Observation":
        return replace(self, days=self.days[kept], values=self.values[kept], since=self.since[kept])

    @property
    def is_missed_report(self) -> NDArray[np.bool_]:
        """A lone 0 between large counts, which the next one does not make up for."""
        padded = np.pad(self.values, (1, 2))
        before, after, later = padded[:-3], padded[2:-1], padded[3:]
        is_lone = (self.values == 0) & (np.minimum(before, after) >= LARGE_COUNT)
        return np.asarray(is_lone & (after < 1.5 * np.maximum(before, later)))

    def increments(self) -> "Observation":
        """A running total carries each error on, while its increments err one by one."""
        known = self.where(np.arange(len(self.days)) < (stop_of_reporting(self.values) or np.inf))
        known = known.where(~padding(known.days, np.diff(known.values, prepend=np.nan)))
        values = np.diff(known.values)
        if not (values > 0).any():
            raise InputError(
                f"{quoted(self.column)} does not rise between the chosen dates.", "start"
            )
        return replace(
            self, days=known.days[1:], values=values, since=known.days[:-1], base=0.0,
            is_differenced=True,
        )  # fmt: skip


class Clock(NamedTuple):
    """Turns the file's times into the model's, which the fit calls days whatever their unit."""

    zero: Any  # a date, or a number in the file's unit
    unit: float  # the model's units in one of the file's; that of dates is a day
    period: str = "day"  # the model's unit

    def days(self, times: Any) -> Floats:
        """Dates may be given as days from 1970."""
        return (np.asarray(times).astype(float) - np.asarray(self.zero).astype(float)) * self.unit

    def spell(self, day: float) -> str:
        """As the file would: to the nearest date, or in its unit."""
        if self.has_dates:
            return str(self.zero + np.timedelta64(round(day / self.unit), "D"))
        return f"{self.zero + day / self.unit:.10g}"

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

    def by_increments(self, levels: Collection[str] = ()) -> "Data":
        """For the running totals, and for these compartments."""
        observations = (
            one.increments()
            if not one.is_count and (one.target.kind == TOTAL or one.target.name in levels)
            else one
            for one in self.observations
        )
        return Data(tuple(observations), self.clock)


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
    periods, dated = series.periods, clock.days(series.times)
    since, days = (
        clock.days(periods.begins),
        dated if target.kind == LEVEL else clock.days(periods.ends),
    )
    known = periods.is_report if target.kind == NEW else ~np.isnan(series.values)
    earlier = series.values[known & (days <= 0)]
    base = float(earlier[-1]) if target.kind == TOTAL and len(earlier) else 0.0
    is_first = series.timing.dated_by == FIRST
    whole = Observation(target, series.name, days, series.values, since, base, 1.0, is_first)
    # Rounding must not put the first period of fractional times before day 0.
    is_inside = ((since if target.kind == NEW else days) > -1e-6) & (dated < last + 1e-6)
    kept = replace(whole, days=days.clip(0), since=since.clip(0)).where(known & is_inside)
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


def _first_time(target: Target, series: Series) -> Any:
    """A week's running total is that of its end."""
    end = series.periods.ends[0]
    if target.kind != TOTAL:
        return series.times[0]
    return np.datetime64(int(end), "D") if series.has_dates else end


def _check_together(matched: Sequence[tuple[Target, Series]]) -> None:
    for (target, one), (other_target, other) in combinations(matched, 2):
        if (one.has_dates, one.unit) != (other.has_dates, other.unit):
            raise InputError(
                f"{quoted(one.name)} and {quoted(other.name)} have different kinds of time; give "
                "both as dates, or in one unit.",
                "observe",
            )
        if one.name == other.name and np.array_equal(one.values, other.values, equal_nan=True):
            raise InputError(
                f"{target.key} and {other_target.key} are both matched to the same rows of "
                f"{quoted(one.name)}; give each its own rows or column.",
                "observe",
            )


def align(
    matched: Sequence[tuple[Target, Series]],
    window: Window,
    reported: Mapping[str, float],
    period: str = "day",
) -> Data:
    """`reported` has the reporting fraction of any target, by its key.

    `period` is the model's unit of time, which is also that of plain numbers that name no unit.
    """
    _check_together(matched)
    has_dates, unit = matched[0][1].has_dates, matched[0][1].unit
    if not has_dates and matched[0][1].timing.period is None:
        unit = DAYS_IN[period]
    zero = min(_first_time(target, series) for target, series in matched)
    if window.start.strip():
        zero = _read_time(window.start, "start", has_dates)
    if window.unit.strip() and not has_dates:
        unit = read_number(window.unit, "unit", 1e-6, MOST_DAYS, "The days in a unit of time")
    clock, last = Clock(zero, unit / DAYS_IN[period], period), np.inf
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
