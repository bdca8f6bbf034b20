"""Many solves in one compiled call, which keeps only a summary of each."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled_long
from solvers.problem import Problem
from solvers.program import Program
from solvers.radau.control import Control, Status
from solvers.radau.dense import add_up, find_peak, interpolate
from solvers.radau.integrator import integrate

NO_PEAK = -1


class Batch(NamedTuple):
    """Problems with one program, set of breaks and horizon. The rest has a row for each."""

    program: Program
    starts: Floats
    breaks: Floats
    parameters: Floats
    forms: Floats
    horizon: float


class Summary(NamedTuple):
    """What to keep of each solution: sums of its components, a row of weights for each."""

    times: Floats
    sums: Floats
    peak_of: int = NO_PEAK  # one of the sums


@compiled_long
def solve_many(
    batch: Batch, summary: Summary, control: Control, stop: Integers
) -> tuple[Floats, Floats]:
    """The time and height of each member's peak, and its values by time and sum.

    A member that cannot be solved is NaN.
    """
    count, (wanted, sums, peak_of) = batch.starts.shape[0], summary
    peaks, curves = np.empty((count, 2)), np.empty((count, wanted.size, sums.shape[0]))
    peaks.fill(np.nan)
    curves.fill(np.nan)
    for k in range(count):
        if stop[0]:
            break
        start, parameters, forms = batch.starts[k], batch.parameters[k], batch.forms[k]
        problem = Problem(batch.program, start, batch.breaks, parameters, forms, batch.horizon)
        status, times, knots = integrate(problem, control, stop)
        if status != Status.SOLVED:
            continue
        summed = add_up(knots, sums)
        if peak_of != NO_PEAK:
            peaks[k, 0], peaks[k, 1] = find_peak(times, summed, peak_of, batch.horizon)
        values = interpolate(times, summed, wanted)
        for row in range(wanted.size):
            for column in range(sums.shape[0]):
                curves[k, row, column] = values[row, column]
    return peaks, curves
