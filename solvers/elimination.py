"""Gaussian elimination of a sparse matrix, planned once as lists of sums.

The pivots are on the diagonal, in Markowitz's order: next comes the one that fills in least.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Integers

KEEP, INVERT = -1, -2  # what becomes of a sum that is not multiplied by an entry

Pair = tuple[int, int]


class Sums(NamedTuple):
    """In turn, each target loses some products of an entry and another target."""

    targets: Integers  # rows of (target, the end of its products, KEEP or INVERT or an entry)
    products: Integers


class Elimination(NamedTuple):
    """Entry k of the first `unknowns` is the diagonal one of row k."""

    unknowns: int
    entries: int
    factorising: Sums  # its targets are the entries
    solving: Sums  # its targets are the unknowns


def _sums(steps: Iterable[tuple[int, list[Pair], int]]) -> Sums:
    targets, products = [], list[Pair]()
    for target, own, finish in steps:
        if own or finish != KEEP:
            products += own
            targets.append((target, len(products), finish))
    return Sums(
        np.array(targets, np.int64).reshape(-1, 3), np.array(products, np.int64).reshape(-1, 2)
    )


def plan_elimination(unknowns: int, pattern: Iterable[Pair]) -> tuple[Elimination, dict[Pair, int]]:
    """For the rows and columns that are not 0; with the entry that holds each."""
    places = {(k, k): k for k in range(unknowns)}
    right_of: list[set[int]] = [set() for _ in range(unknowns)]
    below: list[set[int]] = [set() for _ in range(unknowns)]

    def place(row: int, column: int) -> int:
        if (row, column) not in places:
            places[row, column] = len(places)
            right_of[row].add(column)
            below[column].add(row)
        return places[row, column]

    for row, column in pattern:
        place(row, column)
    factorising, forwards, backwards = [], [], []
    updates, multipliers = defaultdict[int, list[Pair]](list), defaultdict[int, list[Pair]](list)
    remaining = set(range(unknowns))
    while remaining:
        k = min(remaining, key=lambda k: (len(right_of[k]) * len(below[k]), k))
        remaining.remove(k)
        columns = sorted(right_of[k])
        factorising.append((k, updates[k], INVERT))
        for column in columns:
            below[column].remove(k)
            factorising.append((places[k, column], updates[places[k, column]], KEEP))
        for row in sorted(below[k]):
            right_of[row].remove(k)
            factorising.append((places[row, k], updates[places[row, k]], k))
            multipliers[row].append((places[row, k], k))
            for column in columns:
                updates[place(row, column)].append((places[row, k], places[k, column]))
        forwards.append((k, multipliers[k], KEEP))
        backwards.append((k, [(places[k, column], column) for column in columns], k))
    solving = _sums(forwards + backwards[::-1])
    return Elimination(unknowns, len(places), _sums(factorising), solving), places
