"""What the error of each component is measured against.

Errors are relative to the component, down to a floor. One case among millions decides when a wave
comes, so the floor is as low as rounding lets it be.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.jit import compiled, compiled_leaf
from solvers.program import Program

SHORT_STEP = 0.01
RELIEF_FADES = 0.5  # with each step


class Scales(NamedTuple):
    floor: Floats
    highest: Floats  # so far
    relief: (
        Floats  # a higher floor, for a few steps, of a component that a jump in a rate has held up
    )
    inputs: int  # the components after these are running totals
    seed: float  # a small amount, in the units of the start
    forms: Floats
    wholes: Integers  # for each input, itself or the earlier one of which it is a part


@compiled
def new_scales(start: Floats, program: Program, forms: Floats) -> Scales:
    seed, size, inputs, wholes = 1e-3, start.size, program.inputs, program.leaders
    for i in range(inputs):
        if start[i] != 0 and wholes[i] == i:
            seed = min(seed, 1e-3 * abs(start[i]))
    return Scales(np.empty(size), np.zeros(size), np.zeros(size), inputs, seed, forms, wholes)


@compiled_leaf
def magnitude(y: Floats) -> float:
    total = 0.0
    for value in y:
        total += abs(value)
    return total


@compiled_leaf
def update_floor(scales: Scales, y: Floats, h: float) -> None:
    """For a step of length h from y.

    A component that has yet to grow from zero is measured against the seed in short steps, and
    against far less in long ones, across which a few imported cases could multiply unseen.
    A running total feeds nothing back, so its largest value so far will do.
    A part is measured against its whole.
    """
    floor, highest, relief, inputs, seed, forms, wholes = scales
    least = seed * min(1.0, max(1e-12, (SHORT_STEP / h) ** 4))
    for i in range(floor.size):
        highest[i] = max(highest[i], abs(y[i]))
        if i >= inputs:
            floor[i] = max(highest[i], 1e-3 * seed)
        elif wholes[i] != i:
            floor[i] = max(abs(y[wholes[i]]), floor[wholes[i]])
        elif highest[i] < seed:
            floor[i] = least
        else:
            floor[i] = 1e-7 * highest[i] if forms[i, 2] < 1 else 1e-250
        floor[i] = max(floor[i], relief[i])
        relief[i] = RELIEF_FADES * relief[i] if relief[i] > 1e-250 else 0.0


@compiled_leaf
def relieve(scales: Scales, y: Floats, errors: Complexes, tolerance: float, at_jump: bool) -> None:
    """After even a tiny step has failed, raise the floor of each nearly empty culprit.

    What flows into it then comes in steps: from an `if`, or from rounding in tanh(a) − tanh(b).
    `at_jump` says that a rate can jump, and that the step is about as short as t can resolve.
    """
    most = np.inf if at_jump else 1e-6 * magnitude(scales.highest)
    for i in range(y.size):
        error = abs(errors[i].real)
        if error > tolerance * max(abs(y[i]), scales.floor[i]):
            scales.relief[i] = min(most, 100 * error / tolerance)


@compiled_leaf
def is_negative(scales: Scales, y: Floats) -> bool:
    lowest = 0.0
    for i in range(scales.inputs):
        if scales.wholes[i] == i:
            lowest = min(lowest, y[i] / max(scales.highest[i], scales.seed))
    return lowest < -1e-10
