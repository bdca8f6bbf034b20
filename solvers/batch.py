"""Many solves in one compiled call, which keeps only a summary of each."""

import numpy as np

from solvers.adaptive import SOLVED, integrate
from solvers.arrays import Floats, Integers
from solvers.dense import find_peak, interpolate
from solvers.jit import compiled
from solvers.program import Program


@compiled
def solve_many(
    program: Program, starts: Floats, breaks: Floats, schedules: Floats, forms: Floats,
    horizon: float, tolerance: float, budget: int, watch: int, wanted: Floats, columns: Integers,
    stop: Integers,
) -> tuple[Floats, Floats]:  # fmt: skip
    """The day and height of each member's peak, and its `columns` at the `wanted` times.

    A member that cannot be solved is NaN. A negative `watch` skips the peaks. Another thread
    may set `stop[0]` to abandon the members that remain.
    """
    count = starts.shape[0]
    peaks, curves = np.empty((count, 2)), np.empty((count, wanted.size, columns.size))
    peaks.fill(np.nan)
    curves.fill(np.nan)
    for member in range(count):
        if stop[0]:
            break
        c0, c1, q = forms[member, 0], forms[member, 1], forms[member, 2]
        # A literal True would make numba compile the integrator a second time.
        status, times, knots = integrate(
            program, starts[member], breaks, schedules[member], c0, c1, q, horizon, tolerance,
            budget, count > 0,
        )  # fmt: skip
        if status != SOLVED:
            continue
        if watch >= 0:
            peaks[member, 0], peaks[member, 1] = find_peak(times, knots, watch, horizon)
        values = interpolate(times, knots, wanted)
        for row in range(wanted.size):
            for k in range(columns.size):
                curves[member, row, k] = values[row, columns[k]]
    return peaks, curves
