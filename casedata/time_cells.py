"""The cells that should hold times, and the times that they were read as."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from casedata import names
from casedata.periods import LAST, Floats
from casedata.remarks import Remark, Remedy

EPOCH = datetime.date(1970, 1, 1)


@dataclass(frozen=True)
class Times:
    """One number a cell, NaN where it holds no time. Dates count days from 1970."""

    values: Floats
    kind: str
    date_order: str | None = None  # Only where the spelling leaves it open.
    notes: tuple[Remark, ...] = ()
    period: str | None = None
    dated_by: str = LAST
    weeks: str | None = None

    def noting(self, text: str, remedy: Remedy | None = None) -> "Times":
        return replace(self, notes=(*self.notes, Remark(text, remedy)))


@dataclass(frozen=True)
class TimeCells:
    """The different cells that should hold times, and what else is known about them."""

    cells: Sequence[str]
    name: str
    place_of: Callable[[int], str]
    # Whether the rest of the row, say a column of months, agrees with a reading of a cell.
    confirms: Callable[[int, datetime.date], bool] = lambda position, date: False
    is_joined: bool = False  # From several columns, so that 2020-10 is no usual spelling.

    def at(self, position: int) -> str:
        return f"{self.place_of(position)} has {names.quote(self.cells[position])}"
