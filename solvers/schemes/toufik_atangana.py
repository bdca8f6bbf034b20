"""Toufik and Atangana's two-step scheme, for ABC. Its c0 term is explicit, and of first order."""

import math

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled_long
from solvers.problem import Problem
from solvers.program import Program, evaluate, load_parameters
from solvers.schemes.grid import GridSolution, even_grid, grid_solution, history
from solvers.stopping import run_stoppable


@compiled_long
def _march(
    program: Program, start: Floats, times: Floats, parameters: Floats, backwards: Floats,
    of_first: Floats, stop: Integers,
) -> Floats:  # fmt: skip
    registers, f = program.registers.copy(), np.empty(start.size)
    y, slopes = np.empty((times.size, start.size)), np.zeros((start.size, times.size))
    for n in range(times.size):
        if stop[0]:
            break
        for i in range(start.size):
            past = history(backwards, slopes[i], 0, n - 1, 0)
            y[n, i] = start[i] + past - of_first[n - 1] * slopes[i, 0]
        load_parameters(program, registers, parameters[n])
        evaluate(program, registers, times[n], y[n], f)
        for i in range(start.size):
            slopes[i, n] = f[i]
    return y


def toufik_atangana(problem: Problem, step: float) -> GridSolution:
    grid, (c0, c1, q) = even_grid(problem, step), problem.form
    u, scale = np.arange(len(grid.times), dtype=float), c1 * step**q / math.gamma(q + 2)
    newer = scale * ((u + 1) ** q * (u + 2 + q) - u**q * (u + 2 + 2 * q))
    older = scale * ((u + 1) ** (q + 1) - u**q * (u + 1 + q))
    # Each f is the newer point of one interval and the older of the next; f₋₁ is f₀.
    by_age = newer - np.append(-c0, older[:-1])
    values = run_stoppable(
        _march, problem.program, problem.start, *grid, by_age[::-1].copy(), older
    )
    return grid_solution(problem, grid, values)
