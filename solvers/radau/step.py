"""One Radau IIA step of y = y0 + c0 f + Σ p, where each mode obeys p′ = −g p + c1 w f.

The modes are linear, so they drop out of the stage equations. In the eigenbasis of the method,
with v = hλ / (1 + g hλ) for each eigenvalue λ, the stages are

    Y = y + drift + gain · F,    gain = c0 + Σ c1 w v,    drift = −c0 f − Σ v g p,

which leaves three small complex systems for Newton's method on F = f(Y).
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.jit import compiled, compiled_leaf, compiled_sums
from solvers.linear import factorise, substitute
from solvers.program import Program, evaluate
from solvers.radau.tableau import (
    ABSCISSAE,
    BLOCKS,
    EIGENVALUES,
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
    t: float
    h: float
    latest: float  # the rates are read no later, so that a step up to a switch stays on its side
    tolerance: float


class Memory(NamedTuple):
    rates: Floats
    weights: Floats  # c1 w
    modes: Floats  # p, by component and mode
    response: Floats  # v, by block, real or imaginary part, and mode
    decay: Floats  # scratch: the share of each mode that a step removes


class Work(NamedTuple):
    gain: Complexes
    drift: Complexes
    slopes: Complexes  # F, by block and component
    residual: Complexes
    matrices: Complexes
    pivots: Integers
    jacobian: Floats
    stages: Floats  # Y, by stage and component
    stage_slopes: Floats


@compiled
def allocate(rates: Floats, weights: Floats, size: int, inputs: int) -> tuple[Memory, Work]:
    count = rates.size
    memory = Memory(
        rates, weights, np.zeros((size, count)), np.empty((BLOCKS, 2, count)), np.empty(count)
    )
    work = Work(
        np.empty(BLOCKS, np.complex128),
        np.empty((BLOCKS, size), np.complex128),
        np.empty((BLOCKS, size), np.complex128),
        np.empty((BLOCKS, size), np.complex128),
        np.empty((BLOCKS, inputs, inputs), np.complex128),
        np.empty((BLOCKS, inputs), np.int64),
        np.empty((size, inputs)),
        np.empty((STAGES, size)),
        np.empty((STAGES, size)),
    )
    return memory, work


@compiled_sums
def condense_memory(memory: Memory, work: Work, h: float, c0: float, f: Floats) -> None:
    """Reduce all the modes to a gain and a drift for a step of length h."""
    rates, weights, modes, response, _ = memory
    for block in range(BLOCKS):
        a, b = h * EIGENVALUES[block].real, h * EIGENVALUES[block].imag
        square = a * a + b * b
        real, imaginary = response[block, 0], response[block, 1]
        for k in range(rates.size):
            scale = 1 / (1 + rates[k] * (2 * a + rates[k] * square))
            real[k] = (a + rates[k] * square) * scale
            imaginary[k] = b * scale
        x, y = 0.0, 0.0
        for k in range(rates.size):
            x += weights[k] * real[k]
            y += weights[k] * imaginary[k]
        work.gain[block] = complex(c0 + x, y)
        for i in range(f.size):
            x, y = 0.0, 0.0
            for k in range(rates.size):
                loss = rates[k] * modes[i, k]
                x += loss * real[k]
                y += loss * imaginary[k]
            work.drift[block, i] = complex(-c0 * f[i] - x, -y)


@compiled_sums
def advance_memory(memory: Memory, work: Work, f: Floats) -> None:
    """Move the modes, and f, to the end of an accepted step."""
    rates, weights, modes, v, decay = memory
    last = TO_STAGES[STAGES - 1]
    for k in range(rates.size):
        total = 0.0
        for block in range(BLOCKS):
            total += last[block].real * v[block, 0, k] - last[block].imag * v[block, 1, k]
        decay[k] = rates[k] * total
    for i in range(f.size):
        a, b = last[0] * work.slopes[0, i], last[1] * work.slopes[1, i]
        c = last[2] * work.slopes[2, i]
        # From the stages rather than f(y), which would magnify Newton's error in a stiff system.
        f[i] = (a + b + c).real
        for k in range(rates.size):
            intake = (
                a.real * v[0, 0, k]
                + (b.real * v[1, 0, k] - b.imag * v[1, 1, k])
                + (c.real * v[2, 0, k] - c.imag * v[2, 1, k])
            )
            modes[i, k] += weights[k] * intake - decay[k] * modes[i, k]


@compiled_leaf
def _solve_block(work: Work, block: int) -> None:
    """Multiply a block's residual by (1 − gain · J)⁻¹. Totals follow by substitution."""
    residual = work.residual[block]
    substitute(work.matrices[block], work.pivots[block], residual)
    size, inputs = work.jacobian.shape
    for i in range(inputs, size):
        coupling = 0j
        for j in range(inputs):
            coupling += work.jacobian[i, j] * residual[j]
        residual[i] += work.gain[block] * coupling


@compiled_leaf
def _correct(work: Work, y: Floats, floor: Floats) -> float:
    """Apply one Newton correction, and return the largest relative change of a stage."""
    for block in range(BLOCKS):
        _solve_block(work, block)
    largest = 0.0
    for i in range(y.size):
        for block in range(BLOCKS):
            work.slopes[block, i] += work.residual[block, i]
            work.residual[block, i] = (
                work.drift[block, i] + work.gain[block] * work.slopes[block, i]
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
def solve_stages(
    program: Program, registers: Floats, work: Work, step: Step, y: Floats, f: Floats, floor: Floats
) -> bool:
    """Simplified Newton iteration, starting from the step of the linearised system."""
    t, h, latest, tolerance = step
    size, inputs = work.jacobian.shape
    for block in range(BLOCKS):
        gain = work.gain[block]
        for i in range(size):
            work.slopes[block, i] = 0
            guess = complex(f[i])
            for j in range(inputs):
                guess += work.jacobian[i, j] * work.drift[block, j]
                if i < inputs:
                    work.matrices[block, i, j] = (1.0 if i == j else 0.0) - gain * work.jacobian[
                        i, j
                    ]
            work.residual[block, i] = guess
        if factorise(work.matrices[block], work.pivots[block]) == 0:
            return False
    if _correct(work, y, floor) == np.inf:
        return False

    previous, goal = np.inf, max(NEWTON_TOLERANCE * tolerance, 1e-13)
    for iteration in range(NEWTON_ITERATIONS):
        for stage in range(STAGES):
            time = min(t + ABSCISSAE[stage] * h, latest)
            evaluate(program, registers, time, work.stages[stage], work.stage_slopes[stage])
        for block in range(BLOCKS):
            for i in range(size):
                total = -work.slopes[block, i]
                for stage in range(STAGES):
                    total += TO_BLOCKS[block, stage] * work.stage_slopes[stage, i]
                work.residual[block, i] = total
        change = _correct(work, y, floor)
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
def estimate_error(work: Work, y: Floats, f: Floats, floor: Floats) -> float:
    """The largest relative error of the step, from the defect of F's polynomial at its start.

    As in Hairer and Wanner's RADAU5, (1 − gain · J)⁻¹ keeps stiff components from inflating it.
    It has the order of the dense output, so it bounds the error between steps too.
    """
    for i in range(y.size):
        defect = f[i]
        for block in range(BLOCKS):
            defect -= (TO_START[block] * work.slopes[block, i]).real
        work.residual[0, i] = work.gain[0] * defect
    _solve_block(work, 0)
    largest = 0.0
    for i in range(floor.size):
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
