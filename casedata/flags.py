"""Point out what in a series would mislead a fit. The values themselves are never changed."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from casedata.grid import Indices
from casedata.remarks import Remark, Remedy

_RISING_SHARE = 0.85  # Of the changes in a running total; the rest are corrections.
_FINAL_SHARE = 0.8  # Of its largest value, where a running total ends.
_LEAST_POINTS = 3
_GAP = 1.5  # Times the usual step, which lets months differ in length.


@dataclass(frozen=True, eq=False)
class Flag:
    """A remark on a series, and the times that it concerns.

    Kinds: negative, drop, stopped, missing, gap, summed, total, partial, repeated, assumed.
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

    def flag(self, kind: str, what: str, steps: Indices) -> Flag:
        more = f" and {len(steps) - 1:,} more" if len(steps) > 1 else ""
        return Flag(kind, f"{what}: at {self.label(steps[0])}{more}.", self.times[steps])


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


def inspect(timeline: Timeline, values: NDArray[np.float64]) -> list[Flag]:
    flags = []
    stop = stop_of_reporting(values)
    if stop is not None:
        message = (
            f"The running total is 0 from {timeline.label(stop)} on, so reporting probably "
            "stopped; end the fit before then."
        )
        flags.append(Flag("stopped", message, timeline.times[stop:]))
    known = np.flatnonzero(~np.isnan(values[:stop]))
    drops = known[1:][np.diff(values[known]) < 0] if is_running_total(values) else known[:0]
    intervals = np.diff(timeline.times).astype(np.float64)
    usual = np.quantile(intervals, 0.5, method="lower") if len(intervals) else 0
    for kind, what, steps in (
        ("negative", "Negative values, probably corrections", np.flatnonzero(values < 0)),
        ("drop", "The running total falls, probably by a correction", drops),
        ("missing", "Values are missing, and not taken as 0", np.flatnonzero(np.isnan(values))),
        ("gap", "The rows resume after a gap", np.flatnonzero(intervals > _GAP * usual) + 1),
    ):
        if len(steps):
            flags.append(timeline.flag(kind, what, steps))
    return flags
