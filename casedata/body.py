"""Find the times and the rows of data, in a long table (a row a time) or a wide one."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from casedata import names
from casedata.cells import Kind, kind_of
from casedata.dates import spell_date
from casedata.grid import Grid, Indices
from casedata.header import Header, NoTableError, strip_time_word
from casedata.marks import NumberReader
from casedata.numbers import is_missing, is_number, parse_number
from casedata.options import ReadOptions
from casedata.period_labels import IN_A_YEAR, counted_on
from casedata.periods import WEEK, Floats
from casedata.remarks import ReadingError, Remedy
from casedata.time_cells import TimeCells, Times
from casedata.time_columns import joined_cells, time_columns
from casedata.times import read_times
from models.errors import InputError

_BEGINS_LIKE_A_TIME = re.compile(r"\d++(?!\))")  # But not like the footnote "1) revised".


@dataclass(frozen=True)
class Body:
    rows: Indices  # Those of the grid that hold data.
    times: Times  # One a row if long; one a time column if wide.
    time_columns: tuple[int, ...]
    skipped_lines: tuple[int, ...] = ()  # Totals, or cases without a date.


def read_wide(grid: Grid, header: Header, options: ReadOptions, numbers: NumberReader) -> Body:
    cells = [] if header.row is None else grid.row(header.row)
    kinds = [kind_of(strip_time_word(cell)) for cell in cells]
    kind = Kind.DATE if Kind.DATE in kinds else Kind.NUMBER
    columns = [column for column, found in enumerate(kinds) if found is kind]
    if header.row is None or not columns:
        raise NoTableError(
            "The header has no dates or day numbers, so the table is not wide; "
            "check which line is the header, or",
            "layout",
            Remedy("layout", ("long",)),
        )
    place = f"Line {grid.lines[header.row]}"
    heads = [cells[column] for column in columns]
    time_cells = TimeCells(heads, "date" if kind is Kind.DATE else "", lambda _: place)
    times = read_times(time_cells, options, numbers)
    if np.isnan(times.values).any():
        raise ReadingError(
            f"{place} has times that are not {times.kind};", "time_kind", Remedy("time_kind")
        )
    rows = np.arange(header.first_data_row, len(grid))
    rows = rows[grid.widths[rows] > columns[0]]
    end = len(rows)
    while end and not any(map(is_number, grid.row(rows[end - 1])[columns[0] :])):
        end -= 1  # Notes below the table.
    if not end:
        raise NoTableError("There are no numbers below the header; check the header row.", "file")
    return Body(rows[:end], times, tuple(columns))


def read_long(
    grid: Grid,
    header: Header,
    samples: Sequence[Sequence[str]],
    options: ReadOptions,
    numbers: NumberReader,
) -> Body:
    rows = np.arange(header.first_data_row, len(grid))
    columns = time_columns(header.names, samples, options)
    name = "+".join(header.names[column] for column in columns)
    cells, codes = joined_cells(grid, rows, columns)
    first_rows = rows[np.unique(codes, return_index=True)[1]]

    def confirms(position: int, date: datetime.date) -> bool:
        return _row_confirms(header.names, grid.row(first_rows[position]), date)

    def place_of(position: int) -> str:
        return f"Line {grid.lines[first_rows[position]]}"

    time_cells = TimeCells(cells, name, place_of, confirms, is_joined=len(columns) > 1)
    times = read_times(time_cells, options, numbers)
    values = times.values[codes]
    timed = ~np.isnan(values)
    if not timed.any():
        raise _no_time(grid.lines[rows[0]], cells[0], name)
    last_timed = rows[timed][-1]
    value_columns = [column for column in numbers.columns if column not in columns]
    skipped = []
    for row, code in zip(rows[~timed].tolist(), codes[~timed].tolist(), strict=True):
        content = grid.row(row)
        if options.count and is_missing(cells[code]):
            skipped.append(int(grid.lines[row]))
            continue
        is_case = options.count and row < last_timed and content != list(header.names)
        if not is_case and not any(
            is_number(content[c]) for c in value_columns if c < len(content)
        ):
            continue  # A note, a subheading or the header again.
        is_footer = row > last_timed and not _BEGINS_LIKE_A_TIME.match(cells[code])
        if not is_footer and not any(map(names.is_total, content)):
            raise _no_time(grid.lines[row], cells[code], name)
        skipped.append(int(grid.lines[row]))
    rows, times = rows[timed], replace(times, values=values[timed])
    if not options.count:
        times = _counted_past_new_year(grid, rows, times, columns[0])
    return Body(rows, times, columns, tuple(skipped))


def _no_time(line: int, cell: str, column: str) -> InputError:
    found = names.quote(cell) if cell else "nothing"
    return ReadingError(
        f"Line {line} has {found} in {names.quote(column)}, where a time is needed; "
        "write a date with its year (2020-03-01) or a day number, or",
        "time_column",
        Remedy("time_column"),
    )


def _counted_past_new_year(grid: Grid, rows: Indices, times: Times, column: int) -> Times:
    """Weeks or months without a year, in the file's order."""
    period = times.period or WEEK
    if times.kind == "dates" or period not in IN_A_YEAR:
        return times
    numbers, firsts, codes = np.unique(times.values, return_index=True, return_inverse=True)
    order = firsts.argsort()
    counted = counted_on(times.values, period) if len(numbers) < len(rows) else None
    if counted is None or not _is_one_series(grid, rows, counted, IN_A_YEAR[period], column):
        counted = counted_on(numbers[order], period)
        if counted is None:
            return times
        counted = counted[order.argsort()][codes]
    moved = int(np.where(counted > times.values, counted, np.inf).argmin())
    return replace(times, values=counted, period=period).noting(
        f"The {period}s run into a new year, so they were counted on: "
        f"{period} {times.values[moved]:g} became {counted[moved]:g}."
    )


def _is_one_series(grid: Grid, rows: Indices, counted: Floats, year: int, time: int) -> bool:
    """Whether the rows run on without a leap, and no column comes in blocks as regions do."""
    others = (c for c in range(int(grid.widths[rows[0]])) if c != time)
    changes = (np.count_nonzero(np.diff(grid.distinct(rows, column)[1])) for column in others)
    has_blocks = any(0 < count <= len(rows) // year for count in changes)
    return bool(np.abs(np.diff(counted)).max() <= max(1, year // 6)) and not has_blocks


def _row_confirms(columns: Sequence[str], cells: Sequence[str], date: datetime.date) -> bool:
    """Whether a row gives the same month, or the same date in a spelling that leaves no doubt."""
    for name, cell in zip(columns, cells, strict=False):
        if names.is_only(name, names.MONTH) and parse_number(cell, ".") == date.month:
            return True
        spelling = spell_date(cell)
        if spelling and spelling.order and spelling.date(spelling.order) == date:
            return True
    return False
