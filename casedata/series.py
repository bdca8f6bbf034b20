"""Take one series from a table: a value for each time, oldest first."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from casedata import names
from casedata.flags import Flag, Timeline, format_number, format_time, inspect, is_running_total
from casedata.remarks import AmbiguityError, Remedy
from casedata.selection import Where, column_named, select_rows
from casedata.summing import Readings, add_up
from casedata.table import Table
from models.errors import InputError

WIDE_VALUE = "value"  # What the cells of a wide table are called, having no column name.


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    times: NDArray[Any]  # Strictly rising; datetime64[D], or float64 in the file's own unit.
    values: NDArray[np.float64]  # NaN where missing.
    flags: tuple[Flag, ...]

    @property
    def has_dates(self) -> bool:
        return self.times.dtype.kind == "M"

    @property
    def looks_cumulative(self) -> bool:
        return is_running_total(self.values)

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
    body = table.body
    if table.layout == "long":
        name = _value_column(table, value)
        selection = select_rows(table, conditions)
        positions = selection.positions
        columns = np.full(len(positions), table.columns.index(name))
        times, steps = np.unique(body.times.values[positions], return_inverse=True)
    else:
        name = value or WIDE_VALUE
        selection = select_rows(table, conditions + _row_named(table, name, flags))
        positions = np.repeat(selection.positions, len(body.time_columns))
        columns = np.tile(body.time_columns, len(selection.positions))
        times, steps = np.unique(body.times.values, return_inverse=True)
        steps = np.tile(steps, len(selection.positions))
    cells, codes = table.grid.distinct(body.rows[positions], columns)

    def place_of(code: int) -> str:
        first = int(np.argmax(codes == code))
        line = table.grid.lines[body.rows[positions[first]]]
        return f"Line {line}, column {names.quote(table.columns[columns[first]])},"

    numbers, note = table.numbers.read(cells, place_of)
    if note:
        flags.append(Flag("assumed", note.text, remedy=note.remedy))
    if np.isnan(numbers).all():
        raise InputError(
            f"{names.quote(name)} has no numbers in the chosen rows; choose others.",
            "value",
        )
    is_dated = table.time_kind == "dates"
    timeline = Timeline(times.astype(np.int64).astype("datetime64[D]") if is_dated else times)
    readings = Readings(positions, steps, numbers[codes])
    values, sum_flags = add_up(table, readings, timeline, selection.added_columns)
    return Series(name, timeline.times, values, (*flags, *sum_flags, *inspect(timeline, values)))


def _value_column(table: Table, wanted: str | None) -> str:
    if wanted is not None:
        return column_named(table, wanted, "value")
    if len(table.value_columns) == 1:
        return table.value_columns[0]
    if not table.value_columns:
        raise InputError("No column beside the time holds numbers; add the values.", "value")
    columns = table.value_columns
    raise AmbiguityError("Several columns hold numbers;", Remedy("value", found=columns), columns)


def _row_named(table: Table, name: str, flags: list[Flag]) -> list[tuple[str, str]]:
    if name == WIDE_VALUE:
        return []
    # Georgia is a country before it is a state.
    for column in sorted(table.labels, key=names.is_country, reverse=True):
        if names.find_name(name, table.labels[column].choices) is not None:
            return [(column, name)]
    message = f"The columns are times and no row is called {names.quote(name)}, so it was ignored."
    flags.append(Flag("assumed", message))
    return []
