"""Gaussian elimination of a sparse matrix, planned once as lists of operations.

The pivots are on the diagonal, in Markowitz's order: next comes the one that fills in least.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Integers

INVERT, SCALE = -1, -2  # in place of an operand


class Elimination(NamedTuple):
    """Entry k of the first `unknowns` is the diagonal one of row k."""

    unknowns: int
    entries: int
    factorising: Integers  # rows (a, b, c) of entries: a −= b c, a = 1 / a, or a *= c
    solving: Integers  # rows (a, b, c) of an unknown, an entry and an unknown: a −= b c, or a *= b


def plan_elimination(
    unknowns: int, pattern: Iterable[tuple[int, int]]
) -> tuple[Elimination, dict[tuple[int, int], int]]:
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
    remaining = set(range(unknowns))
    while remaining:
        k = min(remaining, key=lambda k: (len(right_of[k]) * len(below[k]), k))
        remaining.remove(k)
        columns = sorted(right_of[k])
        factorising.append((k, INVERT, k))
        for row in sorted(below[k]):
            right_of[row].remove(k)
            multiplier = places[row, k]
            factorising.append((multiplier, SCALE, k))
            factorising += [(place(row, j), multiplier, places[k, j]) for j in columns]
            forwards.append((row, multiplier, k))
        for column in columns:
            below[column].remove(k)
        backwards += [(k, k, SCALE), *((k, places[k, j], j) for j in columns)]
    operations = (factorising, forwards + backwards[::-1])
    arrays = (np.array(rows, dtype=np.int64).reshape(-1, 3) for rows in operations)
    return Elimination(unknowns, len(places), *arrays), places
