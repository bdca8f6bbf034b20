"""Lagged values, read from the steps already taken, and the echoes of each restart.

What happens at a restart is felt again one lag later, and the integrator restarts there too.
An echo is smoother than its cause, except that with c0 > 0 a jump comes back as a jump.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled, compiled_leaf, compiled_sums
from solvers.program import NO_LAG, Program
from solvers.radau.dense import fill_basis, step_at
from solvers.radau.tableau import STAGES

ECHOES = 6  # in a row, after which the step control copes alone
ECHOES_OF_MANY, MANY_LAGS = 2, 4  # their sums soon become too many to restart at
FAINT_JUMP = 1e-11  # relative; a larger one always echoes
SHORT = 0.3  # a lag below this share of the step acts, for Newton's method, as none


class Past(NamedTuple):
    start: Floats  # the values before time 0
    times: Floats
    knots: Floats  # flat, by step, knot and component
    windows: Floats  # for each lag, the times that it may read until the next restart
    basis: Floats  # scratch


@compiled_sums
def recall(program: Program, registers: Floats, past: Past, steps: int, t: float, h: float) -> None:
    """Load the lagged values of time t.

    A lag may end inside the step that is being tried. Its length is h, or 0 if there is none, and
    its knots follow those of the `steps` taken.
    """
    size, times = past.start.size, past.times
    for k in range(program.lags.shape[0]):
        component, length, target = program.lags[k, 0], program.lags[k, 1], program.lags[k, 2]
        then = min(max(t - registers[length], past.windows[k, 0]), past.windows[k, 1])
        if then < 0 or (steps == 0 and h == 0):
            registers[target] = past.start[component]
            continue
        if h > 0 and then >= times[steps]:
            step, position = steps, (then - times[steps]) / h
        else:
            step = step_at(times[: steps + 1], then)
            width = times[step + 1] - times[step]
            position = min(1.0, (then - times[step]) / width) if width > 0 else 1.0
        fill_basis(position, past.basis)
        first = step * (STAGES + 1) * size + component
        increment = 0.0
        for knot in range(1, STAGES + 1):
            increment += past.basis[knot] * (past.knots[first + knot * size] - past.knots[first])
        registers[target] = past.knots[first] + increment


@compiled_leaf
def add_short_lags(
    program: Program, registers: Floats, y: Floats, h: float, jacobian: Floats
) -> None:
    """To a Jacobian that has just been taken, add the slopes by what lags far less than h."""
    for k in range(program.lags.shape[0]):
        component = program.lags[k, 0]
        if registers[program.lags[k, 1]] < SHORT * h and y[component] != 0:
            for i in range(y.size):
                slope = registers[program.derivatives[i, program.inputs + k]]
                jacobian[i, component] += slope if np.isfinite(slope) else 0.0


@compiled_leaf
def looks_ahead(program: Program, registers: Floats) -> bool:
    found = False
    for k in range(program.lags.shape[0]):
        found |= not registers[program.lags[k, 1]] >= 0
    return found


@compiled
def next_echo(
    program: Program, registers: Floats, causes: Floats, t: float, windows: Floats
) -> tuple[float, int]:
    """The first echo after t of these rising times, and which of them it repeats.

    Each lag's window is set to lie between two causes, so that rounding in t − lag never reads
    the wrong side of a jump.
    """
    first, which = np.inf, -1
    for k in range(program.lags.shape[0]):
        length = registers[program.lags[k, 1]]
        windows[k, 0], windows[k, 1] = -np.inf, np.inf
        if length <= NO_LAG:
            continue
        following = causes.size
        while following > 0 and causes[following - 1] + length > t * (1 + 1e-14):
            following -= 1
        if following > 0:
            windows[k, 0] = causes[following - 1]
        if following < causes.size:
            windows[k, 1] = np.nextafter(causes[following], -np.inf)
            if causes[following] + length < first:
                first, which = causes[following] + length, following
    return first, which


@compiled_leaf
def echoes_followed(lags: Integers) -> int:
    lengths = 0
    for k in range(lags.shape[0]):
        lengths += k == 0 or lags[k, 1] != lags[k - 1, 1]
    return ECHOES if lengths < MANY_LAGS else ECHOES_OF_MANY


@compiled_leaf
def has_jumped(before: Floats, after: Floats) -> bool:
    found = False
    for i in range(before.size):
        found |= abs(after[i] - before[i]) > FAINT_JUMP * abs(after[i])
    return found
