"""Many random runs in one compiled call."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.chance.draws import Stream, counters, uniform
from solvers.chance.exact import BURST, step_exactly
from solvers.chance.lanes import board_for, step_side_by_side
from solvers.chance.leaping import leap
from solvers.chance.network import (
    ARRIVING,
    BURSTS,
    END,
    FIRED,
    FIRST_COUNT,
    FLOW,
    HAS_LEAPT,
    HIGH,
    IS_HALTED,
    LANES,
    LARGEST_COUNT,
    LOAD,
    NOW,
    NUMBER,
    PEAK,
    PEAK_TIME,
    PERIOD,
    RATE,
    SOURCE,
    TIME,
    VALUE,
    WINDOW,
    Network,
    Run,
    Table,
    as_int,
    room_for,
)
from solvers.chance.records import note_peak, record_until
from solvers.chance.stays import pass_time
from solvers.jit import compiled_long, compiled_sums
from solvers.program import execute
from solvers.stopping import run_stoppable

MOST_STEPS = 100_000_000  # events and leaps, in one run
ALL_DONE = -1


class Experiment(NamedTuple):
    network: Network
    registers: Floats  # with the constants in place
    start: Floats  # what is not whole is rounded at random
    breaks: Floats  # rising times from 0, at which the parameters change
    parameters: Floats  # one row for each break; their registers follow those of the counts
    may_leap: bool = True

    @property
    def is_plain(self) -> bool:
        """Whether its runs can go side by side, so that LANES of them cost little more than few."""
        return self.network.timed_row == len(self.network.code) and not len(self.network.stays)


class Runs(NamedTuple):
    """Runs are on the last axis."""

    paths: Floats  # by sum and time
    final: Floats  # by compartment
    fired: Floats  # by flow
    peak: Floats
    peak_time: Floats
    has_leapt: bool


class Cause(Enum):
    NEGATIVE_RATE, NOT_FINITE, TOO_LARGE, OUT_OF_STEPS = range(4)


class Fault(NamedTuple):
    """Why a run could not go on."""

    cause: Cause
    t: float
    culprit: int = 0  # a flow, or the compartment that is too large


@compiled_sums
def _begin(
    flows: Table, stays: Table, cells: Floats, tallies: Floats, waiting: Floats, stream: Stream,
    starts: Floats,
) -> None:  # fmt: skip
    """`starts` has the whole parts, and a running sum of the rest.

    One draw rounds them all, so that neighbours keep their total if that is whole.
    """
    offset, rounded_up = uniform(stream), 0.0
    for k in range(starts.shape[1]):
        so_far = np.floor(starts[1, k] + offset)
        cells[VALUE, FIRST_COUNT + k], rounded_up = starts[0, k] + (so_far - rounded_up), so_far
    for k in range(flows.shape[0]):
        tallies[FIRED, k] = 0.0
    for k in range(waiting.size):
        waiting[k] = 0.0
    for stay in range(stays.shape[0]):
        source = flows[stays[stay, FLOW], SOURCE]
        tallies[ARRIVING, stays[stay, FLOW]] = cells[VALUE, source]
        cells[VALUE, source] = cells[VALUE, stays[stay, LOAD]] = 0.0


@compiled_long
def _run_all(
    network: Network, runs: Run, board: Floats, starts: Floats, edges: Floats, parameters: Floats,
    streams: Stream, may_leap: bool, is_plain: bool, most_bursts: int, ends: Floats,
    stop: Integers,
) -> int:  # fmt: skip
    """The lane of the first run that fails, whose state is left there, or else ALL_DONE."""
    code, count_row, _, counts, flows, stays, parts, sums, times = network
    size, begun, is_busy = starts.shape[1], 0, True
    while is_busy:
        is_busy = False
        for lane in range(LANES):
            cells, tallies, waiting = runs.cells[lane], runs.tallies[lane], runs.waiting[lane]
            notes, stream = runs.notes[lane], runs.stream[lane : lane + 1]
            run = Run(cells, tallies, waiting, notes, stream, runs.paths)
            # A lane goes on alone, from run to run, until it can join a burst side by side.
            while True:
                t, period, number = notes[TIME], int(notes[PERIOD]), int(notes[NUMBER])
                if stop[0] or notes[BURSTS] > most_bursts or not t >= 0:
                    return lane
                if t < notes[END]:
                    notes[BURSTS] += 1
                    notes[TIME] = leap(network, run, t, notes[END]) if may_leap else t
                    if notes[TIME] != t:
                        continue
                    if is_plain and not notes[IS_HALTED]:
                        is_busy = True
                        break
                    notes[TIME], notes[IS_HALTED] = step_exactly(network, run, t, notes[END]), False
                elif period == parameters.shape[0]:
                    record_until(sums, times, cells, notes, runs.paths, t)
                    for k in range(HAS_LEAPT + 1):
                        ends[k, number] = notes[k]
                    for k in range(size):
                        ends[HAS_LEAPT + 1 + k, number] = cells[VALUE, FIRST_COUNT + k]
                    for k in range(flows.shape[0]):
                        ends[HAS_LEAPT + 1 + size + k, number] = tallies[FIRED, k]
                    for k in range(notes.size):
                        notes[k] = 0.0
                elif period > 0 or begun < streams.size:
                    if period == 0:
                        stream[0], notes[NUMBER], notes[WINDOW] = streams[begun], begun, edges[-1]
                        begun += 1
                        _begin(flows, stays, cells, tallies, waiting, stream, starts)
                        pass_time(flows, stays, parts, cells, tallies, waiting, stream, t, period)
                        note_peak(sums, cells, notes, t)
                    for row in (VALUE, HIGH):
                        for k in range(parameters.shape[1]):
                            cells[row, FIRST_COUNT + counts + k] = parameters[period, k]
                        execute(code, as_int(0), count_row, cells[row])
                    notes[END], notes[PERIOD] = edges[period + 1], period + 1
                else:
                    break
        if is_busy:
            step_side_by_side(network, runs, board)
    return ALL_DONE


def _fault(network: Network, values: Floats, rates: Floats, size: int) -> Fault:
    t, counts = float(values[0]), values[FIRST_COUNT : FIRST_COUNT + size]
    if counts.max() > LARGEST_COUNT:
        return Fault(Cause.TOO_LARGE, t, int(counts.argmax()))
    for flow in np.flatnonzero(~np.isfinite(rates)).tolist():
        is_negative = -np.inf < values[network.flows[flow, RATE]] < 0
        return Fault(Cause.NEGATIVE_RATE if is_negative else Cause.NOT_FINITE, t, flow)
    return Fault(Cause.OUT_OF_STEPS, t)


def run_many(experiment: Experiment, seed: int, first: int, count: int) -> Runs | Fault:
    """The runs numbered from `first`. Each depends only on the seed and on its number."""
    network, registers, start, breaks, parameters, may_leap = experiment
    horizon, whole = network.times[-2], np.floor(start)
    starts = np.array([whole, np.cumsum(start - whole).round(9)])
    edges = np.append(breaks[breaks < horizon], horizon)
    run = room_for(network, registers, count)
    ends = np.empty((HAS_LEAPT + 1 + start.size + len(network.flows), count))
    lane = run_stoppable(
        _run_all, network, run, board_for(network, registers), starts, edges,
        parameters[: edges.size - 1], counters(seed, first, count), may_leap, experiment.is_plain,
        MOST_STEPS // BURST, ends,
    )  # fmt: skip
    if lane != ALL_DONE:
        return _fault(network, run.cells[lane, VALUE], run.tallies[lane, NOW], start.size)
    final, fired = np.split(ends[HAS_LEAPT + 1 :], [start.size])
    return Runs(run.paths, final, fired, ends[PEAK], ends[PEAK_TIME], bool(ends[HAS_LEAPT].any()))
