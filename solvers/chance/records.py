"""What is kept of a run as it goes: sums of counts at set times, and the peak of one."""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.chance.draws import Stream, uniform
from solvers.chance.network import (
    FIRED,
    NUMBER,
    PEAK,
    PEAK_TIME,
    RECORDED,
    TARGET,
    VALUE,
    Table,
    as_int,
)
from solvers.jit import compiled_leaf


@compiled_leaf
def _sum(sums: Table, cells: Floats, row: int) -> float:
    total = cells[VALUE, sums[row, 0]]
    for cell in range(sums[row, 0] + 1, sums[row, 1]):
        total += cells[VALUE, cell]
    return float(total)


@compiled_leaf
def note_peak(sums: Table, cells: Floats, notes: Floats, t: float) -> None:
    level = _sum(sums, cells, as_int(0))
    if level > notes[PEAK]:
        notes[PEAK], notes[PEAK_TIME] = level, t


@compiled_leaf
def record_until(
    sums: Table, times: Floats, cells: Floats, notes: Floats, paths: Floats, t: float
) -> float:
    """The present counts hold up to t. Returns the next time to record."""
    done = int(notes[RECORDED])
    while times[done] <= t:
        for row in range(paths.shape[0]):
            paths[row, done, int(notes[NUMBER])] = _sum(sums, cells, row + 1)
        done += 1
    notes[RECORDED] = done
    return float(times[done])


@compiled_leaf
def level_and_entries(
    sums: Table, flows: Table, cells: Floats, tallies: Floats
) -> tuple[float, float]:
    """Of the sum whose peak is sought: its count, and the events that have added to it so far."""
    entries = 0.0
    for flow in range(flows.shape[0]):
        if sums[0, 0] <= flows[flow, TARGET] < sums[0, 1]:
            entries += tallies[FIRED, flow]
    return _sum(sums, cells, as_int(0)), entries


@compiled_leaf
def note_hidden_peak(
    notes: Floats, stream: Stream, t: float, first: float, last: float, entries: float
) -> None:
    """Inside a leap around t, the count goes from first to last much as a Brownian bridge does."""
    events, rise = 2 * entries - (last - first), last - first
    top = (first + last + math.sqrt(rise * rise - 2 * events * math.log(uniform(stream)))) / 2
    top = min(np.floor(top), first + entries)
    if top > notes[PEAK]:
        notes[PEAK], notes[PEAK_TIME] = top, t
