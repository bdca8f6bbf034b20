"""Adams–Bashforth–Moulton with one correction (Diethelm, Ford and Freed), for Caputo."""

import math

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled_long, compiled_sums
from solvers.problem import Problem
from solvers.program import Program, evaluate, load_parameters
from solvers.schemes.grid import GridSolution, even_grid, grid_solution, trapezoid_weights
from solvers.stopping import run_stoppable


@compiled_sums
def _add_histories(slopes: Floats, n: int, first: Floats, second: Floats, sums: Floats) -> None:
    """Both weighted sums of slopes[:, 1:n], three series a pass: reading memory is the cost."""
    last = slopes.shape[0] - 1
    for i in range(0, last + 1, 3):
        j, k = min(i + 1, last), min(i + 2, last)
        a, b, c = slopes[i, 1:n], slopes[j, 1:n], slopes[k, 1:n]
        a1 = a2 = b1 = b2 = c1 = c2 = 0.0
        for m in range(a.size):
            a1, b1, c1 = a1 + first[m] * a[m], b1 + first[m] * b[m], c1 + first[m] * c[m]
            a2, b2, c2 = a2 + second[m] * a[m], b2 + second[m] * b[m], c2 + second[m] * c[m]
        sums[0, i], sums[0, j], sums[0, k] = a1, b1, c1
        sums[1, i], sums[1, j], sums[1, k] = a2, b2, c2


@compiled_long
def _march(
    program: Program, start: Floats, times: Floats, parameters: Floats, rectangle: Floats,
    trapezoid: Floats, of_first: Floats, stop: Integers,
) -> Floats:  # fmt: skip
    registers, f = program.registers.copy(), np.empty(start.size)
    y, slopes = np.empty((times.size, start.size)), np.empty((start.size, times.size))
    sums, steps = np.empty((2, start.size)), times.size - 1
    for i in range(start.size):
        y[0, i] = start[i]
    for n in range(times.size):
        if stop[0]:
            break
        load_parameters(program, registers, parameters[n])
        if n > 0:
            _add_histories(slopes, n, rectangle[steps - n + 1 :], trapezoid[steps - n + 1 :], sums)
            for i in range(start.size):
                y[n, i] = start[i] + rectangle[steps - n] * slopes[i, 0] + sums[0, i]
            evaluate(program, registers, times[n], y[n], f)
            for i in range(start.size):
                y[n, i] = start[i] + of_first[n] * slopes[i, 0] + sums[1, i] + trapezoid[-1] * f[i]
        evaluate(program, registers, times[n], y[n], f)
        for i in range(start.size):
            slopes[i, n] = f[i]
    return y


def pece(problem: Problem, step: float) -> GridSolution:
    grid, q = even_grid(problem, step), problem.form.q
    steps = len(grid.times) - 1
    rectangle = np.diff((step * np.arange(steps + 1)) ** q) / math.gamma(q + 1)
    by_age, of_first = trapezoid_weights(q, step, steps)
    weights = rectangle[::-1].copy(), by_age[::-1].copy(), of_first
    return grid_solution(
        problem, grid, run_stoppable(_march, problem.program, problem.start, *grid, *weights)
    )
