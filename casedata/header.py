"""Find where the table starts below any titles, which way it runs, and what its columns are."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from casedata.cells import DATA, Kind, kind_of
from casedata.grid import Grid
from casedata.names import find_name, is_time, listing, quote, shown
from casedata.numbers import parse_number
from casedata.options import ReadOptions
from casedata.remarks import ReadingError
from models.errors import InputError

MOST_COLUMNS = 40_000

_SEARCHED_ROWS = 300
_SEARCHED_COLUMNS = 100
_HEADER_ROWS = 3  # Group names, column names and units.
_ROWS_AHEAD = 5
_UNIT = re.compile(
    r"[(\[].*[)\]]|#[a-z].*|%|[dmy]{1,4}([-/.][dmy]{1,4}){2}|n|no\.|units?|counts?|numbers?|text"
    r"|days?|weeks?|months?|persons?|people|individuals",
    re.IGNORECASE,
)
_NUMBERED_TIME = re.compile(r"(?:day|week|wk|w|month|t)[ _]?(\d+)", re.IGNORECASE)


class NoTableError(ReadingError):
    """This text or sheet holds no table, though another sheet may."""


@dataclass(frozen=True)
class Header:
    row: int | None  # In the grid; None if the columns have no names.
    first_data_row: int
    layout: str
    names: tuple[str, ...]


def find_header(grid: Grid, options: ReadOptions) -> Header:
    if not len(grid):
        raise NoTableError("The file is empty; give one with a time and a value a row.", "file")
    row: int | None
    if options.header_row:
        row = _row_on_line(grid, options.header_row)
        first = _skip_units(grid, row + 1)
    elif options.header_row == 0:
        row, first = None, _first_data_row(grid)
    else:
        row, first = _search(grid)
    if first >= len(grid):
        raise NoTableError("There are no rows below the header; check the header row.", "file")
    is_wide = row is not None and (_heads_dates(grid, row) or _heads_numbers(grid, row))
    layout = options.layout or ("wide" if is_wide else "long")
    return Header(row, first, layout, _column_names(grid, row, first))


def find_column(wanted: str, columns: Sequence[str], field: str) -> int:
    column = find_name(wanted, columns)
    if column is None:
        raise NoTableError(
            f"There is no column {quote(wanted)}; choose from {listing(columns, like=wanted)}.",
            field,
        )
    return column


def _row_on_line(grid: Grid, line: int) -> int:
    rows = np.flatnonzero(grid.lines == min(line, 2**31 - 1))
    if not len(rows):
        raise NoTableError(
            f"Line {line} is empty, so it cannot be the header; give the line of the column names.",
            "header_row",
        )
    return int(rows[0])


def _kinds(grid: Grid, row: int) -> list[Kind]:
    cells = grid.row(row, _SEARCHED_COLUMNS) if 0 <= row < len(grid) else []
    return [kind_of(cell) for cell in cells]


def _columns(grid: Grid, row: int, *kinds: Kind) -> set[int]:
    return {column for column, kind in enumerate(_kinds(grid, row)) if kind in kinds}


def _columns_below(grid: Grid, row: int, *kinds: Kind) -> set[int]:
    return set().union(*(_columns(grid, row + 1 + ahead, *kinds) for ahead in range(_ROWS_AHEAD)))


def _skip_units(grid: Grid, row: int) -> int:
    is_units = _columns(grid, row, Kind.TEXT) and not _columns(grid, row, *DATA)
    return row + 1 if is_units else row


def _first_data_row(grid: Grid) -> int:
    """The first row of times and values, as against a line of export details."""
    candidates = []
    for row in range(min(len(grid), _SEARCHED_ROWS)):
        if _heads_dates(grid, row) or _heads_numbers(grid, row):
            return row
        data = _columns(grid, row, *DATA)
        if len(data) >= 2:
            is_below_names = data <= _columns(grid, row - 1, Kind.TEXT)
            if _columns(grid, row + 1, *DATA) & data or (
                is_below_names and data <= _columns_below(grid, row, *DATA)
            ):
                return row
            candidates.append(row)
    if candidates:
        return candidates[0]
    # The values may begin far down, or the times be misspelt; a later step then says which.
    for row in range(1, min(len(grid), _SEARCHED_ROWS)):
        is_bare_list = grid.widths[row] == 1 and _columns(grid, row, Kind.DATE)
        names = len(_columns(grid, row - 1, Kind.TEXT))
        if _columns(grid, row, *DATA) and names >= (1 if is_bare_list else 2):
            return row
    raise NoTableError(
        "No rows with both a time and a number were found; "
        "the table needs a column of dates or day numbers beside its values.",
        "file",
    )


def _search(grid: Grid) -> tuple[int | None, int]:
    """The header row, and the first row of data."""
    first = _first_data_row(grid)
    if _heads_dates(grid, first) or _heads_numbers(grid, first):
        return first, first + 1
    data = _columns(grid, first, *DATA) | _columns_below(grid, first, *DATA)
    while _continues_upward(grid, first, data):
        first -= 1
    above = [
        row
        for row in range(max(0, first - _HEADER_ROWS), first)
        if len(_columns(grid, row, Kind.TEXT) & data) >= 1
        and len(_columns(grid, row, Kind.TEXT, *DATA))
        >= min(2, len(data)) - (not grid.row(row, 1)[0])
    ]
    if above:
        row = max(above, key=lambda row: (_header_merit(grid, row), row))
        while first > row + 1 and _columns(grid, first - 1, *DATA):
            first -= 1
        return row, first
    if _columns(grid, first, Kind.TEXT) & data:  # Names that are numbers: date, 2020, 2021.
        return first, first + 1
    return None, first


def _continues_upward(grid: Grid, row: int, data: set[int]) -> bool:
    """Rows with a time but no value yet, or with a mark such as <5, belong to the table."""
    if not _columns(grid, row - 1, *DATA):
        return False
    has_time = any(min(data) in _columns(grid, row - 1, k) & _columns(grid, row, k) for k in DATA)
    return (has_time and row > 1) or not _columns(grid, row - 1, Kind.TEXT) & data


def _header_merit(grid: Grid, row: int) -> tuple[bool, int]:
    cells = [cell for cell in grid.row(row, _SEARCHED_COLUMNS) if cell]
    is_units = all(_UNIT.fullmatch(cell) for cell in cells)
    # "day, count" could be units, but only right below a row of names as full as itself.
    is_below_names = (
        row > 0
        and grid.lines[row] == grid.lines[row - 1] + 1
        and len(_columns(grid, row - 1, Kind.TEXT)) >= len(cells)
        and (_names_a_time(grid, row - 1) or not _names_a_time(grid, row))
    )
    return not (is_units and is_below_names), len(_columns(grid, row, Kind.TEXT))


def _names_a_time(grid: Grid, row: int) -> bool:
    return any(map(is_time, grid.row(row, _SEARCHED_COLUMNS)))


def _heads_dates(grid: Grid, row: int) -> bool:
    """Whether a row holds dates with numbers, not more dates, below them."""
    dates = _columns(grid, row, Kind.DATE)
    if len(dates) < 2:
        return False
    dates_below = _columns_below(grid, row, Kind.DATE)
    numbers_below = dates & _columns_below(grid, row, Kind.NUMBER)
    if len(dates) == 2:  # Perhaps only the period of an export: from, to.
        return not dates_below and numbers_below == dates
    return bool(numbers_below) and not dates & dates_below


def _heads_numbers(grid: Grid, row: int) -> bool:
    """Whether a row is labels and then evenly rising times: country, 0, 1, 2."""
    cells = grid.row(row, _SEARCHED_COLUMNS)
    numbers = [parse_number(strip_time_word(cell), ".") for cell in cells]
    times = [number for number in numbers if number is not None]
    steps = {round(later - earlier, 9) for earlier, later in pairwise(times)}
    if len(times) < 3 or len(steps) > 1 or min(steps) <= 0 or numbers[0] is not None:
        return False
    columns = {column for column, number in enumerate(numbers) if number is not None}
    return (
        not _columns(grid, row, Kind.DATE)
        and 0 not in _columns(grid, row + 1, *DATA)
        and bool(columns & _columns(grid, row + 1, Kind.NUMBER))
        and not columns <= _columns(grid, row - 1, Kind.TEXT)
    )


def strip_time_word(cell: str) -> str:
    """The 3 of "Day 3"."""
    match = _NUMBERED_TIME.fullmatch(cell)
    return match[1] if match else cell


def _column_names(grid: Grid, row: int | None, first: int) -> tuple[str, ...]:
    width = int(grid.widths[first if row is None else row])
    if width > MOST_COLUMNS:
        raise InputError(
            f"The table has {width:,} columns, more than the limit of {MOST_COLUMNS:,}; "
            "keep only those that you need.",
            "file",
        )
    names = [""] * width if row is None else [" ".join(shown(c).split()) for c in grid.row(row)]
    counts = Counter(names)
    if row and any(name and count > 1 for name, count in counts.items()):
        names = _prefix_groups(names, grid.row(row - 1), counts)
        counts = Counter(names)
    return tuple(
        f"{name} column {place}".lstrip() if not name or counts[name] > 1 else name
        for place, name in enumerate(names, start=1)
    )


def _prefix_groups(names: list[str], groups: list[str], counts: Counter[str]) -> list[str]:
    """Tell repeated names apart by the group name above them or to their left."""
    if not any(groups[1:]):
        return names
    prefixed, group = [], ""
    for column, name in enumerate(names):
        group = (groups[column] if column < len(groups) else "") or group
        prefixed.append(f"{group} {name}".strip() if name and counts[name] > 1 else name)
    return prefixed
