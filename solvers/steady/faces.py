"""The sets of components that can stay above 0 while all others stay at 0.

Each is a place to look for steady states: one strain alone, no immune response, no hosts at all.
"""

from typing import Any

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.jit import compiled, compiled_inner
from solvers.program import evaluate
from solvers.steady.network import Gauge, Network, unremarkable_share
from solvers.steady.newton import Room, restrict, sum_flows

MOST_FACES = 1024
ALWAYS: Any = np.bool_(True)  # numba would compile `close` again for a plain constant
EVER: Any = np.bool_(False)
# As shares of the population. A flow such as max(0, I − beds) runs at only one of them.
SAMPLE_SIZES = np.array([1e-9, 1e3])


@compiled_inner
def _sample(
    network: Network, gauge: Gauge, room: Room, members: Flags, population: float, sample: int
) -> None:
    y = room.change
    for i in range(y.size):
        level = population * SAMPLE_SIZES[sample] * unremarkable_share(i, sample)
        y[i] = level if members[i] else 0.0
    evaluate(network.program, gauge.registers, 0.0, y, gauge.rates)
    sum_flows(network, gauge.rates, room.gains, room.losses)


@compiled_inner
def close(
    network: Network,
    gauge: Gauge,
    room: Room,
    members: Flags,
    tallies: Flags,
    population: float,
    always: bool,
) -> None:
    """Add to the members every component that they `always` feed, or else ever do."""
    fed, needed, growing = room.pivots, SAMPLE_SIZES.size if always else 1, True
    while growing:
        growing = False
        for sample in range(SAMPLE_SIZES.size):
            _sample(network, gauge, room, members, population, sample)
            for i in range(members.size):
                fed[i] = (fed[i] if sample else 0) + int(room.gains[i] != room.losses[i])
        for i in range(members.size):
            if fed[i] >= needed and not members[i] and not tallies[i]:
                members[i] = growing = True


@compiled
def _is_viable(
    network: Network, gauge: Gauge, room: Room, members: Flags, laws: Floats, start: Floats,
    population: float,
) -> bool:  # fmt: skip
    """Not if a member only ever loses, the totals cannot be met, or nothing fixes a member."""
    possible, face = restrict(network, members, laws, start, population)
    gains, moves = np.zeros(members.size, np.bool_), np.zeros(members.size, np.bool_)
    for sample in range(SAMPLE_SIZES.size):
        _sample(network, gauge, room, members, population, sample)
        for i in range(members.size):
            gains[i] |= room.gains[i] != 0
            moves[i] |= room.gains[i] + room.losses[i] != 0
        # An inflow that is negative at both sizes may be positive between them.
        for flow in range(gauge.rates.size):
            if gauge.rates[flow] != 0 and network.ends[flow, 1] >= 0:
                gains[network.ends[flow, 1]] = True
    unfixed = 0
    for i in range(members.size):
        if members[i]:
            possible &= gains[i] or not moves[i]
            unfixed += int(not moves[i]) - int(face.laws[i, i] != 0)
    return possible and unfixed <= 0


@compiled
def find_faces(
    network: Network, gauge: Gauge, room: Room, tallies: Flags, laws: Floats, start: Floats,
    usual: Floats, population: float,
) -> tuple[Flags, Flags]:  # fmt: skip
    """The faces, at most MOST_FACES, and which of them can hold an isolated steady state.

    They grow a component at a time, from nothing and from what is present in the `usual` state.
    One barren face may be passed through, since two components can need each other.
    """
    size = tallies.size
    faces = np.empty((MOST_FACES + 1, size), np.bool_)
    viable = np.empty(MOST_FACES, np.bool_)
    count, parent, added = 0, -2, 0  # the parents −2 and −1 stand for the two beginnings
    while parent < count and count < MOST_FACES:
        members = faces[count]
        for i in range(size):
            if parent < 0:
                members[i] = parent == -2 and usual[i] > 0 and not tallies[i]
            else:
                members[i] = faces[parent, i] or network.kin[i] == added
        if parent < 0 or not (
            faces[parent, added] or tallies[added] or network.kin[added] != added
        ):
            close(network, gauge, room, members, tallies, population, ALWAYS)
            is_new = True
            for other in range(count):
                differs = False
                for i in range(size):
                    differs |= faces[other, i] != members[i]
                is_new &= differs
            if is_new:
                viable[count] = _is_viable(network, gauge, room, members, laws, start, population)
                if viable[count] or parent < 2 or viable[parent]:
                    count += 1
        added += 1
        if parent < 0 or added == size:
            parent, added = parent + 1, 0
    return faces[:count], viable[:count]
