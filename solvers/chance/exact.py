"""Gillespie's direct method, with thinning where rates depend on t."""

import math

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.chance.draws import Stream, uniform
from solvers.chance.network import (
    FIRED,
    HIGH,
    LOW,
    NOW,
    RATE,
    SOURCE,
    TARGET,
    VALUE,
    WINDOW,
    Network,
    Run,
    Table,
    as_int,
)
from solvers.chance.rates import bound_rates, read_rates
from solvers.chance.records import note_peak, record_until
from solvers.chance.stays import move_one
from solvers.jit import compiled_leaf, compiled_sums

BURST = 128  # steps, after which the method is chosen again
INSTANT = 1e-13  # relative; a window is never narrower


@compiled_leaf
def fire(
    flows: Table, stays: Table, parts: Floats, cells: Floats, tallies: Floats, waiting: Floats,
    stream: Stream, pick: float,
) -> None:  # fmt: skip
    """The event on which `pick` falls, with the rates NOW laid end to end. Past them is none."""
    flow, reached = as_int(0), 0.0
    for other in range(flows.shape[0]):
        reached += tallies[NOW, other]
        flow += reached <= pick
    if flow == flows.shape[0]:
        return
    if stays.shape[0] == 0 or move_one(flows, stays, parts, cells, waiting, stream, flow):
        row = np.uint64(flow)
        cells[VALUE, flows[row, SOURCE]] -= 1
        cells[VALUE, flows[row, TARGET]] += 1
        tallies[FIRED, row] += 1


@compiled_sums
def _ceiling(
    code: Integers, count_row: int, timed_row: int, flows: Table, cells: Floats, counts: int,
    notes: Floats, t: float, end: float,
) -> tuple[float, float]:  # fmt: skip
    """A bound on the total rate, and the time up to which it holds. It is NaN if there is none.

    The window narrows until few events are proposed in vain. A negative rate counts by its size,
    so that proposals find it.
    """
    width = min(1.25 * notes[WINDOW], end)
    while True:
        until = min(t + width, end)
        bound_rates(code, count_row, timed_row, flows, cells, counts, t, until, 0.0)
        least, most = 0.0, 0.0
        for flow in range(flows.shape[0]):
            if cells[VALUE, flows[flow, SOURCE]] > 0:
                low, high = cells[LOW, flows[flow, RATE]], cells[HIGH, flows[flow, RATE]]
                least += low if low > 0 else 0.0
                most += -low if -low > high else high
        if most - least <= least / 4 + 0.5 / width or width < INSTANT * end:
            notes[WINDOW] = width
            return most if most < np.inf else np.nan, until
        width /= 2


@compiled_sums
def step_exactly(network: Network, run: Run, t: float, end: float) -> float:
    """A burst of events. Returns the time reached, or NaN where a rate is at fault."""
    code, count_row, timed_row, counts, flows, stays, parts, sums, times = network
    cells, tallies, waiting, notes, stream, paths = run
    is_timed, next_record = timed_row < code.shape[0], 0.0
    ceiling, until = 0.0, end
    for _ in range(BURST):
        if is_timed:
            ceiling, until = _ceiling(
                code, count_row, timed_row, flows, cells, counts, notes, t, end
            )
            # An instant without a bound is passed over, if the rates after it are sound.
            t = t - math.log(uniform(stream)) / ceiling if ceiling >= 0 else np.inf
        total = read_rates(code, count_row, flows, cells, tallies, min(t, until - INSTANT * until))
        if not total >= 0:
            return np.nan
        if not is_timed:
            ceiling = total
            t -= math.log(uniform(stream)) / total
        if t >= next_record:
            next_record = record_until(sums, times, cells, notes, paths, min(t, until))
        if t < until:
            fire(flows, stays, parts, cells, tallies, waiting, stream, uniform(stream) * ceiling)
            note_peak(sums, cells, notes, t)
        elif until < end:
            t = until
        else:
            return end
    return t
