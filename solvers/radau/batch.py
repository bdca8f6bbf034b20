"""Many solves in one compiled call, which keeps only a summary of each."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled_long
from solvers.problem import Problem
from solvers.program import Program
from solvers.radau.control import Control, Status
from solvers.radau.dense import find_peak, interpolate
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
    """What to keep of each solution."""

    times: Floats
    components: Integers
    peak_of: int = NO_PEAK


@compiled_long
def solve_many(
    batch: Batch, summary: Summary, control: Control, stop: Integers
) -> tuple[Floats, Floats]:
    """The time and height of each member's peak, and its values by time and component.

    A member that cannot be solved is NaN.
    """
    count, (wanted, components, peak_of) = batch.starts.shape[0], summary
    peaks, curves = np.empty((count, 2)), np.empty((count, wanted.size, components.size))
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
        if peak_of != NO_PEAK:
            peaks[k, 0], peaks[k, 1] = find_peak(times, knots, peak_of, batch.horizon)
        values = interpolate(times, knots, wanted)
        for row in range(wanted.size):
            for column in range(components.size):
                curves[k, row, column] = values[row, components[column]]
    return peaks, curves
