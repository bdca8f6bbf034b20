"""Keeps the integrator from stepping over what a rate does in t.

A long step samples the rates five times, and a brief campaign can lie between two samples. So the
parts of the rates that depend on t are bounded over each step, by interval arithmetic.

- A *switch* (if, min, max, abs, floor, mod) is located, and the integrator restarts there.
- A *swell* (exp, sin, cos, tanh, a power, a denominator) may move only so far within one step.
  No pulse can be built from functions that are each nearly a polynomial over the step.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers import program as machine
from solvers.arrays import Floats, Integers
from solvers.intervals import enclose
from solvers.jit import compiled, compiled_leaf
from solvers.program import MOVING_SWITCH, SWELL, SWITCH

WIDEST_SWELL = 4.0  # in radians, or in powers of e
FLAT_BEYOND = 36.0  # e to the minus this is lost in rounding beside 1
PLAIN_POWER = 4.0  # up to this a power is gentle enough for the samples to see
PATIENCE = 200  # enclosures, after which a search for a switch starts to coarsen
COARSEST_SEARCH = 256  # pieces of a step


class Watch(NamedTuple):
    rows: Integers  # a program's timed rows
    low: Floats  # bounds on each register
    high: Floats


@compiled_leaf
def instant(t: float) -> float:
    """A time too short to follow: across it, rounding in t would show in a steep rate."""
    return 1e-7 * max(t, 1e-3)


@compiled_leaf
def hold_operands(watch: Watch, registers: Floats) -> None:
    """What does not depend on t keeps the value that it has in these registers."""
    for row in range(watch.rows.shape[0]):
        for operand in (watch.rows[row, 2], watch.rows[row, 3]):
            watch.low[operand] = watch.high[operand] = registers[operand]


@compiled_leaf
def _spread(low: float, high: float, top: float) -> float:
    """In powers of e, of magnitudes between these bounds. Flat tails do not count."""
    smallest = max(math.exp(-FLAT_BEYOND), max(low, -high))
    return np.log(min(top, max(-low, high)) / smallest)


@compiled_leaf
def _swell(
    operation: int, a: float, b: float, c: float, d: float, low: float, high: float
) -> float:
    """How far a function moves, with operands in [a, b] and [c, d] and a result in [low, high]."""
    if operation == machine.EXP:
        return min(b, FLAT_BEYOND) - max(a, -FLAT_BEYOND)
    if operation == machine.TANH:
        return min(2 * b, FLAT_BEYOND) - max(2 * a, -FLAT_BEYOND)
    if operation == machine.DIV:
        return 0.0 if c == d else _spread(c, d, math.exp(FLAT_BEYOND))
    if operation == machine.POW:
        is_plain = c == d and 0 <= c <= PLAIN_POWER
        return 0.0 if is_plain or low == high else _spread(low, high, 1e300)
    return b - a


@compiled
def _survey(watch: Watch, first: float, last: float, kind: int) -> tuple[bool, float]:
    """Whether a row of this kind may act between two times.

    For a single time, also a number that tells apart the sides on which the switches stand.
    """
    rows, low, high = watch
    low[0], high[0] = first, last
    acts, sides = False, 0.0
    for row in range(rows.shape[0]):
        operation, target, left, right = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3]
        a, b, c, d = low[left], high[left], low[right], high[right]
        low[target], high[target] = enclose(operation, a, b, c, d, left == right)
        if rows[row, 4] != kind:
            continue
        if kind == SWELL:
            acts |= _swell(operation, a, b, c, d, low[target], high[target]) > WIDEST_SWELL
            continue
        if operation == machine.FLOOR:
            least, most = low[target], high[target]
        elif operation == machine.ABS:
            least, most = enclose(machine.LESS, a, b, 0.0, 0.0, False)
        else:
            least, most = enclose(machine.LESS, a, b, c, d, left == right)
        acts |= least < most
        if math.isfinite(least):
            sides += least * math.log(row + math.pi)  # no two sets of sides sum alike
    return acts, sides


@compiled
def next_switch(watch: Watch, first: float, last: float, kind: int) -> tuple[float, float]:
    """The last time before the earliest switch and the first after it; infinite if there is none.

    Bounds can be too wide to rule a switch out, as in min(a t, b t) with a near b. The search then
    coarsens, and compares the sides at the ends of each piece.
    """
    resolution = 4e-16 * max(last, 1e-3)
    left, width, finest, surveys = first, last - first, resolution, 0
    while left < last:
        right = min(last, left + width)
        surveys += 1
        if surveys > PATIENCE:
            finest = min(1.2 * finest, max(resolution, (last - first) / COARSEST_SEARCH))
        if _survey(watch, left, right, kind)[0]:
            if width > finest:
                width /= 2
                continue
            sides = _survey(watch, left, left, kind)[1]
            if _survey(watch, right, right, kind)[1] != sides:
                for _ in range(64):
                    middle = (left + right) / 2
                    if not left < middle < right or right < 1e-18:
                        break
                    if _survey(watch, middle, middle, kind)[1] == sides:
                        left = middle
                    else:
                        right = middle
                return left, right
        left, width = right, 2 * width
    return np.inf, np.inf


@compiled
def safe_step(watch: Watch, t: float, h: float, latest: float) -> float:
    """The step h, or a shorter one that hides nothing. The rates are not read after `latest`."""
    shortest = 1e-5 * instant(t)
    while h > shortest and _survey(watch, t, min(t + h, latest), SWELL)[0]:
        h /= 2
    if _has(watch, MOVING_SWITCH):
        # Its time moves with the state, so it is met by ever shorter steps, and is no restart.
        switch = next_switch(watch, t, min(t + h, latest), MOVING_SWITCH)[1]
        h = min(h, switch - t + 10 * instant(t))
    return h


@compiled_leaf
def _has(watch: Watch, kind: int) -> bool:
    found = False
    for row in range(watch.rows.shape[0]):
        found |= watch.rows[row, 4] == kind
    return found


@compiled
def first_restart(watch: Watch, first: float, last: float) -> tuple[float, float]:
    """As `next_switch`, among the switches that depend on t alone."""
    if _has(watch, SWITCH):
        return next_switch(watch, first, last, SWITCH)
    return np.inf, np.inf
