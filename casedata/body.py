"""Find the times and the rows of data, in a long table (a row a time) or a wide one."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from casedata import names
from casedata.cells import Kind, kind_of, prevailing_kind
from casedata.dates import spell_date
from casedata.grid import Grid, Indices
from casedata.header import Header, NoTableError, strip_time_word
from casedata.marks import NumberReader
from casedata.numbers import is_number, parse_number
from casedata.options import ReadOptions
from casedata.remarks import AmbiguityError, ReadingError, Remedy
from casedata.times import TimeCells, Times, looks_like_compact_dates, read_times
from models.errors import InputError

_BEGINS_LIKE_A_TIME = re.compile(r"\d++(?!\))")  # But not like the footnote "1) revised".
_DATE_PARTS = (
    (names.YEAR, names.MONTH, names.DAY),
    (names.YEAR, names.WEEK),
    (names.YEAR, names.MONTH),
)


@dataclass(frozen=True)
class Body:
    rows: Indices  # Those of the grid that hold data.
    times: Times  # One a row if long; one a time column if wide.
    time_columns: tuple[int, ...]
    skipped_lines: tuple[int, ...] = ()  # Totals and the like: numbers with no time.


def find_column(wanted: str, columns: Sequence[str], field: str) -> int:
    column = names.find_name(wanted, columns)
    if column is None:
        raise NoTableError(
            f"There is no column {names.quote(wanted)}; "
            f"choose from {names.listing(columns, like=wanted)}.",
            field,
        )
    return column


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
    time_cells = TimeCells([cells[column] for column in columns], "date", lambda _: place)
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
    columns = _time_columns(header.names, samples, options)
    name = "+".join(header.names[column] for column in columns)
    cells, codes = _time_cells(grid, rows, columns)
    first_rows = rows[np.unique(codes, return_index=True)[1]]

    def confirms(position: int, date: datetime.date) -> bool:
        return _row_confirms(header.names, grid.row(first_rows[position]), date)

    time_cells = TimeCells(cells, name, lambda i: f"Line {grid.lines[first_rows[i]]}", confirms)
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
        if not any(is_number(content[c]) for c in value_columns if c < len(content)):
            continue  # A note, a subheading or the header again.
        is_footer = row > last_timed and not _BEGINS_LIKE_A_TIME.match(cells[code])
        if not is_footer and not any(map(names.is_total, content)):
            raise _no_time(grid.lines[row], cells[code], name)
        skipped.append(int(grid.lines[row]))
    return Body(rows[timed], replace(times, values=values[timed]), columns, tuple(skipped))


def _no_time(line: int, cell: str, column: str) -> InputError:
    found = names.quote(cell) if cell else "nothing"
    return ReadingError(
        f"Line {line} has {found} in {names.quote(column)}, where a time is needed; "
        "write a date with its year (2020-03-01) or a day number, or",
        "time_column",
        Remedy("time_column"),
    )


def _time_cells(grid: Grid, rows: Indices, columns: Sequence[int]) -> tuple[list[str], Indices]:
    """The different times of the rows, joined as 2020-3-1 if they lie in several columns."""
    cells, codes = grid.distinct(rows, columns[0])
    for column in columns[1:]:
        parts, part_codes = grid.distinct(rows, column)
        pairs, codes = np.unique(codes * len(parts) + part_codes, return_inverse=True)
        cells = [f"{cells[pair // len(parts)]}-{parts[pair % len(parts)]}" for pair in pairs]
    return cells, codes


def _time_columns(
    columns: Sequence[str], samples: Sequence[Sequence[str]], options: ReadOptions
) -> tuple[int, ...]:
    if wanted := options.time_column:
        is_whole = names.find_name(wanted, columns) is not None
        parts = [wanted] if is_whole else wanted.split("+")
        return tuple(find_column(part, columns, "time_column") for part in parts)
    kinds = [prevailing_kind(map(strip_time_word, sample)) for sample in samples]
    numeric = [column for column, kind in enumerate(kinds) if kind is Kind.NUMBER]
    named = [c for c in range(len(columns)) if names.means(columns[c], names.TIME)]
    dated = [
        column
        for column, kind in enumerate(kinds)
        if kind is Kind.DATE or (column in numeric and looks_like_compact_dates(samples[column]))
        if kind is Kind.DATE or column in named or not named
    ]
    if dated:  # A column of one date tells when the file was made.
        return (max(dated, key=lambda c: (len(samples[c]) > 1, c in named, len(samples[c]) > 20)),)
    if called_date := [c for c in named if _is_only(columns[c], names.DATE) and samples[c]]:
        return (called_date[0],)
    for vocabularies in _DATE_PARTS:
        found = [[c for c in numeric if _is_only(columns[c], words)] for words in vocabularies]
        if all(found):
            return tuple(matches[0] for matches in found)
    # "Days since the first case" is a time, but "cases per day" is not.
    leading = [c for c in named if c in numeric and names.words_of(columns[c])[0] in names.TIME]
    if leading:
        return (max(leading, key=lambda c: (_is_only(columns[c], names.TIME), len(samples[c]))),)
    if len(numeric) >= 2 and _is_evenly_spaced(samples[numeric[0]]):
        return (numeric[0],)
    choices = [column for column, sample in zip(columns, samples, strict=True) if sample]
    raise AmbiguityError(
        "No column holds full dates or is named as a time;",
        Remedy("time_column", found=tuple(choices)),
        choices,
    )


def _is_only(name: str, vocabulary: frozenset[str]) -> bool:
    return "".join(names.words_of(name)) in vocabulary


def _is_evenly_spaced(cells: Sequence[str]) -> bool:
    numbers = [parse_number(strip_time_word(cell), ".") for cell in cells]
    steps = np.diff([number for number in numbers if number is not None])
    return len(steps) > 0 and bool(np.allclose(steps, steps[0]))


def _row_confirms(columns: Sequence[str], cells: Sequence[str], date: datetime.date) -> bool:
    """Whether a row gives the same month, or the same date in a spelling that leaves no doubt."""
    for name, cell in zip(columns, cells, strict=False):
        if _is_only(name, names.MONTH) and parse_number(cell, ".") == date.month:
            return True
        spelling = spell_date(cell)
        if spelling and spelling.order and spelling.date(spelling.order) == date:
            return True
    return False
