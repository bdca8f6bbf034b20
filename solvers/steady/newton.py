"""Newton's method for a steady state on one face: a set of components that are all above 0.

The unknowns are logarithms, and each equation is log(gains / losses) = 0. That is linear for a
power law, blind to units, and has no roots on the face's edges.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats, Integers
from solvers.jit import compiled, compiled_inner, compiled_leaf
from solvers.linear import factorise, substitute
from solvers.steady.network import OUTSIDE, Gauge, Network, measure

NOBODY: Any = np.int64(-1)  # numba would compile `newton` again for a plain constant
HELD_ITERATIONS, FREE_ITERATIONS = 20, 50
LONGEST_STEP = 3.0  # in a logarithm
SMALLEST_PIVOT = 1e-12  # below it a root is one of a family, or lost in rounding
LOWEST, HIGHEST = 1e-24, 1e24  # times the population


class Face(NamedTuple):
    members: Flags
    laws: Floats  # as they hold on the face; row k is 0, or stands in for the equation of k
    totals: Floats
    population: float


class Room(NamedTuple):
    gains: Floats
    losses: Floats
    change: Floats
    matrix: Floats
    pivots: Integers


@compiled
def new_room(size: int) -> Room:
    matrix, pivots = np.empty((size, size)), np.empty(size, np.int64)
    return Room(np.empty(size), np.empty(size), np.empty(size), matrix, pivots)


@compiled
def restrict(
    network: Network, members: Flags, laws: Floats, start: Floats, population: float
) -> tuple[bool, Face]:
    """Whether these members alone can make up the start's totals, and the laws among them."""
    size = members.size
    face = Face(members, np.zeros((size, size)), np.zeros(size), population)
    row, possible = np.empty(size), True
    for law in range(size):
        total, terms = 0.0, 0.0
        for j in range(size):
            row[j] = laws[law, j] if members[j] else 0.0
            total += laws[law, j] * start[j]
            terms += abs(laws[law, j] * start[j])
        pivot = NOBODY
        for k in range(size):
            factor = row[k] if face.laws[k, k] else 0.0
            if factor != 0:
                total -= factor * face.totals[k]
                for j in range(size):
                    rest = row[j] - factor * face.laws[k, j]
                    row[j] = rest if abs(rest) > 1e-10 * abs(row[j]) else 0.0
        for j in network.ranking:
            if row[j] != 0:
                pivot = j
        if abs(total) <= 1e-13 * terms:
            total = 0.0
        if pivot == NOBODY:
            possible &= total == 0
            continue
        face.totals[pivot] = total / row[pivot]
        for j in range(size):
            face.laws[pivot, j] = row[j] / row[pivot]
        for k in range(size):
            factor = face.laws[k, pivot] if k != pivot else 0.0
            if factor != 0:
                face.totals[k] -= factor * face.totals[pivot]
                for j in range(size):
                    rest = face.laws[k, j] - factor * face.laws[pivot, j]
                    face.laws[k, j] = rest if abs(rest) > 1e-10 * abs(face.laws[k, j]) else 0.0
    return possible, face


@compiled_leaf
def sum_flows(network: Network, rates: Floats, gains: Floats, losses: Floats) -> None:
    for i in range(gains.size):
        gains[i] = losses[i] = 0.0
    for flow in range(rates.size):
        giver, taker = network.ends[flow, 0], network.ends[flow, 1]
        if math.isnan(rates[flow]):
            continue  # S (I / N) is no flow in an empty group
        if rates[flow] < 0:
            giver, taker = taker, giver
        if giver != OUTSIDE:
            losses[giver] += abs(rates[flow])
        if taker != OUTSIDE:
            gains[taker] += abs(rates[flow])


@compiled_inner
def _balances(network: Network, gauge: Gauge, room: Room, members: Flags, y: Floats) -> None:
    """Write each member's residual, and its slopes by the logarithms."""
    gains, losses, residual, matrix, _ = room
    measure(network, gauge, y)
    sum_flows(network, gauge.rates, gains, losses)
    for i in range(y.size):
        for j in range(y.size):
            matrix[i, j] = 0.0
    for flow in range(gauge.rates.size):
        for side in range(2):
            i, sign = network.ends[flow, side], 2.0 * side - 1.0
            if i == OUTSIDE or not members[i]:
                continue
            if gains[i] > 0 and losses[i] > 0:
                sign /= gains[i] if sign * gauge.rates[flow] > 0 else losses[i]
            for j in range(y.size):
                if members[j]:
                    matrix[i, j] += sign * gauge.slopes[flow, j] * y[j]
    for i in range(y.size):
        if not members[i]:
            continue
        if gains[i] > 0 and losses[i] > 0:
            residual[i] = math.log(gains[i] / losses[i])
            continue
        # One rate may hold both, as r S (1 − S/K) does. Then the change per head must vanish.
        residual[i] = gains[i] - losses[i]
        matrix[i, i] -= residual[i]
        largest = abs(residual[i]) + 1e-300
        for j in range(y.size):
            largest = max(largest, abs(matrix[i, j]))
        residual[i] /= largest
        for j in range(y.size):
            matrix[i, j] /= largest


@compiled_leaf
def _impose_law(face: Face, room: Room, y: Floats, k: int) -> None:
    above, below = max(-face.totals[k], 0.0), max(face.totals[k], 0.0)
    for j in range(y.size):
        above += max(face.laws[k, j] * y[j], 0.0)
        below += max(-face.laws[k, j] * y[j], 0.0)
    room.change[k] = np.log(above / below)
    for j in range(y.size):
        room.matrix[k, j] = face.laws[k, j] * y[j] / (above if face.laws[k, j] > 0 else below)


@compiled_inner
def newton(
    network: Network,
    gauge: Gauge,
    room: Room,
    face: Face,
    y: Floats,
    held: int,
    drag: float,
    reach: float,
) -> bool:
    """Move y to an isolated root, if it can. A `held` component does not move or balance.

    With some `drag`, the first steps go the way in which the system itself would move.
    It gives up at once if its first step is longer than `reach` in any logarithm.
    """
    change, matrix = room.change, room.matrix
    for _ in range(HELD_ITERATIONS if held != NOBODY else FREE_ITERATIONS * (4 if drag else 1)):
        _balances(network, gauge, room, face.members, y)
        imbalance = 0.0
        for i in range(y.size):
            if i == held or not face.members[i]:
                change[i] = 0.0
                for j in range(y.size):
                    matrix[i, j] = 1.0 if i == j else 0.0
            elif face.laws[i, i]:
                _impose_law(face, room, y, i)
            else:
                matrix[i, i] -= drag
            imbalance += abs(change[i])
        if not imbalance < np.inf or factorise(matrix, room.pivots) == 0:
            return False
        substitute(matrix, room.pivots, change)
        length, is_isolated = 0.0, True
        for i in range(y.size):
            if face.members[i]:
                if abs(change[i]) > reach:
                    return False
                length += abs(change[i])
                y[i] *= math.exp(-min(max(change[i], -LONGEST_STEP), LONGEST_STEP))
                is_isolated &= abs(matrix[i, i]) < 1 / SMALLEST_PIVOT
                if not LOWEST < y[i] / face.population < HIGHEST:
                    return False
        reach = np.inf
        if drag:
            drag = 0.0 if drag < 1e-6 else drag * (0.7 if length < 1 else 1.1)
        elif held != NOBODY and length < 1e-2:
            return True
        # Close to a threshold, rounding in the residual is all that moves the root.
        elif imbalance < 1e-4 and (length < 1e-8 or (length < 1e-3 and imbalance < 1e-14)):
            return is_isolated
    return False


@compiled_inner
def is_sealed(
    network: Network, gauge: Gauge, room: Room, members: Flags, tallies: Flags, y: Floats
) -> bool:
    """Whether the empty components stay empty."""
    measure(network, gauge, y)
    sum_flows(network, gauge.rates, room.gains, room.losses)
    for i in range(y.size):
        if not members[i] and not tallies[i] and room.gains[i] != room.losses[i]:
            return False
    return True
