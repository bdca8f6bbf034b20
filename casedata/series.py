"""Take one series from a table: a value for each time, oldest first."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from casedata import names
from casedata.counting import counted
from casedata.flags import Flag, Timeline, format_number, format_time, inspect
from casedata.grid import Indices
from casedata.numbers import is_number, is_withheld, parse_number
from casedata.periods import DAY, DAYS_IN, Periods, Timing, periods_of
from casedata.remarks import COUNT, AmbiguityError, ReadingError, Remedy
from casedata.selection import Where, column_named, select_rows
from casedata.summing import Readings, add_up
from casedata.table import Table
from models.errors import InputError

WIDE_VALUE = "value"  # What the cells of a wide table are called, having no column name.
COUNTED_ROWS = "number of rows"  # And the series of a line list.


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    times: NDArray[Any]  # Strictly rising; datetime64[D], or float64 in the file's own unit.
    values: NDArray[np.float64]  # NaN where missing.
    flags: tuple[Flag, ...]
    timing: Timing = field(default_factory=Timing)

    @property
    def has_dates(self) -> bool:
        return self.times.dtype.kind == "M"

    @property
    def unit(self) -> float:
        """The days in one step of its times."""
        return 1.0 if self.has_dates else DAYS_IN[self.timing.period or DAY]

    @property
    def periods(self) -> Periods:
        """What each row covers, if it is a count of new cases."""
        return periods_of(self.times, self.values, self.timing)

    def to_csv(self) -> str:
        rows = zip(map(format_time, self.times), map(format_number, self.values), strict=True)
        return "time,value\n" + "".join(f"{time},{value}\n" for time, value in rows)


def extract_series(table: Table, value: str | None = None, where: Where = ()) -> Series:
    """The `value` column of the rows that match `where`, with provinces added up.

    A wide table needs no `value`; there it may name a row's label. To add up several labels of
    a column, repeat the column in a list of pairs, or give EVERY as its label.
    """
    conditions = list(where.items() if isinstance(where, Mapping) else where)
    flags: list[Flag] = []
    body, is_counted = table.body, table.options.count and table.layout != "wide"
    if table.layout == "wide":
        name = value or WIDE_VALUE
        selection = select_rows(table, conditions + _row_named(table, name, flags))
        positions = np.repeat(selection.positions, len(body.time_columns))
        columns = np.tile(body.time_columns, len(selection.positions))
        moments = np.tile(body.times.values, len(selection.positions))
    else:
        is_of_rows = is_counted and value in (None, COUNTED_ROWS)
        name = COUNTED_ROWS if is_of_rows else _value_column(table, value)
        selection = select_rows(table, conditions)
        positions = selection.positions
        columns = np.full(len(positions), -1 if is_of_rows else table.columns.index(name))
        moments = body.times.values[positions]
    if table.time_kind == "dates":
        moments = moments.astype(np.int64).astype("datetime64[D]")
    amounts = np.ones(len(positions))
    if columns[0] >= 0:
        amounts = _read_cells(table, name, positions, columns, moments, flags)
    timing = table.timing
    if is_counted:
        times, values = counted(moments, amounts, timing.period)
    else:
        times, steps = np.unique(moments, return_inverse=True)
        readings = Readings(positions, steps, amounts)
        values, sum_flags = add_up(table, readings, Timeline(times), selection.added_columns)
        flags += sum_flags
    return Series(name, times, values, (*flags, *inspect(Timeline(times), values, timing)), timing)


def _read_cells(
    table: Table, name: str, positions: Indices, columns: Indices, moments: NDArray[Any],
    flags: list[Flag],
) -> NDArray[np.float64]:  # fmt: skip
    rows = table.body.rows[positions]
    cells, codes = table.grid.distinct(rows, columns)
    cells = ["" if _is_coded(cell, table.options.missing) else cell for cell in cells]

    def place_of(code: int) -> str:
        first = int(np.argmax(codes == code))
        column = names.quote(table.columns[columns[first]])
        return f"Line {table.grid.lines[rows[first]]}, column {column},"

    numbers, note = table.numbers.read(cells, place_of)
    if note:
        flags.append(Flag("assumed", note.text, remedy=note.remedy))
    if np.isnan(numbers).all():
        raise InputError(
            f"{names.quote(name)} has no numbers in the chosen rows; choose others.", "value"
        )
    if withheld := [code for code in np.flatnonzero(np.isnan(numbers)) if is_withheld(cells[code])]:
        times = np.unique(moments[np.isin(codes, withheld)])
        what = f"Counts withheld as {names.quote(cells[withheld[0]])} were read as missing"
        flags.append(Timeline(times).flag("withheld", what, np.arange(len(times))))
    return numbers[codes]


def _is_coded(cell: str, codes: Sequence[str]) -> bool:
    """The code -99 also stands for -99.0."""
    return any(
        cell.casefold() == code.strip().casefold()
        or (is_number(code) and parse_number(cell, ".") == parse_number(code, "."))
        or re.fullmatch(f"{re.escape(code)},0+", cell)
        for code in codes
    )


def _value_column(table: Table, wanted: str | None) -> str:
    if wanted is not None:
        name = column_named(table, wanted, "value")
        if table.columns.index(name) in table.body.time_columns:
            raise ReadingError(
                f"{names.quote(name)} was read as the time; choose another column of values, or",
                "time_column",
                Remedy("time_column"),
            )
        return name
    if len(table.value_columns) == 1:
        return table.value_columns[0]
    if not table.value_columns:
        text = "No column beside the time holds numbers; add the values, or if each row is a case,"
        raise ReadingError(text, "value", COUNT)
    columns = table.value_columns
    has_repeats = len(np.unique(table.body.times.values)) < table.row_count
    remedy = Remedy("value", found=columns, otherwise=COUNT if has_repeats else None)
    raise AmbiguityError("Several columns hold numbers;", remedy, columns)


def _row_named(table: Table, name: str, flags: list[Flag]) -> list[tuple[str, str]]:
    if name == WIDE_VALUE:
        return []
    # Georgia is a country before it is a state.
    for column in sorted(table.labels, key=names.is_country, reverse=True):
        if names.find_name(name, table.labels[column].choices) is not None:
            return [(column, name)]
    if name in (table.columns[column] for column in table.body.time_columns):
        raise InputError(
            f"The columns are times, so {names.quote(name)} is one time and not a series; "
            "choose a row instead.",
            "value",
        )
    message = f"The columns are times and no row is called {names.quote(name)}, so it was ignored."
    flags.append(Flag("assumed", message))
    return []
