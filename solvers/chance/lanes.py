"""Gillespie's method for several runs side by side, where no rate has t and no stay a shape.

One run's events are a chain in which each step waits for the last. Runs side by side keep the
processor busy, and share the cost of reading the program. No run's result depends on the others.
"""

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.chance.draws import STEP, minus_log, uniform_at
from solvers.chance.exact import BURST
from solvers.chance.network import (
    END,
    FIRED,
    FIRST_COUNT,
    IS_HALTED,
    LANES,
    PEAK,
    PEAK_TIME,
    RATE,
    RECORDED,
    SOURCE,
    TARGET,
    TIME,
    VALUE,
    Network,
    Run,
    zeros_apart,
)
from solvers.chance.records import record_until
from solvers.jit import compiled_leaf, compiled_sums
from solvers.program import ADD, DIV, MUL, operate

# A board has a column for each lane. Its rows are the registers, then these, then the rates added
# up from none to all of the flows, then each flow's events.
CLOCK, ALARM, PICK, LEVEL, TOP, TOP_TIME, REACHED = range(7)
IDLE = np.inf  # the ALARM of a lane; otherwise it is the next time to record or to stop at


def board_for(network: Network, registers: Floats) -> Floats:
    return zeros_apart(registers.size + REACHED + 1 + 2 * len(network.flows), LANES)


@compiled_leaf
def _execute(code: Integers, first: int, board: Floats) -> None:
    lanes = range(board.shape[1])
    for row in range(first, code.shape[0]):
        operation, result = code[row, 0], board[np.uint64(code[row, 1])]
        a, b = board[np.uint64(code[row, 2])], board[np.uint64(code[row, 3])]
        if operation == MUL:
            for lane in lanes:
                result[lane] = a[lane] * b[lane]
        elif operation == ADD:
            for lane in lanes:
                result[lane] = a[lane] + b[lane]
        elif operation == DIV:
            for lane in lanes:
                result[lane] = operate(DIV, a[lane], b[lane])
        else:
            for lane in lanes:
                result[lane] = operate(operation, a[lane], b[lane])


@compiled_sums
def step_side_by_side(network: Network, runs: Run, board: Floats) -> None:
    """A burst for each lane that is short of its END. One with a doubtful rate IS_HALTED."""
    code, count_row, _, counts, flows, _, _, sums, times = network
    cells, tallies, _, notes, counters, paths = runs
    size, count, lanes = cells.shape[2], flows.shape[0], range(board.shape[1])
    own, reached, fired = board[size:], board[size + REACHED :], board[-count:]
    clock, alarm, pick, total = own[CLOCK], own[ALARM], own[PICK], reached[count]
    level, top, top_time, busy = own[LEVEL], own[TOP], own[TOP_TIME], 0
    for lane in lanes:
        for cell in range(size):
            board[cell, lane] = cells[lane, VALUE, cell]
        for flow in range(count):
            fired[flow, lane] = 0.0
        clock[lane], alarm[lane] = notes[lane, TIME], IDLE
        top[lane], top_time[lane] = notes[lane, PEAK], notes[lane, PEAK_TIME]
        if clock[lane] < notes[lane, END]:
            alarm[lane], busy = min(notes[lane, END], times[int(notes[lane, RECORDED])]), busy + 1

    for step in range(BURST):
        _execute(code, count_row, board)
        for flow in range(count):
            rates, sources = board[flows[flow, RATE]], board[flows[flow, SOURCE]]
            before, after = reached[flow], reached[flow + 1]
            for lane in lanes:
                rate = rates[lane]
                rate = rate if sources[lane] > 0 else 0.0
                after[lane] = before[lane] + (rate if rate >= 0 else np.inf)
        ringing, ahead = 0, np.uint64(2 * step + 1) * STEP
        for lane in lanes:
            rate, due, counter = total[lane], alarm[lane], counters[lane] + ahead
            t = clock[lane] + minus_log(uniform_at(counter)) / rate
            share = uniform_at(counter + STEP)
            clock[lane], pick[lane] = t, share * rate if due < IDLE else -1.0
            ringing += (due < IDLE) & ((t >= due) | (rate == np.inf))
        for lane in range(board.shape[1] if ringing else 0):
            if alarm[lane] < IDLE and (clock[lane] >= alarm[lane] or total[lane] == np.inf):
                for cell in range(FIRST_COUNT, FIRST_COUNT + counts):
                    cells[lane, VALUE, cell] = board[cell, lane]
                t, end = min(clock[lane], notes[lane, END]), notes[lane, END]
                following = record_until(sums, times, cells[lane], notes[lane], paths, t)
                alarm[lane] = min(end, following)
                if t == end or total[lane] == np.inf:
                    notes[lane, TIME], notes[lane, IS_HALTED] = t, t < end
                    alarm[lane], pick[lane], busy = IDLE, -1.0, busy - 1
        if busy == 0:
            break
        for flow in range(count):
            sources, targets = board[flows[flow, SOURCE]], board[flows[flow, TARGET]]
            before, after, events = reached[flow], reached[flow + 1], fired[flow]
            for lane in lanes:
                hit = 1.0 if (before[lane] <= pick[lane]) & (pick[lane] < after[lane]) else 0.0
                sources[lane] -= hit
                targets[lane] += hit
                events[lane] += hit
        watched = board[sums[0, 0]]
        for cell in range(sums[0, 0] + 1, sums[0, 1]):
            for lane in lanes:
                level[lane] = watched[lane] + board[cell, lane]
            watched = level
        for lane in lanes:
            height, best, t, then = watched[lane], top[lane], clock[lane], top_time[lane]
            top[lane], top_time[lane] = max(height, best), t if height > best else then

    for lane in lanes:
        # However soon the burst has ended, so that no lane's numbers depend on the others.
        counters[lane] += np.uint64(2 * BURST) * STEP
        if alarm[lane] < IDLE:
            notes[lane, TIME] = clock[lane]
        notes[lane, PEAK], notes[lane, PEAK_TIME] = top[lane], top_time[lane]
        for cell in range(FIRST_COUNT, FIRST_COUNT + counts):
            cells[lane, VALUE, cell] = board[cell, lane]
        cells[lane, VALUE, 0] = notes[lane, TIME]
        for flow in range(count):
            tallies[lane, FIRED, flow] += fired[flow, lane]
