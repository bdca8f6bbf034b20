"""The jump that c0 > 0 brings at the start and at each parameter change: y = base + c0 f(y)."""

import numpy as np

from solvers.arrays import Floats
from solvers.jit import compiled, compiled_leaf
from solvers.linear import factorise, substitute
from solvers.program import Program, evaluate, linearise
from solvers.radau.scales import magnitude

SMALLEST_ADVANCE = 1e-15
MOST_ADVANCES = 3000
NEWTON_ITERATIONS = 10
TRACE = 1e-12  # of everyone


@compiled_leaf
def linearise_active(
    program: Program, registers: Floats, t: float, y: Floats, f: Floats, jacobian: Floats
) -> None:
    """A Jacobian for Newton's method, without the components that rest at exactly zero.

    They then stay exactly zero, and an instability that nothing excites hinders no step.
    """
    linearise(program, registers, t, y, f, jacobian)
    for j in range(program.inputs):
        resting = y[j] == 0 and f[j] == 0
        for i in range(f.size):
            if resting or not np.isfinite(jacobian[i, j]):
                jacobian[i, j] = 0.0


@compiled
def _correct(
    program: Program, registers: Floats, t: float, base: Floats, c: Floats, y: Floats
) -> bool:
    """Newton's method on y = base + c f(y). Fails where 1 − c ∂f/∂y has passed a singularity."""
    size = program.inputs
    f, jacobian = np.empty(y.size), np.empty((y.size, size))
    matrix, pivots, change = np.empty((size, size)), np.empty(size, np.int64), np.empty(size)
    for _ in range(NEWTON_ITERATIONS):
        linearise_active(program, registers, t, y, f, jacobian)
        for i in range(size):
            change[i] = base[i] + c[i] * f[i] - y[i]
            for j in range(size):
                matrix[i, j] = (1.0 if i == j else 0.0) - c[i] * jacobian[i, j]
        if factorise(matrix, pivots) <= 0:
            return False
        substitute(matrix, pivots, change)
        converged = True
        for i in range(size):
            y[i] += change[i]
            whole = program.leaders[i]  # for a part of a stay, and else i itself
            converged &= abs(change[i]) <= 1e-10 * abs(y[whole]) + 1e-14 * abs(base[whole]) + 1e-280
        if converged:
            return True
    return False


@compiled
def jump(
    program: Program, registers: Floats, t: float, base: Floats, c0: Floats, y: Floats, f: Floats
) -> bool:
    """Write into y the root that continues from `base` as c0 grows from 0, and f there.

    Plain Newton can land on another root, so no advance may move a component far.
    """
    trial, partial, largest = base.copy(), c0.copy(), 0.0
    for i in range(y.size):
        y[i], largest = base[i], max(largest, c0[i])
    reached, advance, trace = 0.0, largest, TRACE * magnitude(base)
    for _ in range(MOST_ADVANCES):
        if reached == largest or advance < SMALLEST_ADVANCE:
            break
        target = min(largest, reached + advance)
        for i in range(y.size):
            trial[i], partial[i] = y[i], c0[i] * (target / largest)
        near = _correct(program, registers, t, base, partial, trial)
        for i in range(program.inputs):
            # What comes through k stages grows as c0^k, far too fast for this test.
            is_passive = program.leaders[i] != i or (base[i] == 0 and 0 <= trial[i] < trace)
            if y[i] != 0 and advance > 1e-6 and not is_passive:
                near &= 0.5 <= trial[i] / y[i] <= 2
        if near:
            reached, advance = target, 2 * advance
            for i in range(y.size):
                y[i] = trial[i]
        else:
            advance /= 2
    evaluate(program, registers, t, y, f)
    for i in range(program.inputs, y.size):
        y[i] = base[i] + c0[i] * f[i]
    return reached == largest


@compiled
def realign(
    program: Program, registers: Floats, t: float, c0: Floats, y: Floats, f: Floats
) -> None:
    """Remove what Newton's method left of y − c0 f(y) − base, which no shorter step would."""
    trial, base = y.copy(), y.copy()
    for i in range(y.size):
        base[i] -= c0[i] * f[i]
    if _correct(program, registers, t, base, c0, trial):
        evaluate(program, registers, t, trial, f)
        for i in range(y.size):
            y[i] = trial[i] if i < program.inputs else base[i] + c0[i] * f[i]
