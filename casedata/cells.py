"""Tell what kind of thing a cell, or a column of cells, holds."""

from collections import Counter
from collections.abc import Iterable
from enum import Enum, auto

from casedata.dates import spell_date
from casedata.numbers import is_missing, is_number
from casedata.period_labels import spell_label, spell_season


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    DATE = auto()
    TEXT = auto()


DATA = (Kind.NUMBER, Kind.DATE)


def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return Kind.EMPTY
    if is_number(cell):
        return Kind.NUMBER
    return Kind.DATE if spell_date(cell) or spell_label(cell) or spell_season(cell) else Kind.TEXT


def count_data(cells: Iterable[str]) -> int:
    return sum(kind_of(cell.strip()) in DATA for cell in cells)


def prevailing_kind(cells: Iterable[str]) -> Kind:
    """The kind of most cells that are not empty. In a tie, data wins over text."""
    counts = Counter(map(kind_of, cells))
    kind = max((Kind.DATE, Kind.NUMBER, Kind.TEXT), key=counts.__getitem__)
    return kind if counts[kind] else Kind.EMPTY
