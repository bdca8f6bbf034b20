"""The entry to the default solver, and its result."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats
from solvers.problem import Problem
from solvers.radau.control import STEP_BUDGET, TOLERANCE, Control, Status
from solvers.radau.dense import find_peak, interpolate
from solvers.radau.integrator import integrate
from solvers.stopping import run_stoppable


@dataclass(frozen=True)
class AdaptiveSolution:
    status: Status
    end: float
    times: Floats
    knots: Floats

    @property
    def steps(self) -> int:
        return len(self.knots)

    @property
    def size(self) -> int:
        return self.times.nbytes + self.knots.nbytes

    def at(self, times: Floats) -> Floats:
        if not self.steps:
            raise ValueError("nothing was solved")
        return interpolate(self.times, self.knots, np.ascontiguousarray(times, dtype=float))

    def peak(self, components: list[int]) -> tuple[float, float]:
        if not self.steps:
            raise ValueError("nothing was solved")
        if len(components) == 1:
            return find_peak(self.times, self.knots, components[0], self.end)
        summed = np.ascontiguousarray(self.knots[:, :, components].sum(axis=2, keepdims=True))
        return find_peak(self.times, summed, 0, self.end)


def solve(
    problem: Problem,
    tolerance: float = TOLERANCE,
    budget: int = STEP_BUDGET,
    non_negative: bool = True,
) -> AdaptiveSolution:
    """With `non_negative`, stop where a component would fall below zero."""
    horizon, control = float(problem.horizon), Control(tolerance, budget, non_negative)
    status, times, knots = run_stoppable(integrate, problem._replace(horizon=horizon), control)
    end = horizon if status == Status.SOLVED else min(horizon, float(times[-1]))
    return AdaptiveSolution(status, end, times, knots)
