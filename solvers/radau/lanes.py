"""A program's registers once for each stage of a step, so that one pass evaluates them all."""

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled_leaf, compiled_sums
from solvers.program import ADD, MUL, SUB, operate
from solvers.radau.tableau import STAGES


@compiled_leaf
def load_lanes(lanes: Floats, registers: Floats) -> None:
    """After new parameters."""
    for k in range(lanes.shape[0]):
        for stage in range(STAGES):
            lanes[k, stage] = registers[k]


@compiled_sums
def execute_lanes(code: Integers, first: int, end: int, lanes: Floats) -> None:
    """Choosing an operation costs more than doing it, so the common ones are chosen once."""
    for row in range(np.uint64(first), np.uint64(end)):
        operation, target = code[row, 0], np.uint64(code[row, 1])
        a, b = np.uint64(code[row, 2]), np.uint64(code[row, 3])
        if operation == MUL:
            for stage in range(STAGES):
                lanes[target, stage] = lanes[a, stage] * lanes[b, stage]
        elif operation == ADD:
            for stage in range(STAGES):
                lanes[target, stage] = lanes[a, stage] + lanes[b, stage]
        elif operation == SUB:
            for stage in range(STAGES):
                lanes[target, stage] = lanes[a, stage] - lanes[b, stage]
        else:
            for stage in range(STAGES):
                lanes[target, stage] = operate(operation, lanes[a, stage], lanes[b, stage])
