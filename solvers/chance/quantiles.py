"""Quantiles of any number of runs, in the memory of the first few.

The first runs are kept, sorted, as marks. Each later value is only counted at the mark that it
does not pass. Counts add up alike in any order, so the threads do not matter.
"""

import math
import threading
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats, Integers
from solvers.jit import compiled_long
from solvers.stopping import run_stoppable


@compiled_long
def _count(marks: Floats, counts: NDArray[np.int32], values: Floats, stop: Integers) -> None:
    for row in range(marks.shape[0]):
        if stop[0]:
            return
        last, place = np.nan, 0
        for k in range(values.shape[1]):
            if values[row, k] != last:
                last, place, span = values[row, k], 0, marks.shape[1]
                while span > 1:
                    half = span >> 1
                    place += half * (marks[row, np.uint64(place + half - 1)] < last)
                    span -= half
            counts[row, place] += 1


class Quantiles:
    """Values have their runs on the last axis. The first are sorted in place."""

    def __init__(self, first: Floats) -> None:
        first.sort()
        self._shape, self._marks = first.shape[:-1], first.reshape(-1, first.shape[-1])
        self._counts = np.ones(self._marks.shape, dtype=np.int32)
        self._runs, self._lock = first.shape[-1], threading.Lock()

    def add(self, values: Floats) -> None:
        with self._lock:
            run_stoppable(_count, self._marks, self._counts, values.reshape(-1, values.shape[-1]))
            self._runs += values.shape[-1]

    def at(self, shares: Sequence[float]) -> Floats:
        """For each share, the least mark that so many of all the runs do not pass."""
        reached, rows = self._counts.cumsum(axis=1, dtype=np.int32), np.arange(len(self._marks))
        needed = (math.ceil(round(share * self._runs, 6)) for share in shares)
        places = ((reached >= count).argmax(axis=1) for count in needed)
        return np.array([self._marks[rows, place].reshape(self._shape) for place in places])
