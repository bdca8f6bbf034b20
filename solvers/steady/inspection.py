"""What is to be said of each steady state that a search has found.

Some components are `marked`: for an epidemic, the infected. These are loops because NumPy's calls,
on arrays this small, cost far more than their arithmetic.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats, Integers
from solvers.jit import compiled, compiled_leaf
from solvers.steady.search import Systems


class Findings(NamedTuple):
    """An entry for each state."""

    is_marked: Flags  # a marked component is present
    is_reached: Flags  # all that is present can fill from the start
    is_whole: Flags  # it lacks no unmarked component that can
    keeps_marked: Flags  # some arrive there, or a total is held by them alone


@compiled_leaf
def _sum_without(state: Floats, tallies: Flags) -> float:
    total = 0.0
    for i in range(state.size):
        total += 0.0 if tallies[i] else state[i]
    return total


@compiled_leaf
def _repeats_rest(root: Floats, rest: Floats, tallies: Flags, marked: Flags) -> bool:
    total, repeats = _sum_without(rest, tallies), True
    for i in range(root.size):
        level = 0.0 if tallies[i] else rest[i]
        repeats &= abs(root[i] - level) <= 1e-6 * level + 1e-12 * total
        repeats &= not marked[i] or root[i] == 0
    return repeats


@compiled
def candidates(
    roots: Floats, counts: Integers, rests: Floats, settles: Flags, tallies: Flags, marked: Flags
) -> tuple[Floats, Integers, Flags]:
    """Each system's rest, if it settles, then its other roots; their systems; which are rests."""
    most, count = counts.size, 0
    for k in range(counts.size):
        most += counts[k]
    states = np.empty((most, marked.size))
    owners, is_rest = np.empty(most, np.int64), np.empty(most, np.bool_)
    for k in range(counts.size):
        for place in range(-1 if settles[k] else 0, counts[k]):
            state = rests[k] if place < 0 else roots[k, place]
            if place >= 0 and settles[k] and _repeats_rest(state, rests[k], tallies[k], marked):
                continue
            for i in range(marked.size):
                states[count, i] = state[i]
            owners[count], is_rest[count] = k, place < 0
            count += 1
    return states[:count], owners[:count], is_rest[:count]


@compiled_leaf
def _is_balanced(y: Floats, rates: Floats, jacobian: Floats, tallies: Flags) -> bool:
    largest, balanced = 0.0, True
    for i in range(y.size):
        largest = max(largest, y[i])
    for i in range(y.size):
        scale = 0.0
        for j in range(y.size):
            scale += abs(jacobian[i, j]) * max(y[j], 1e-6 * largest)
            balanced &= np.isfinite(jacobian[i, j])
        balanced &= np.isfinite(rates[i])
        balanced &= tallies[i] or not abs(rates[i]) > 1e-7 * scale + 1e-100
    return balanced


@compiled_leaf
def _keeps_total(law: Floats, y: Floats, start: Floats, is_rest: bool) -> bool:
    missed, scale, is_head_count = 0.0, 0.0, True
    for j in range(y.size):
        missed += law[j] * (y[j] - start[j])
        scale += abs(law[j]) * (y[j] + start[j])
        is_head_count &= abs(law[j] * (law[j] - 1)) < 1e-9
    # Making the recovered susceptible again keeps the head counts, but no ratio between them.
    return abs(missed) <= 1e-7 * scale or (is_rest and not is_head_count)


@compiled
def are_steady(
    systems: Systems, states: Floats, rates: Floats, jacobians: Floats, is_rest: Flags
) -> Flags:
    """Whether each state has a zero residual, and the conserved totals of its start."""
    sound = np.empty(is_rest.size, np.bool_)
    for k in range(sound.size):
        sound[k] = _is_balanced(states[k], rates[k], jacobians[k], systems.tallies[k])
        for i in range(states.shape[1]):
            if systems.laws[k, i, i]:
                law = systems.laws[k, i]
                sound[k] &= _keeps_total(law, states[k], systems.starts[k], is_rest[k])
    return sound


@compiled_leaf
def _traps_marked(law: Floats, start: Floats, marked: Flags) -> bool:
    total, only_marked = 0.0, True
    for j in range(marked.size):
        total += law[j] * start[j]
        only_marked &= marked[j] or law[j] == 0
    return only_marked and total != 0


@compiled
def inspect(
    systems: Systems, states: Floats, rates: Floats, reach: Flags, marked: Flags
) -> Findings:
    """Each argument but the last has a row for each state."""
    flags = np.empty((4, states.shape[0]), np.bool_)
    for k in range(states.shape[0]):
        is_marked, is_reached, is_whole, keeps_marked = False, True, True, False
        for i in range(marked.size):
            if states[k, i] != 0:
                is_marked |= marked[i]
                is_reached &= reach[k, i]
            elif reach[k, i] and not systems.tallies[k, i] and not marked[i]:
                is_whole = False
            keeps_marked |= marked[i] and rates[k, i] != 0
            keeps_marked |= _traps_marked(systems.laws[k, i], systems.starts[k], marked)
        flags[0, k], flags[1, k] = is_marked, is_reached
        flags[2, k], flags[3, k] = is_whole, keeps_marked
    return Findings(flags[0], flags[1], flags[2], flags[3])


@compiled
def is_near(state: Floats, other: Floats, tallies: Flags, share: float) -> bool:
    """Within ten times this share of each level, or this share of their sum. Tallies may differ."""
    total, near = _sum_without(state, tallies), True
    for i in range(state.size):
        near &= tallies[i] or abs(other[i] - state[i]) <= 10 * share * state[i] + share * total
    return near
