"""One Radau IIA step of y = y0 + c0 f + Σ p, where each mode obeys p′ = −g p + c1 w f.

The modes are linear, so they drop out of the stage equations. In the eigenbasis of the method,
with v = hλ / (1 + g hλ) for each eigenvalue λ, the stages are

    Y = y + drift + gain · F,    gain = c0 + Σ c1 w v,    drift = −c0 f − Σ v g p,

which leaves three small complex systems for Newton's method on F = f(Y). Each component
has the gain of its own order.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.jit import compiled, compiled_leaf
from solvers.linear import factorise, scaled, substitute
from solvers.program import Program, is_sparse
from solvers.radau.lags import Past, recall
from solvers.radau.lanes import execute_lanes
from solvers.radau.sparse import build_systems, run_sums, solve_systems
from solvers.radau.tableau import (
    ABSCISSAE,
    BLOCKS,
    KNOT_SPREAD,
    KNOT_WEIGHTS,
    STAGES,
    TO_BLOCKS,
    TO_STAGES,
    TO_START,
)

NEWTON_ITERATIONS = 14
NEWTON_TOLERANCE = 1e-3  # of the step's error tolerance
FAST_RATE, STALLING_RATE = 0.5, 0.7  # of one correction to the last


class Step(NamedTuple):
    number: int
    t: float
    h: float
    latest: float  # the rates are read no later, so that a step up to a switch stays on its side
    tolerance: float


class Work(NamedTuple):
    gain: Complexes  # by block and component, as are the next three
    drift: Complexes
    slopes: Complexes  # F
    residual: Complexes
    matrices: Complexes
    pivots: Integers
    jacobian: Floats
    stages: Floats  # Y, by stage and component
    stage_slopes: Floats
    lanes: Floats  # the program's registers, once for each stage
    # For a sparse program, in place of the Jacobian, the matrices and the right-hand sides.
    listed_slopes: Floats
    entries: Complexes
    vector: Complexes


@compiled
def allocate(program: Program) -> Work:
    size, inputs = program.outputs.size, 0 if is_sparse(program) else program.inputs
    elimination = program.sparse.elimination
    return Work(
        np.empty((BLOCKS, size), np.complex128),
        np.empty((BLOCKS, size), np.complex128),
        np.empty((BLOCKS, size), np.complex128),
        np.empty((BLOCKS, size), np.complex128),
        np.empty((BLOCKS, inputs, inputs), np.complex128),
        np.empty((BLOCKS, inputs), np.int64),
        np.empty((size, inputs)),
        np.zeros((STAGES, size)),  # the first correction is measured from these
        np.empty((STAGES, size)),
        np.empty((program.registers.size - program.sparse.shared * program.inputs, STAGES)),
        np.empty(program.sparse.slopes.shape[0]),
        np.empty((elimination.entries, BLOCKS), np.complex128),
        np.zeros((elimination.unknowns, BLOCKS), np.complex128),
    )


@compiled_leaf
def write_knots(y: Floats, work: Work, knots: Floats, step: int) -> None:
    first = step * (STAGES + 1) * y.size
    for i in range(y.size):
        knots[first + i] = y[i]
        for stage in range(STAGES):
            knots[first + (stage + 1) * y.size + i] = work.stages[stage, i]


@compiled_leaf
def _solve_block(work: Work, block: int) -> None:
    """Multiply a block's residual by (1 − J · gain)⁻¹. Totals follow by substitution."""
    residual = work.residual[block]
    substitute(work.matrices[block], work.pivots[block], residual)
    size, inputs = work.jacobian.shape
    for j in range(inputs):
        moved = work.gain[block, j] * residual[j]
        for i in range(inputs, size):
            residual[i] += scaled(moved, work.jacobian[i, j])


@compiled_leaf
def _solve(program: Program, work: Work, blocks: int) -> None:
    """For at least this many of the blocks."""
    if is_sparse(program):
        sums = program.sparse.elimination.solving
        solve_systems(sums, work.entries, work.vector, work.residual)
    else:
        for block in range(blocks):
            _solve_block(work, block)


@compiled_leaf
def _factorise(program: Program, work: Work, f: Floats) -> bool:
    """And set the residuals to those of the linearised system."""
    size, inputs = work.jacobian.shape
    for block in range(BLOCKS):
        for i in range(size):
            work.slopes[block, i], work.residual[block, i] = 0, f[i]
    if is_sparse(program):
        sparse, entries = program.sparse, work.entries
        build_systems(sparse, work.listed_slopes, work.gain, work.drift, entries, work.vector)
        run_sums(sparse.elimination.factorising, entries, entries)
        return True
    for block in range(BLOCKS):
        gain, matrix = work.gain[block], work.matrices[block]
        for i in range(size):
            guess = work.residual[block, i]
            for j in range(inputs):
                guess += scaled(work.drift[block, j], work.jacobian[i, j])
                if i < inputs:
                    matrix[i, j] = (1.0 if i == j else 0.0) - scaled(gain[j], work.jacobian[i, j])
            work.residual[block, i] = guess
        if factorise(matrix, work.pivots[block]) == 0:
            return False
    return True


@compiled_leaf
def _correct(program: Program, work: Work, y: Floats, floor: Floats) -> float:
    """Apply one Newton correction, and return the largest relative change of a stage."""
    _solve(program, work, BLOCKS)
    largest = 0.0
    for i in range(y.size):
        for block in range(BLOCKS):
            work.slopes[block, i] += work.residual[block, i]
            work.residual[block, i] = (
                work.drift[block, i] + work.gain[block, i] * work.slopes[block, i]
            )
        moved = 0.0
        for stage in range(STAGES):
            increment = 0.0
            for block in range(BLOCKS):
                increment += (TO_STAGES[stage, block] * work.residual[block, i]).real
            value = y[i] + increment
            if not np.isfinite(value):
                return np.inf
            moved = max(moved, abs(value - work.stages[stage, i]))
            work.stages[stage, i] = value
        largest = max(largest, moved / max(abs(y[i]), abs(value), floor[i]))
    return largest


@compiled_leaf
def _evaluate_stages(
    program: Program, registers: Floats, work: Work, past: Past, step: Step, y: Floats
) -> None:
    lanes = work.lanes
    if program.lags.size:
        write_knots(y, work, past.knots, step.number)
    for stage in range(STAGES):
        lanes[0, stage] = min(step.t + ABSCISSAE[stage] * step.h, step.latest)
        if program.lags.size:
            recall(program, registers, past, step.number, lanes[0, stage], step.h)
            for k in range(program.lags.shape[0]):
                lanes[program.lags[k, 2], stage] = registers[program.lags[k, 2]]
    for i in range(program.inputs):
        for stage in range(STAGES):
            lanes[np.uint64(1 + i), stage] = work.stages[stage, i]
    execute_lanes(program.code, program.fixed_rows, program.value_rows, lanes)
    for i in range(y.size):
        for stage in range(STAGES):
            work.stage_slopes[stage, i] = lanes[np.uint64(program.outputs[i]), stage]


@compiled_leaf
def solve_stages(
    program: Program, registers: Floats, work: Work, past: Past, step: Step, y: Floats, f: Floats,
    floor: Floats,
) -> bool:  # fmt: skip
    """Simplified Newton iteration, starting from the step of the linearised system."""
    if not _factorise(program, work, f) or _correct(program, work, y, floor) == np.inf:
        return False

    previous, goal = np.inf, max(NEWTON_TOLERANCE * step.tolerance, 1e-13)
    for iteration in range(NEWTON_ITERATIONS):
        _evaluate_stages(program, registers, work, past, step, y)
        for block in range(BLOCKS):
            for i in range(y.size):
                total = -work.slopes[block, i]
                for stage in range(STAGES):
                    total += scaled(TO_BLOCKS[block, stage], work.stage_slopes[stage, i])
                work.residual[block, i] = total
        change = _correct(program, work, y, floor)
        if change <= goal:
            return True
        rate = change / previous
        if change == np.inf or (iteration > 1 and rate > STALLING_RATE):
            return change < 30 * goal  # rounding has the last word
        if iteration > 0 and rate < FAST_RATE and 2 * rate * change <= goal:
            return True
        previous = change
    return False


@compiled_leaf
def estimate_error(program: Program, work: Work, y: Floats, f: Floats, floor: Floats) -> float:
    """The largest relative error of the step, from the defect of F's polynomial at its start.

    As in Hairer and Wanner's RADAU5, (1 − gain · J)⁻¹ keeps stiff components from inflating it.
    It has the order of the dense output, so it bounds the error between steps too.
    """
    for i in range(y.size):
        defect = f[i]
        for block in range(BLOCKS):
            defect -= (TO_START[block] * work.slopes[block, i]).real
        work.residual[0, i] = defect
    _solve(program, work, 1)
    largest = 0.0
    for i in range(floor.size):
        work.residual[0, i] *= work.gain[0, i].real
        scale = max(abs(y[i]), abs(work.stages[STAGES - 1, i]), floor[i])
        largest = max(largest, abs(work.residual[0, i].real) / scale)
    return largest


@compiled_leaf
def estimate_bend(work: Work, y: Floats, floor: Floats, reach: float) -> float:
    """The dense output's relative error from the t^q with which memory leaves a restart.

    The defect misses it where f is nearly constant. For a power of t, the first omitted term
    is about the last one kept times `reach`: the step over the time since the restart.
    """
    largest = 0.0
    for i in range(y.size):
        leading = 0.0
        for stage in range(STAGES):
            leading += KNOT_WEIGHTS[stage + 1] * (work.stages[stage, i] - y[i])
        scale = max(abs(y[i]), abs(work.stages[STAGES - 1, i]), floor[i])
        largest = max(largest, abs(leading) / scale)
    return KNOT_SPREAD * reach * largest
