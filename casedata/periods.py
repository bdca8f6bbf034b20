"""A row is a period with a length: what it covers, given its time and those of its neighbours."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

DAY, WEEK, MONTH, QUARTER, YEAR = "day", "week", "month", "quarter", "year"
DAYS_IN = {DAY: 1.0, WEEK: 7.0, MONTH: 365.25 / 12, QUARTER: 365.25 / 4, YEAR: 365.25}
MONTHS_IN = {MONTH: 1, QUARTER: 3, YEAR: 12}
FIRST, LAST = "first", "last"
SUMMED, SKIPPED = "summed", "skipped"
GAP = 1.5  # Times the usual step, which lets months differ in length.

_LEAST_RUN = 3  # Equal long steps in a row are a slower rhythm, and no longer gaps.
_LEAST_BATCH = 14  # A smaller count after six zeros may well be that of one day.


class Timing(NamedTuple):
    """How the times of a file stand for periods."""

    period: str | None = None  # The length of a dated row, or the unit of plain times.
    dated_by: str = LAST  # Whether a row's time is the first or the last of its period.
    gaps: str | None = None  # None sums only over a steady slower rhythm.


class Periods(NamedTuple):
    """For each row, in days from 1970 or in the file's unit."""

    begins: Floats
    ends: Floats
    is_report: NDArray[np.bool_]  # False if empty, or a 0 that only pads a weekly report.
    is_summed: NDArray[np.bool_]  # Whether it reaches back over a gap.


def usual_step(times: Floats) -> float:
    steps = np.diff(times)
    return float(np.quantile(steps, 0.5, method="lower")) if len(steps) else 1.0


def months_later(first_days: NDArray[Any], months: int | NDArray[Any]) -> NDArray[Any]:
    """Keeps the day of the month."""
    month = first_days.astype("datetime64[M]")
    return np.asarray((month + months).astype("datetime64[D]") + (first_days - month))


def periods_of(times: NDArray[Any], values: Floats, timing: Timing) -> Periods:
    begins, ends = _own_periods(times, timing)
    is_report = ~np.isnan(values)
    is_summed = np.zeros(len(times), dtype=bool)
    if timing.gaps == SKIPPED:
        return Periods(begins, ends, is_report, is_summed)
    if timing.period in (None, DAY):
        is_report &= ~padding(ends, values)
    reports = np.flatnonzero(is_report)
    later, steps = reports[1:], np.diff(ends[reports])
    follows_gap = steps > GAP * (ends - begins)[later]
    if timing.gaps != SUMMED:
        # A row that names its period, such as 2021-W05, says itself what it covers.
        follows_gap &= _in_steady_run(steps) & (timing.dated_by == LAST)
    is_summed[later[follows_gap]] = True
    begins[is_summed] = ends[reports[:-1]][follows_gap]
    if timing.dated_by == LAST and len(steps) and (follows_gap & _in_steady_run(steps))[0]:
        begins[reports[0]] = ends[reports[0]] - steps[0]
    return Periods(begins, ends, is_report, is_summed)


def _own_periods(times: NDArray[Any], timing: Timing) -> tuple[Floats, Floats]:
    """Before any gap is bridged."""
    own, has_dates = times.astype(float), times.dtype.kind == "M"
    if has_dates and timing.period in MONTHS_IN:
        months = MONTHS_IN[timing.period]
        if timing.dated_by == FIRST:
            return own, months_later(times, months).astype(float)
        return months_later(times + 1, -months).astype(float) - 1, own
    usual = usual_step(own)
    if timing.dated_by == FIRST:
        return own, own + (DAYS_IN[timing.period] if has_dates and timing.period else usual)
    if has_dates and timing.period:
        return own - DAYS_IN[timing.period], own
    steps = np.diff(own)
    lengths = np.where(steps > GAP * usual, usual, steps)
    return own - np.append(lengths[0] if len(steps) else usual, lengths), own


def _runs_of(marks: NDArray[np.bool_], length: int) -> NDArray[np.bool_]:
    """The marks that stand in a run of at least this length."""
    runs = np.cumsum(~marks)
    return np.asarray(marks & (np.bincount(runs, marks)[runs] >= length))


def _in_steady_run(steps: Floats) -> NDArray[np.bool_]:
    """With the shorter step that may lead into such a run."""
    if len(steps) < _LEAST_RUN:
        return np.zeros(len(steps), dtype=bool)
    pairs = _runs_of(np.isclose(steps[1:], steps[:-1], rtol=0.11), _LEAST_RUN - 1)
    steady = np.append(pairs, False) | np.append(False, pairs)
    return np.asarray(steady | np.append(steady[1:] & (steps[:-1] < steps[1:]), False))


def padding(ends: Floats, values: Floats) -> NDArray[np.bool_]:
    """The zeros of a daily table that has turned to one report a week."""
    counts = np.flatnonzero(np.nan_to_num(values) != 0)
    is_weekly = (np.diff(counts) == 7) & (np.diff(ends[counts]) == 7)
    weeks = _runs_of(is_weekly & (values[counts[1:]] >= _LEAST_BATCH), _LEAST_RUN)
    return np.isin(np.arange(len(values)), counts[1:][weeks, None] - np.arange(1, 7))
