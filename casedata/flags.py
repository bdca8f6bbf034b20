"""Point out what in a series would mislead a fit. The values themselves are never changed."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from casedata.grid import Indices
from casedata.periods import GAP, SKIPPED, SUMMED, Timing, periods_of, usual_step
from casedata.remarks import Remark, Remedy

_RISING_SHARE = 0.85  # Of the changes in a running total; the rest are corrections.
_FINAL_SHARE = 0.8  # Of its largest value, where a running total ends.
_LEAST_POINTS = 3
_CODES = (-88, -99, -888, -999, -9999, -99999)


@dataclass(frozen=True, eq=False)
class Flag:
    """A remark on a series, and the times that it concerns.

    docs/data-files.md lists the kinds.
    """

    kind: str
    text: str
    times: NDArray[Any] = field(default_factory=lambda: np.empty(0))
    remedy: Remedy | None = None

    @property
    def remark(self) -> Remark:
        return Remark(self.text, self.remedy)


@dataclass(frozen=True)
class Timeline:
    times: NDArray[Any]  # Rising; datetime64[D] or float64.

    def label(self, step: int) -> str:
        return format_time(self.times[step])

    def flag(self, kind: str, what: str, steps: Indices, doubt: Remark | None = None) -> Flag:
        more = f" and {len(steps) - 1:,} more" if len(steps) > 1 else ""
        text = f"{what}: at {self.label(steps[0])}{more}."
        if doubt:
            return Flag(kind, f"{text} {doubt.text}", self.times[steps], doubt.remedy)
        return Flag(kind, text, self.times[steps])


def format_number(number: float) -> str:
    """The shortest exact spelling; nothing for a missing value."""
    return "" if np.isnan(number) else repr(float(number) + 0.0).removesuffix(".0")


def format_time(time: Any) -> str:
    return str(time) if isinstance(time, np.datetime64) else format_number(time)


def is_running_total(values: NDArray[np.float64]) -> bool:
    """Whether a series looks cumulative, leaving aside the zeros of days with no report."""
    reported = values[values > 0]
    if len(reported) < _LEAST_POINTS or reported[-1] < _FINAL_SHARE * reported.max():
        return False
    changes = np.diff(reported)
    rises, drops = np.count_nonzero(changes > 0), np.count_nonzero(changes < 0)
    # A short total may have one correction, if it is small.
    is_one_correction = drops == 1 and rises >= 2 and -changes.min() <= 0.1 * reported.max()
    return bool(rises and (rises >= _RISING_SHARE * (rises + drops) or is_one_correction))


def stop_of_reporting(values: NDArray[np.float64]) -> int | None:
    """The position from which a running total is 0 to the end, if it is."""
    positive = np.flatnonzero(values > 0)
    if not len(positive):
        return None
    zeros = np.flatnonzero(values[positive[-1] :] == 0)
    return int(positive[-1] + zeros[0]) if len(zeros) and is_running_total(values) else None


def inspect(timeline: Timeline, values: NDArray[np.float64], timing: Timing) -> list[Flag]:
    flags = []
    stop = stop_of_reporting(values)
    if stop is not None:
        message = (
            f"The running total is 0 from {timeline.label(stop)} on, so reporting probably "
            "stopped; end the fit before then."
        )
        flags.append(Flag("stopped", message, timeline.times[stop:]))
    coded = _code_for_missing(values)
    known = np.flatnonzero(~(np.isnan(values) | coded)[:stop])
    drops = np.zeros(len(values), dtype=bool)
    drops[known[1:]] = (np.diff(values[known]) < 0) & is_running_total(values)
    times, periods = timeline.times.astype(np.float64), periods_of(timeline.times, values, timing)
    resumes = np.append(False, np.diff(times) > GAP * usual_step(times)) & ~periods.is_summed
    as_code = Remark("If so,", Remedy("missing", (format_number(values[coded.argmax()]),)))
    if_own = Remark("If it covers only its own row,", Remedy("gaps", (SKIPPED,)))
    if_summed = Remark("If a new count there covers the whole gap,", Remedy("gaps", (SUMMED,)))
    for kind, what, steps, doubt in (
        ("code", f"{values[coded.argmax()]:g} may be a code for a missing value", coded, as_code),
        ("negative", "Negative values, probably corrections", (values < 0) & ~coded, None),
        ("drop", "The running total falls, probably by a correction", drops, None),
        ("missing", "Values are missing, and not taken as 0", np.isnan(values), None),
        ("gap", "The rows resume after a gap", resumes, if_summed),
        (
            "rhythm",
            "Reports come less often, so a new count covers all the time since the last",
            periods.is_summed & (timing.gaps is None),
            if_own,
        ),
    ):
        if steps.any():
            flags.append(timeline.flag(kind, what, np.flatnonzero(steps), doubt))
    return flags


def _code_for_missing(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Corrections differ from each other; a code such as -99 or 9999 is always the same."""
    negative = values[values < 0]
    if len(set(negative.tolist())) == 1 and (len(negative) > 2 or negative[0] in _CODES):
        return values < 0
    top = np.nanmax(values, initial=0)
    is_nines = top >= 999 and set(format_number(top)) == {"9"}
    stands_out = is_nines and top > 3 * values[values < top].max(initial=0)
    return np.asarray(values == top if stands_out else np.zeros(len(values), dtype=bool))
