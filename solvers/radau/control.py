"""The step control's settings, and the ways in which a solve can end."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solvers.jit import compiled_leaf
from solvers.radau.tableau import STAGES

TOLERANCE = 1e-7
STEP_BUDGET = 100_000

FIRST_STEP = 1e-3
FIRST_STEP_WITH_MEMORY = 1e-9  # such a solution starts like t^q
SAFETY = 0.85  # of the step that the error estimate allows
MIN_FACTOR, MAX_FACTOR = 0.2, 5.0  # by which one step may follow another
FAILURE_FACTOR = 0.4  # after a step that gave no error estimate
STRETCH = 1.01  # a step may grow by this to end at a restart
SHORTEST_STEP = 1e-24
TIME_RESOLUTION = 1e-14  # of the time since the restart


class Status(IntEnum):
    SOLVED = 0
    SINGULAR = 1  # 1 − c0 ∂f/∂y is, so no continuous solution leads on
    NOT_FINITE = 2
    NEGATIVE = 3
    OUT_OF_STEPS = 4
    STALLED = 5
    NEGATIVE_LAG = 6


class Control(NamedTuple):
    tolerance: float = TOLERANCE
    budget: int = STEP_BUDGET  # of attempted steps
    non_negative: bool = True  # whether to stop where a component would fall below zero


@compiled_leaf
def next_step(h: float, error: float, q: float, may_grow: bool) -> float:
    """After a step of length h, whose error is given as a multiple of the tolerance."""
    factor = FAILURE_FACTOR
    if error < np.inf:
        factor = SAFETY * max(error, 1e-9) ** (-1 / (STAGES + q))
    return h * max(MIN_FACTOR, min(factor, MAX_FACTOR if may_grow else 1.0))
