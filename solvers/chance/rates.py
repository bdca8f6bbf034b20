"""The flows' rates at one time, and bounds on them over a stretch of time."""

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.chance.network import (
    DRIFT,
    FIRST_COUNT,
    HIGH,
    LOW,
    NOW,
    RATE,
    SOURCE,
    VALUE,
    Table,
)
from solvers.intervals import enclose
from solvers.jit import compiled_leaf, compiled_sums
from solvers.program import execute

ROUNDING = 1e-9  # a rate no further below 0 than this is 0, as (1 − 0.9 − 0.1) X should be


@compiled_leaf
def read_rates(
    code: Integers, count_row: int, flows: Table, cells: Floats, tallies: Floats, t: float
) -> float:
    """Fills the row NOW, and returns its sum: NaN if a rate is negative or not finite.

    Nobody can leave an empty compartment, whatever the formula says.
    """
    cells[VALUE, 0] = t
    execute(code, count_row, code.shape[0], cells[VALUE])
    total = 0.0
    for flow in range(flows.shape[0]):
        rate = cells[VALUE, flows[flow, RATE]]
        if not (rate >= 0 and cells[VALUE, flows[flow, SOURCE]] > 0):
            is_void = rate > -ROUNDING or cells[VALUE, flows[flow, SOURCE]] == 0
            rate = 0.0 if is_void else np.nan
        tallies[NOW, flow] = rate
        total += rate
    return total if total < np.inf else np.nan


@compiled_sums
def bound_rates(
    code: Integers, count_row: int, timed_row: int, flows: Table, cells: Floats, counts: int,
    first: float, last: float, ahead: float,
) -> None:  # fmt: skip
    """Fills LOW and HIGH for the times from first to last, with counts that drift for `ahead`."""
    for cell in range(FIRST_COUNT, FIRST_COUNT + counts):
        cells[HIGH, cell] = cells[VALUE, cell] + ahead * cells[DRIFT, cell]
    execute(code, count_row, timed_row, cells[HIGH])
    for flow in range(flows.shape[0]):
        cells[LOW, flows[flow, RATE]] = cells[HIGH, flows[flow, RATE]]
    for row in range(timed_row, code.shape[0]):
        cells[LOW, code[row, 2]] = cells[HIGH, code[row, 2]]
        cells[LOW, code[row, 3]] = cells[HIGH, code[row, 3]]
    cells[LOW, 0], cells[HIGH, 0] = first, last
    for row in range(timed_row, code.shape[0]):
        target, left, right = code[row, 1], code[row, 2], code[row, 3]
        a, b, c, d = cells[LOW, left], cells[HIGH, left], cells[LOW, right], cells[HIGH, right]
        cells[LOW, target], cells[HIGH, target] = enclose(code[row, 0], a, b, c, d, left == right)
