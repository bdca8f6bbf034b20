"""What is run at random, and the state of one run.

Each is a few wide tables, since every array in a record adds to the time of compiling.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats, Integers
from solvers.chance.draws import Stream

Table = NDArray[np.uint32]  # unsigned entries spare numba its test for negative indices
# numba would compile a function once more for a literal, and for an entry of a table.
as_int = cast(Callable[[int], int], np.int64)

# Registers hold t, the endless count of the outside world, and from here on the compartments.
OUTSIDE, FIRST_COUNT = 1, 2
LARGEST_COUNT = 2.0**53  # up to here a float holds every whole number
NO_STAY = 2**32 - 1

# Columns of `flows`. The first four are registers. DRIVE is the rate, or the pace c of a stay.
SOURCE, TARGET, RATE, DRIVE, STAY_LEFT, STAY_ENTERED = range(6)
# Columns of `stays`. LOAD is the register for the sum of its people's speeds, so that the rate of
# its FLOW is c × load. People pass through the parts of a chain in turn, or else through only one.
FLOW, LOAD, FIRST_PART, LAST_PART, IS_CHAIN = range(5)
# Rows of `parts`. SHARE is of the entrants whom no earlier part has taken.
SHARE, SPEED = range(2)


class Network(NamedTuple):
    code: Integers  # a program's rows: those of parameters alone, then of counts, then of t
    count_row: int  # the first that depends on a count
    timed_row: int  # the first that depends on t
    counts: int  # the compartments, then the loads of their stays
    flows: Table
    stays: Table
    parts: Floats
    sums: Table  # ranges of registers: the one whose peak is sought, then those to record
    times: Floats  # at which to record them, and then infinity


# Rows of `Run.cells`, by register.
VALUE, LOW, HIGH, DRIFT, OUTFLOW, PRECISION = range(6)
# Rows of `Run.tallies`, by flow.
NOW, FIRED, IS_SINGLE, FIRST_DRIVE, LEAP_DRIVE, ARRIVING = range(6)
# Entries of `Run.notes`.
PEAK, PEAK_TIME, HAS_LEAPT, RECORDED, NUMBER = range(5)
TIME, END, PERIOD, BURSTS, IS_HALTED, WINDOW = range(5, 11)
LANES = 32  # runs that are under way at once in a thread


class Run(NamedTuple):
    """Room to work in. For a whole thread, all but `paths` have a first axis of LANES."""

    cells: Floats
    tallies: Floats
    waiting: Floats  # the people in each part of a stay
    notes: Floats
    stream: Stream
    paths: Floats  # by sum, time and run


def zeros_apart(*shape: int) -> Floats:
    """Zeros that share no cache line with another thread's."""
    margin = 16
    return np.zeros(int(np.prod(shape)) + 2 * margin)[margin:-margin].reshape(shape)


def room_for(network: Network, registers: Floats, runs: int) -> Run:
    cells = zeros_apart(LANES, PRECISION + 1, registers.size)
    cells[:, [VALUE, LOW, HIGH]] = registers
    cells[:, VALUE, OUTSIDE] = np.inf
    return Run(
        cells,
        zeros_apart(LANES, ARRIVING + 1, len(network.flows)),
        zeros_apart(LANES, network.parts.shape[1]),
        zeros_apart(LANES, WINDOW + 1),
        zeros_apart(LANES).view(np.uint64),
        np.empty((len(network.sums) - 1, network.times.size - 1, runs)),
    )
