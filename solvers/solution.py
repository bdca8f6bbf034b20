"""What every method returns, and the entry to the default one."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from solvers.adaptive import SOLVED, STEP_BUDGET, TOLERANCE, integrate
from solvers.arrays import Floats
from solvers.dense import find_peak, interpolate
from solvers.operators import IntegralForm
from solvers.program import Program


class Problem(NamedTuple):
    program: Program
    start: Floats  # one value for each output of the program
    breaks: Floats  # rising times from 0, at which the parameters change
    parameters: Floats  # one row for each break
    form: IntegralForm
    horizon: float


class Solution(Protocol):
    @property
    def end(self) -> float:
        """The horizon, or the time at which the method had to stop."""

    def at(self, times: Floats) -> Floats:
        """Values by time and component, for times in [0, end]."""

    def peak(self, component: int) -> tuple[float, float]:
        """The time and value of a component's maximum."""


@dataclass(frozen=True)
class AdaptiveSolution:
    status: int
    end: float
    times: Floats
    knots: Floats

    @property
    def steps(self) -> int:
        return len(self.knots)

    def at(self, times: Floats) -> Floats:
        if not self.steps:
            raise ValueError("nothing was solved")
        return interpolate(self.times, self.knots, np.ascontiguousarray(times, dtype=float))

    def peak(self, component: int) -> tuple[float, float]:
        if not self.steps:
            raise ValueError("nothing was solved")
        return find_peak(self.times, self.knots, component, self.end)


def solve(
    problem: Problem,
    tolerance: float = TOLERANCE,
    budget: int = STEP_BUDGET,
    non_negative: bool = True,
) -> AdaptiveSolution:
    """With `non_negative`, stop where a component would fall below zero."""
    program, start, breaks, parameters, form, horizon = problem
    status, times, knots = integrate(
        program, start, breaks, parameters, *form, float(horizon), tolerance, budget, non_negative
    )
    end = float(horizon) if status == SOLVED else min(float(horizon), float(times[-1]))
    return AdaptiveSolution(status, end, times, knots)
