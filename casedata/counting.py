"""A line list has a row for each case. Count them, or add up a column, for each period."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from casedata.flags import format_time
from casedata.periods import DAYS_IN, MONTHS_IN, Floats, months_later
from models.errors import InputError

_MOST_PERIODS = 100_000


def counted(
    times: NDArray[Any], amounts: Floats, period: str | None
) -> tuple[NDArray[Any], Floats]:
    """Every period from the first time to the last, and its sum: 0 if it has no row."""
    has_dates = times.dtype.kind == "M"
    first, last = times.min(), times.max()
    step = int(DAYS_IN[period]) if has_dates and period else 1
    if (last - first).astype(float) > _MOST_PERIODS * step or abs(last.astype(float)) > 1e15:
        raise InputError(
            f"The times run from {format_time(first)} to {format_time(last)}, which is too long "
            "to count each day; correct the one that is mistyped.",
            "time_column",
        )
    if has_dates and period in MONTHS_IN:
        months = np.arange(0, (last - first).astype(int) // 28 + 1, MONTHS_IN[period])
        starts = months_later(np.repeat(first, len(months)), months)
        starts = starts[starts <= last]
    else:
        starts = (
            np.arange(first, last + 1, step) if has_dates else np.arange(first // 1, last // 1 + 1)
        )
    return starts, np.bincount(starts.searchsorted(times, "right") - 1, amounts).astype(float)
