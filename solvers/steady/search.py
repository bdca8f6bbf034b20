"""Every isolated steady state that a search of each face finds, and one state followed along."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats, Integers
from solvers.jit import compiled, compiled_leaf, compiled_long
from solvers.steady.faces import ALWAYS, EVER, MOST_FACES, close, find_faces
from solvers.steady.network import Gauge, Network, new_gauge, unremarkable_share
from solvers.steady.newton import NOBODY, Face, Room, is_sealed, new_room, newton, restrict

MOST_ROOTS = 64
REACH = 1.5  # over half the widest gap between the logarithms of two levels below 1
LARGE = 30  # components; more are scanned at every third level
SCATTERED_STARTS = 12  # for each lead after the first
# Where a leading component starts, as shares of the population.
LEVELS = np.concatenate([np.geomspace(1e-11, 1e-4, 8), np.geomspace(2e-4, 0.98, 24), [10, 1e3]])


class Systems(NamedTuple):
    """Each array has a row for each system."""

    constants: Floats
    starts: Floats  # which fix the conserved totals
    populations: Floats  # a typical size
    tallies: Flags
    laws: Floats


@compiled_leaf
def _add(root: Floats, roots: Floats, count: int) -> int:
    for other in range(count):
        same = True
        for i in range(root.size):
            same &= abs(root[i] - roots[other, i]) <= 1e-5 * root[i]
        if same:
            return count
    if count == MOST_ROOTS:
        return count
    for i in range(root.size):
        roots[count, i] = root[i]
    return count + 1


@compiled
def _scan(
    network: Network, gauge: Gauge, room: Room, face: Face, tallies: Flags, usual: Floats,
    lead: int, roots: Floats, count: int,
) -> int:  # fmt: skip
    """At each level of the lead, balance the other members around it, and then free them all."""
    size = usual.size
    y, trial, is_balanced = np.empty(size), np.empty(size), False
    stride = 3 if size > LARGE else 1
    for level in LEVELS[::stride]:
        for i in range(size):
            if not is_balanced:
                guess = usual[i] if usual[i] > 0 else face.population * min(level, 1) / size
                y[i] = guess if face.members[i] else 0.0
        y[lead] = level * face.population
        for i in range(size):
            trial[i] = y[i]
        is_balanced = newton(network, gauge, room, face, y, lead, 0.0, np.inf)
        if is_balanced:
            for i in range(size):
                trial[i] = y[i]
        # A root far from this level is left to the levels nearer to it.
        reach = stride * REACH if is_balanced and LEVELS[0] < level < 1 else np.inf
        found = newton(network, gauge, room, face, trial, NOBODY, 0.0, reach)
        if found and is_sealed(network, gauge, room, face.members, tallies, trial):
            count = _add(trial, roots, count)
    return count


@compiled
def _scatter(
    network: Network, gauge: Gauge, room: Room, face: Face, tallies: Flags, usual: Floats,
    starts: int, roots: Floats, count: int,
) -> int:  # fmt: skip
    """From starts spread over the face, for the roots that no scan of a single lead comes near."""
    y = np.empty(usual.size)
    for start in range(starts):
        for i in range(y.size):
            typical = usual[i] if usual[i] > 0 else face.population / y.size
            spread = 1e-3 ** (unremarkable_share(i, start) - 0.3) if start else 0.3
            y[i] = typical * spread if face.members[i] else 0.0
        found = newton(network, gauge, room, face, y, NOBODY, 0.0 if start % 2 else 1.0, np.inf)
        if found and is_sealed(network, gauge, room, face.members, tallies, y):
            count = _add(y, roots, count)
    return count


@compiled_long
def find_roots(
    network: Network, systems: Systems, usual: Floats, stop: Integers
) -> tuple[Floats, Integers, Flags]:
    """Each system's roots, how many they are, and whether the search had room for all.

    `usual` has a state for each that is known to matter. Tallies are 0 in the roots.
    """
    members, size = usual.shape
    roots, counts = np.empty((members, MOST_ROOTS, size)), np.zeros(members, np.int64)
    complete, room = np.empty(members, np.bool_), new_room(size)
    for k in range(members):
        if stop[0]:
            break
        gauge, population = new_gauge(network, systems.constants[k]), systems.populations[k]
        tallies, laws, start = systems.tallies[k], systems.laws[k], systems.starts[k]
        faces, viable = find_faces(network, gauge, room, tallies, laws, start, usual[k], population)
        for place in range(viable.size):
            if stop[0] or not viable[place]:
                continue
            face = restrict(network, faces[place], laws, start, population)[1]
            # A member leads a scan unless an earlier lead brings it along.
            led, leads = np.zeros(size, np.bool_), 0
            for lead in network.ranking:
                if face.members[lead] and not led[lead] and not face.laws[lead, lead]:
                    counts[k] = _scan(
                        network, gauge, room, face, tallies, usual[k], lead, roots[k], counts[k]
                    )
                    leads += 1
                    for i in range(size):
                        led[i] |= network.kin[i] == network.kin[lead] and face.members[i]
                    close(network, gauge, room, led, tallies, population, ALWAYS)
            if leads:
                counts[k] = _scatter(
                    network, gauge, room, face, tallies, usual[k],
                    1 + SCATTERED_STARTS * (leads - 1), roots[k], counts[k],
                )  # fmt: skip
            elif _is_fixed_root(network, gauge, room, face, tallies):
                counts[k] = _add(face.totals, roots[k], counts[k])
        complete[k] = viable.size < MOST_FACES and counts[k] < MOST_ROOTS
    return roots, counts, complete


@compiled
def _is_fixed_root(network: Network, gauge: Gauge, room: Room, face: Face, tallies: Flags) -> bool:
    """For a face whose members, if it has any, are all fixed by the totals."""
    for i in range(tallies.size):
        if face.members[i] and not face.totals[i] > 0:
            return False
    return is_sealed(network, gauge, room, face.members, tallies, face.totals)


@compiled
def spread(network: Network, systems: Systems, present: Flags) -> None:
    """Add to each row of `present` the components that can fill from those in it."""
    room = new_room(present.shape[1])
    for k in range(present.shape[0]):
        gauge = new_gauge(network, systems.constants[k])
        close(network, gauge, room, present[k], systems.tallies[k], systems.populations[k], EVER)


@compiled
def follow_root(network: Network, systems: Systems, guess: Floats) -> Floats:
    """A root of each system in turn, each found from the last: NaN from where it is lost."""
    size = guess.size
    roots, room = np.empty((systems.populations.size, size)), new_room(size)
    y, members, found = guess.copy(), np.empty(size, np.bool_), True
    for k in range(roots.shape[0]):
        gauge, tallies = new_gauge(network, systems.constants[k]), systems.tallies[k]
        for i in range(size):
            members[i] = y[i] > 0 and not tallies[i]
            y[i] = y[i] if members[i] else 0.0
        possible, face = restrict(
            network, members, systems.laws[k], systems.starts[k], systems.populations[k]
        )
        found = found and possible
        found = found and newton(network, gauge, room, face, y, NOBODY, 0.0, np.inf)
        found = found and is_sealed(network, gauge, room, members, tallies, y)
        for i in range(size):
            roots[k, i] = y[i] if found else np.nan
    return roots
