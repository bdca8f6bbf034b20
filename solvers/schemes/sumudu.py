"""Farman's Sumudu iteration (10): Picard iteration on the integral form, from y ≡ y0."""

from collections.abc import Iterator

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled_long
from solvers.problem import Problem
from solvers.program import Program, evaluate, load_parameters
from solvers.schemes.grid import GridSolution, even_grid, grid_solution, history, trapezoid_weights
from solvers.stopping import run_stoppable

AGREEMENT = 1e-3


@compiled_long
def _iterate(
    program: Program, start: Floats, times: Floats, parameters: Floats, backwards: Floats,
    of_first: Floats, c0: float, old: Floats, stop: Integers,
) -> Floats:  # fmt: skip
    registers, f = program.registers.copy(), np.empty(start.size)
    y, slopes = np.empty(old.shape), np.empty((start.size, times.size))
    for n in range(times.size):
        if stop[0]:
            break
        load_parameters(program, registers, parameters[n])
        evaluate(program, registers, times[n], old[n], f)
        for i in range(start.size):
            slopes[i, n] = f[i]
            past = of_first[n] * slopes[i, 0] + history(backwards, slopes[i], 1, n, 0)
            y[n, i] = start[i] + c0 * f[i] + past
    return y


def sumudu_iterates(problem: Problem, step: float) -> Iterator[GridSolution]:
    """Iterate 1, 2, 3 and so on, without end."""
    grid, (c0, c1, q) = even_grid(problem, step), problem.form
    by_age, of_first = trapezoid_weights(q, step, len(grid.times) - 1)
    weights = c1 * by_age[::-1], c1 * of_first
    values = np.tile(problem.start, (len(grid.times), 1))
    while True:
        values = run_stoppable(
            _iterate, problem.program, problem.start, *grid, *weights, c0, values
        )
        yield grid_solution(problem, grid, values)


def trusted_until(iterate: GridSolution, following: GridSolution) -> float:
    """The last time up to which one more iteration changes no value by more than AGREEMENT."""
    count = min(len(iterate.times), len(following.times))
    old, new = iterate.values[:count], following.values[:count]
    agreed = (np.abs(new - old) <= AGREEMENT * np.maximum.accumulate(np.abs(new))).all(axis=1)
    if agreed.all():
        return min(iterate.end, following.end)
    return float(iterate.times[max(0, int(agreed.argmin()) - 1)])
