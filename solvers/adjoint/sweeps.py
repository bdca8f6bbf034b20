"""The forward sweep over the mesh, and the backward one that gives its discrete adjoint.

The program's inputs are the states, then their lagged values, then the controls. Its outputs
are the states' right-hand sides, then any integrands.
"""

from typing import NamedTuple

import numpy as np

from solvers.adjoint.weights import STAGES, Weights
from solvers.arrays import Floats, Integers
from solvers.jit import compiled_leaf, compiled_long, compiled_sums
from solvers.linear import factorise, substitute
from solvers.program import Program, linearise, load_parameters

NEWTON_ITERATIONS = 30
BEFORE_THE_START = -1


class Lags(NamedTuple):
    """Where each lagged value is read. The last two go by step, stage and lag."""

    sources: Integers  # the state of each
    steps: Integers
    shares: Floats  # of each stage of that step


class Mesh(NamedTuple):
    program: Program
    start: Floats
    times: Floats  # by step and stage
    constants: Floats  # by step
    weights: Weights
    lags: Lags


class Trace(NamedTuple):
    """What the forward sweep leaves, by step and stage."""

    states: Floats
    outputs: Floats
    slopes: Floats


@compiled_sums
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for k in range(a.size):
        total += a[k] * b[k]
    return total


@compiled_leaf
def _carry(modes: Floats, decay: Floats, weights: Floats, values: Floats) -> None:
    """One step of one state's modes. Forwards `values` are its f, and backwards its adjoints."""
    a, b, c = values[0], values[1], values[2]
    for m in range(modes.size):
        modes[m] = decay[m] * modes[m] + weights[0, m] * a + weights[1, m] * b + weights[2, m] * c


@compiled_leaf
def _evaluate(
    mesh: Mesh, controls: Floats, trace: Trace, step: int, registers: Floats, inputs: Floats
) -> None:
    size, (sources, steps, shares) = mesh.start.size, mesh.lags
    for c in range(controls.shape[1]):
        inputs[size + sources.size + c] = controls[step, c]
    for j in range(STAGES):
        for r in range(size):
            inputs[r] = trace.states[step, j, r]
        for lag in range(sources.size):
            earlier, r = steps[step, j, lag], sources[lag]
            value = mesh.start[r]
            if earlier != BEFORE_THE_START:
                value = 0.0
                for k in range(STAGES):
                    value += shares[step, j, lag, k] * trace.states[earlier, k, r]
            inputs[size + lag] = value
        slopes = trace.slopes[step, j]
        linearise(
            mesh.program, registers, mesh.times[step, j], inputs, trace.outputs[step, j], slopes
        )
        for row in range(slopes.shape[0]):
            for column in range(inputs.size):
                if not np.isfinite(slopes[row, column]):  # as that of a root at 0
                    slopes[row, column] = 0.0


@compiled_leaf
def _unknown(size: int, stage: int, state: int) -> int:
    """The last states come first: those are parts of a stay, whose elimination fills in little."""
    return (size - 1 - state) * STAGES + stage


@compiled_leaf
def _newton_matrix(mesh: Mesh, slopes: Floats, step: int, matrix: Floats) -> None:
    """The derivative of a step's equations by its stages."""
    size, (sources, steps, shares) = mesh.start.size, mesh.lags
    for i in range(STAGES):
        for r in range(size):
            row, kind = _unknown(size, i, r), mesh.weights.kinds[r]
            for j in range(STAGES):
                weight = mesh.weights.local[step, kind, i, j]
                for c in range(size):
                    matrix[row, _unknown(size, j, c)] = -weight * slopes[step, j, r, c]
            matrix[row, row] += 1
            for lag in range(sources.size):
                for j in range(STAGES):
                    if steps[step, j, lag] == step:
                        pull = mesh.weights.local[step, kind, i, j] * slopes[step, j, r, size + lag]
                        for k in range(STAGES):
                            column = _unknown(size, k, sources[lag])
                            matrix[row, column] -= pull * shares[step, j, lag, k]


@compiled_long
def sweep_forward(mesh: Mesh, controls: Floats, trace: Trace, stop: Integers) -> bool:
    """Fills the trace for the controls, which go by step. False if a step has no solution."""
    size, (kinds, local, reach, decay, gain) = mesh.start.size, mesh.weights
    states, outputs, slopes = trace
    registers, inputs = mesh.program.registers.copy(), np.empty(mesh.program.inputs)
    modes, base = np.zeros((size, decay.shape[2])), np.empty((STAGES, size))
    matrix, pivots = np.empty((STAGES * size, STAGES * size)), np.empty(STAGES * size, np.int64)
    change, column = np.empty(STAGES * size), np.empty(STAGES)
    for step in range(mesh.times.shape[0]):
        load_parameters(mesh.program, registers, mesh.constants[step])
        for r in range(size):
            for i in range(STAGES):
                base[i, r] = mesh.start[r] + _dot(reach[step, kinds[r], i], modes[r])
                states[step, i, r] = states[step - 1, STAGES - 1, r] if step else mesh.start[r]
        for iteration in range(NEWTON_ITERATIONS):
            _evaluate(mesh, controls, trace, step, registers, inputs)
            is_solved = True
            for i in range(STAGES):
                for r in range(size):
                    miss, scale = base[i, r] - states[step, i, r], abs(base[i, r])
                    for j in range(STAGES):
                        term = local[step, kinds[r], i, j] * outputs[step, j, r]
                        miss, scale = miss + term, scale + abs(term)
                    change[_unknown(size, i, r)] = miss
                    # Rounding in a stiff rate can keep the stricter test from ever passing.
                    is_solved &= abs(miss) <= (1e-11 if iteration < 8 else 1e-6) * scale + 1e-290
            if is_solved:
                break
            _newton_matrix(mesh, slopes, step, matrix)
            if stop[0] or iteration == NEWTON_ITERATIONS - 1 or factorise(matrix, pivots) == 0:
                return False
            substitute(matrix, pivots, change)
            for i in range(STAGES):
                for r in range(size):
                    states[step, i, r] += change[_unknown(size, i, r)]
        for r in range(size):
            for j in range(STAGES):
                column[j] = outputs[step, j, r]
            _carry(modes[r], decay[step, kinds[r]], gain[step, kinds[r]], column)
    return True


@compiled_leaf
def _pull_back(
    mesh: Mesh, slopes: Floats, step: int, pulls: Floats, on_states: Floats, on_controls: Floats
) -> None:
    """Adds what these adjoints of a step's outputs mean for the inputs that gave them."""
    size, (sources, steps, shares) = mesh.start.size, mesh.lags
    for j in range(STAGES):
        for column in range(slopes.shape[3]):
            pull, lag = 0.0, column - size
            for row in range(slopes.shape[2]):
                pull += slopes[step, j, row, column] * pulls[j, row]
            if lag < 0:
                on_states[step, j, column] += pull
            elif lag >= sources.size:
                on_controls[step, lag - sources.size] += pull
            elif steps[step, j, lag] != BEFORE_THE_START:
                for k in range(STAGES):
                    on_states[steps[step, j, lag], k, sources[lag]] += (
                        pull * shares[step, j, lag, k]
                    )


@compiled_long
def sweep_backward(
    mesh: Mesh, trace: Trace, on_outputs: Floats, on_states: Floats, stop: Integers
) -> Floats:
    """The gradient, by step and control, of a function with these slopes by outputs and states.

    Both of those are overwritten.
    """
    size, (kinds, local, reach, decay, gain) = mesh.start.size, mesh.weights
    count = mesh.program.inputs - size - mesh.lags.sources.size
    gradient, modes = np.zeros((mesh.times.shape[0], count)), np.zeros((size, decay.shape[2]))
    matrix, pivots = np.empty((STAGES * size, STAGES * size)), np.empty(STAGES * size, np.int64)
    adjoint, column = np.empty(STAGES * size), np.empty(STAGES)
    for step in range(mesh.times.shape[0] - 1, -1, -1):
        if stop[0]:
            break
        pulls = on_outputs[step]
        for r in range(size):
            for j in range(STAGES):
                pulls[j, r] += _dot(gain[step, kinds[r], j], modes[r])
        _pull_back(mesh, trace.slopes, step, pulls, on_states, gradient)

        _newton_matrix(mesh, trace.slopes, step, matrix)
        for a in range(adjoint.size):
            adjoint[a] = on_states[step, a % STAGES, size - 1 - a // STAGES]
            for b in range(a):
                matrix[a, b], matrix[b, a] = matrix[b, a], matrix[a, b]
        factorise(matrix, pivots)
        substitute(matrix, pivots, adjoint)

        # Now what the step's own equations add, for the controls and for earlier steps.
        for j in range(STAGES):
            for row in range(pulls.shape[1]):
                pulls[j, row] = 0.0
        for r in range(size):
            for i in range(STAGES):
                column[i] = adjoint[_unknown(size, i, r)]
                for j in range(STAGES):
                    pulls[j, r] += local[step, kinds[r], i, j] * column[i]
            _carry(modes[r], decay[step, kinds[r]], reach[step, kinds[r]], column)
        _pull_back(mesh, trace.slopes, step, pulls, on_states, gradient)
    return gradient
