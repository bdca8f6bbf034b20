"""What the fixed-step schemes share: an even grid, sums over the history, and their result."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.jit import compiled_sums
from solvers.problem import Problem

# Values this many times the whole start and inflow mean that a scheme has blown up.
BLOWN_UP = 1e6


class Grid(NamedTuple):
    times: Floats
    parameters: Floats  # one row a time


def even_grid(problem: Problem, step: float) -> Grid:
    """It reaches the horizon, or just past it."""
    times = np.arange(max(1, math.ceil(problem.horizon / step - 1e-9)) + 1, dtype=np.float64) * step
    periods = np.searchsorted(problem.breaks, times + 1e-9 * step, side="right") - 1
    return Grid(times, problem.parameters[periods])


def trapezoid_weights(q: float, step: float, steps: int) -> tuple[Floats, Floats]:
    """The product trapezoid rule for I^q at step n: the weights by age, and f₀'s by n."""
    k = np.arange(steps + 1.0)
    by_age = (k + 1) ** (q + 1) + np.abs(k - 1) ** (q + 1) - 2 * k ** (q + 1)
    by_age[0] = 1
    of_first = np.abs(k - 1) ** (q + 1) - (k - 1 - q) * k**q
    of_first[0] = 0
    scale = step**q / math.gamma(q + 2)
    return scale * by_age, scale * of_first


@compiled_sums
def history(backwards: Floats, series: Floats, first: int, last: int, youngest: int) -> float:
    """Σ weight[youngest + last − k] · series[k] for k from first to last.

    The weights come reversed, so that both arrays are read forwards.
    """
    terms = series[first : last + 1]
    weights = backwards[backwards.size - youngest - terms.size :]
    total = 0.0
    for k in range(terms.size):
        total += weights[k] * terms[k]
    return total


@dataclass(frozen=True)
class GridSolution:
    """Linear between the steps. It ends at the last step before a blow-up."""

    times: Floats
    values: Floats  # by time and component
    end: float

    @property
    def size(self) -> int:
        return self.times.nbytes + self.values.nbytes

    def at(self, times: Floats) -> Floats:
        return np.column_stack([np.interp(times, self.times, column) for column in self.values.T])

    def peak(self, components: list[int]) -> tuple[float, float]:
        times = np.append(self.times[self.times < self.end], self.end)
        heights = np.interp(times, self.times, self.values[:, components].sum(axis=1))
        return float(times[heights.argmax()]), float(heights.max())


def grid_solution(problem: Problem, grid: Grid, values: Floats) -> GridSolution:
    inflow = problem.parameters.max(initial=0) * problem.horizon
    sound = (np.abs(values) <= BLOWN_UP * (1 + problem.start.sum() + inflow)).all(axis=1)
    if sound.all():
        return GridSolution(grid.times, values, problem.horizon)
    count = max(1, int(sound.argmin()))
    return GridSolution(grid.times[:count], values[:count], float(grid.times[count - 1]))
