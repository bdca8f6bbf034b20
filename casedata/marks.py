"""Settle a file's decimal mark from its cells, or ask for it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from casedata.grid import Grid, Indices
from casedata.names import quote
from casedata.numbers import is_ambiguous, is_missing, is_withheld, parse_number, proven_marks
from casedata.options import DECIMAL_MARKS
from casedata.remarks import AmbiguityError, ReadingError, Remark, Remedy
from models.errors import InputError


@dataclass(frozen=True)
class NumberReader:
    """Turns the cells of one table into numbers, all with the same decimal mark."""

    grid: Grid
    rows: Indices
    columns: Sequence[int]  # Those that hold numbers.
    given_mark: str | None
    sampled_marks: set[str]
    separator: str | None

    @property
    def decimal_mark(self) -> str | None:
        """The mark, if the user gave it or a sample of the cells proves it."""
        return self.given_mark or _only(self.sampled_marks)

    def read(
        self, cells: Sequence[str], place_of: Callable[[int], str]
    ) -> tuple[NDArray[np.float64], Remark | None]:
        """The numbers, NaN where missing, and a note if the mark rests on convention alone."""
        mark, note = self.decimal_mark, None
        if not mark:
            mark, note = self._settle(cells, place_of)
        numbers = np.empty(len(cells))
        for position, cell in enumerate(cells):
            number = parse_number(cell, mark)
            if number is None and not is_missing(cell) and not is_withheld(cell):
                raise _no_number(place_of(position), cell, mark)
            numbers[position] = math.nan if number is None else number
        return numbers, note

    def _settle(
        self, cells: Sequence[str], place_of: Callable[[int], str]
    ) -> tuple[str, Remark | None]:
        own_marks = proven_marks(cells)
        doubtful = next((i for i, cell in enumerate(cells) if is_ambiguous(cell)), None)
        if len(own_marks) == 1 or doubtful is None:
            return max(own_marks, default="."), None
        if mark := _only(self._marks_in_every_cell):
            return mark, None
        cell = cells[doubtful]
        by_point, by_comma = (f"{parse_number(cell, mark):g}" for mark in DECIMAL_MARKS)
        # Commas between cells go with a decimal point, but 987 and then 1.204 look like counts.
        like_counts = "." in cell and any(other.lstrip("-").isdecimal() for other in cells)
        if self.separator == "," and not like_counts and not self._marks_in_every_cell:
            return ".", Remark(
                f"{quote(cell)} was read as {by_point}, as is usual in comma-separated files; "
                f"if it means {by_comma},",
                Remedy("decimal_mark", ("comma",)),
            )
        raise AmbiguityError(
            f"{place_of(doubtful)} has {quote(cell)}, which is {by_point} with a decimal point "
            f"and {by_comma} with a decimal comma;",
            Remedy("decimal_mark", ("point", "comma")),
            DECIMAL_MARKS,
        )

    @cached_property
    def _marks_in_every_cell(self) -> set[str]:
        marks: set[str] = set()
        for column in self.columns:
            marks |= proven_marks(self.grid.distinct(self.rows, column)[0])
        return marks


def _only(marks: set[str]) -> str | None:
    return next(iter(marks)) if len(marks) == 1 else None


def _no_number(place: str, cell: str, mark: str) -> InputError:
    if parse_number(cell, "," if mark == "." else ".") is not None:
        return ReadingError(
            f"{place} has {quote(cell)}, which is no number with a decimal "
            f"{'point' if mark == '.' else 'comma'}; correct the cell, or",
            "decimal_mark",
            Remedy("decimal_mark"),
        )
    return ReadingError(
        f"{place} has {quote(cell)}, which is not a number; correct the cell, or if it stands for "
        "a missing value,",
        "value",
        Remedy("missing", (quote(cell)[1:-1],)),
    )
