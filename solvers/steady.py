"""Steady states: where f(0, y) = 0 with y ≥ 0, within the totals that the system conserves.

Each row of `laws` is a conserved combination, and stands in for the redundant equation that
`law_rows` names.
"""

import numpy as np

from solvers.jit import Floats, Integers, compiled, compiled_leaf
from solvers.linear import factorise, substitute
from solvers.program import Program, linearise, load_parameters

NEWTON_ITERATIONS = 50
MOST_ROOTS = 16


@compiled
def _settle(
    program: Program, parameters: Floats, start: Floats, held: Floats, laws: Floats,
    law_rows: Integers,
) -> tuple[bool, Floats]:  # fmt: skip
    """Whether y′ = f(0, y) comes to rest, and where. Components with `held` set do not move.

    Linearly implicit Euler steps of growing length turn into Newton's method.
    """
    size, registers, y = program.inputs, program.registers.copy(), start.copy()
    load_parameters(program, registers, parameters)
    change, matrix, pivots = np.empty(size), np.empty((size, size)), np.empty(size, np.int64)
    h, scale = 1e-3, 1e-300
    for _ in range(400):
        linearise(program, registers, 0.0, y, change, matrix)
        for i in range(size):
            scale = max(scale, y[i])
            change[i] = 0.0 if held[i] else change[i]
            for j in range(size):
                matrix[i, j] = (i == j) / h - (0.0 if held[i] or held[j] else matrix[i, j])
        for law in range(law_rows.size):
            change[law_rows[law]] = 0.0
            for j in range(size):
                matrix[law_rows[law], j] = laws[law, j]
        if factorise(matrix, pivots) == 0:
            return False, y
        substitute(matrix, pivots, change)
        allowed, resting = True, True
        for i in range(size):
            allowed &= y[i] + change[i] >= -1e-12 * scale
            resting &= abs(change[i]) <= 1e-13 * scale
        if not allowed:
            h /= 3
            continue
        for i in range(size):
            y[i] = y[i] + change[i] if y[i] + change[i] > 1e-20 * scale else 0.0
        if h > 1e16 and resting:
            return True, y
        if h > 1e40:
            break
        h *= 4
    return False, y


@compiled
def settle_many(
    program: Program, parameters: Floats, starts: Floats, held: Floats, laws: Floats,
    law_rows: Integers,
) -> Floats:  # fmt: skip
    """Where each row of parameters and starts comes to rest: NaN if it does not."""
    rests = np.empty(starts.shape)
    for row in range(starts.shape[0]):
        settles, y = _settle(program, parameters[row], starts[row], held, laws, law_rows)
        for i in range(y.size):
            rests[row, i] = y[i] if settles else np.nan
    return rests


@compiled
def _find_roots(
    program: Program, parameters: Floats, guess: Floats, lead: int, levels: Floats, laws: Floats,
    law_rows: Integers, totals: Floats,
) -> Floats:  # fmt: skip
    """Roots with y[lead] > 0, one row for each level from which Newton's method converged.

    From each level, the others are balanced with the lead held, and then all are freed.
    The lead's equation is divided by the lead, which removes the roots at zero.
    """
    size, registers, y = program.inputs, program.registers.copy(), guess.copy()
    load_parameters(program, registers, parameters)
    f, matrix, pivots = np.empty(size), np.empty((size, size)), np.empty(size, np.int64)
    roots, found = np.empty((levels.size, size)), 0
    for level in levels:
        for i in range(size):
            y[i] = level if i == lead else guess[i]
        converged = False
        for holding in (True, False):
            for _ in range(NEWTON_ITERATIONS):
                linearise(program, registers, 0.0, y, f, matrix)
                matrix[lead, lead] -= f[lead] / y[lead]
                if holding:
                    f[lead] = 0.0
                    for j in range(size):
                        matrix[lead, j] = j == lead
                for law in range(law_rows.size):
                    f[law_rows[law]] = -totals[law]
                    for j in range(size):
                        f[law_rows[law]] += laws[law, j] * y[j]
                        matrix[law_rows[law], j] = laws[law, j]
                converged = factorise(matrix, pivots) != 0
                if not converged:
                    break
                substitute(matrix, pivots, f)
                scale = 0.0
                for i in range(size):
                    scale += y[i]
                for i in range(size):
                    converged &= abs(f[i]) <= 1e-9 * y[i] + (i != lead) * 1e-16 * scale
                    y[i] = min(max(y[i] - f[i], 0.02 * y[i]), y[i] + 50 * scale)
                if converged or not 1e-14 * scale < y[lead] < 1e100:
                    break
        if converged:
            for i in range(size):
                roots[found, i] = y[i]
            found += 1
    return roots[:found]


@compiled_leaf
def _is_known(root: Floats, known: Floats, scale: float) -> bool:
    for other in range(known.shape[0]):
        same = True
        for i in range(root.size):
            same &= abs(root[i] - known[other, i]) <= 1e-6 * root[i] + 1e-13 * scale
        if same:
            return True
    return False


@compiled
def find_roots_of_many(
    program: Program, parameters: Floats, populations: Floats, leads: Integers, shares: Floats,
    laws: Floats, law_rows: Integers, totals: Floats,
) -> tuple[Floats, Integers]:  # fmt: skip
    """Each row's distinct roots, searched from these shares of its population; and how many."""
    size, count = program.inputs, populations.size
    states, found = np.empty((count, MOST_ROOTS, size)), np.zeros(count, np.int64)
    guess, levels = np.empty(size), np.empty(shares.size)
    for row in range(count):
        guess.fill(populations[row] / size)
        for k in range(shares.size):
            levels[k] = populations[row] * shares[k]
        for lead in leads:
            roots = _find_roots(
                program, parameters[row], guess, lead, levels, laws, law_rows, totals[row]
            )
            for k in range(roots.shape[0]):
                root, scale = roots[k], 0.0
                for i in range(size):
                    scale += root[i]
                if found[row] < MOST_ROOTS and not _is_known(
                    root, states[row, : found[row]], scale
                ):
                    for i in range(size):
                        states[row, found[row], i] = root[i] if root[i] >= 1e-15 * scale else 0.0
                    found[row] += 1
    return states, found
