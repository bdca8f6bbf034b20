"""Groups as a user gives them, two illustrative sets, and the arithmetic of contact matrices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats

Matrix = tuple[tuple[float, ...], ...]

ROUNDING = 0.02  # two counts of the same meetings may differ by this share, as printed ones do


class GroupTable(NamedTuple):
    names: tuple[str, ...]
    sizes: tuple[float, ...]  # as they were typed
    contacts: Matrix

    @property
    def shares(self) -> Floats:
        return np.array(self.sizes) / sum(self.sizes)


# Invented for teaching, and reciprocal.
ILLUSTRATIVE = {
    "age": GroupTable(("child", "adult", "old"), (20, 60, 20), ((10, 6, 1), (2, 9, 1), (1, 3, 2))),
    "risk": GroupTable(("high", "low"), (10, 90), ((12, 9), (1, 4))),
}


class Mismatch(NamedTuple):
    """Two groups that count their meetings differently, for each 100 of the population."""

    first: str
    second: str
    by_first: float
    by_second: float


def is_illustrative(contacts: Matrix) -> bool:
    return any(contacts == table.contacts for table in ILLUSTRATIVE.values())


def rounded(value: float) -> float:
    return float(f"{value:.6g}")


def as_matrix(values: ArrayLike) -> Matrix:
    return tuple(tuple(map(rounded, row)) for row in np.asarray(values).tolist())


def typical_contacts(contacts: Matrix) -> float:
    """Those of a typical case early in an outbreak: the matrix's largest eigenvalue."""
    return rounded(float(np.abs(np.linalg.eigvals(np.array(contacts, dtype=float))).max()))


def _meetings(table: GroupTable) -> Floats:
    return table.shares[:, None] * np.array(table.contacts)


def worst_mismatch(table: GroupTable) -> Mismatch | None:
    """None if the matrix is reciprocal."""
    meetings = 100 * _meetings(table)
    gaps = np.abs(meetings - meetings.T)
    gaps[gaps <= ROUNDING * np.maximum(meetings, meetings.T)] = 0
    i, j = divmod(int(gaps.argmax()), len(gaps))
    if not gaps.any():
        return None
    return Mismatch(table.names[i], table.names[j], float(meetings[i, j]), float(meetings[j, i]))


def reciprocal(table: GroupTable) -> Matrix:
    """Each pair of groups gets the mean of its two counts of meetings."""
    meetings = _meetings(table)
    return as_matrix((meetings + meetings.T) / 2 / table.shares[:, None])


def even(table: GroupTable) -> Matrix:
    """Everyone has the mean number of contacts, with people drawn at random."""
    return as_matrix([_meetings(table).sum() * table.shares] * len(table.names))


def with_another(table: GroupTable, name: str) -> GroupTable:
    """Of the mean size. It meets the others evenly, which keeps a matrix reciprocal."""
    sizes = (*table.sizes, float(f"{sum(table.sizes) / len(table.sizes):.3g}"))
    row = as_matrix([_meetings(table).sum() * np.array(sizes) / sum(sizes)])[0]
    contacts = (*((*old, row[-1]) for old in table.contacts), row)
    return GroupTable((*table.names, name), sizes, contacts)


def without(table: GroupTable, k: int) -> GroupTable:
    kept = [j for j in range(len(table.names)) if j != k]
    return GroupTable(
        tuple(table.names[j] for j in kept),
        tuple(table.sizes[j] for j in kept),
        tuple(tuple(table.contacts[i][j] for j in kept) for i in kept),
    )
