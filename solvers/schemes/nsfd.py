"""Raza's nonstandard finite differences (31)–(34), on Grünwald–Letnikov sums.

Components are updated in order, each with the newest values of the others.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled_long
from solvers.problem import Problem
from solvers.program import Program, linearise, load_parameters
from solvers.schemes.grid import GridSolution, even_grid, grid_solution, history
from solvers.stopping import run_stoppable


class Flows(NamedTuple):
    program: Program  # each flow's rate; its inputs are the components, then their lagged sum
    effects: Floats  # by component and flow
    implicit: Floats  # 1 where a flow counts as its per-head rate times the new component


@compiled_long
def _march(
    flows: Flows, start: Floats, times: Floats, parameters: Floats, backwards: Floats,
    origin: Floats, gain: float, stop: Integers,
) -> Floats:  # fmt: skip
    program, count = flows.program, flows.program.inputs - 1
    registers, state = program.registers.copy(), np.empty(count + 1)
    rates, slopes = np.empty(program.outputs.size), np.empty((program.outputs.size, count + 1))
    offsets = np.empty((start.size, times.size))  # y − origin
    for i in range(start.size):
        offsets[i, 0] = start[i] - origin[i]
    for i in range(count):
        state[i] = start[i]
    for n in range(1, times.size):
        if stop[0]:
            break
        load_parameters(program, registers, parameters[n - 1])
        state[count] = 0.0
        for i in range(count):
            state[count] += state[i]
        for i in range(start.size):
            linearise(program, registers, times[n - 1], state, rates, slopes)
            known, divisor = origin[i] - history(backwards, offsets[i], 0, n - 1, 1), 1.0
            for k in range(rates.size):
                if flows.implicit[i, k]:
                    per_head = rates[k] / state[i] if state[i] != 0 else slopes[k, i]
                    divisor -= gain * flows.effects[i, k] * per_head
                elif flows.effects[i, k]:
                    known += gain * flows.effects[i, k] * rates[k]
            offsets[i, n] = known / divisor - origin[i]
            if i < count:
                state[i] = known / divisor
    return offsets


def nsfd(problem: Problem, step: float, flows: Flows, as_printed: bool) -> GridSolution:
    """As printed, the sum runs over y instead of y − y0, which is not the Caputo derivative."""
    grid, q = even_grid(problem, step), problem.form.q
    weights = np.cumprod(np.append(1, 1 - (1 + q) / np.arange(1, len(grid.times))))
    origin = 0 * problem.start if as_printed else problem.start
    offsets = run_stoppable(
        _march, flows, problem.start, *grid, weights[::-1].copy(), origin, step**q
    )
    return grid_solution(problem, grid, offsets.T + origin)
