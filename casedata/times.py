"""Read a table's times, as dates in one order of day and month or as plain numbers."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from casedata import names
from casedata.cells import Kind, prevailing_kind
from casedata.dates import Spelling, spell_compact, spell_date, spell_serial
from casedata.header import strip_time_word
from casedata.marks import NumberReader
from casedata.numbers import is_number, parse_number
from casedata.options import DATE_ORDERS, ReadOptions
from casedata.remarks import AmbiguityError, ReadingError, Remark, Remedy
from models.errors import InputError

_EPOCH = datetime.date(1970, 1, 1)
_SAMPLE = 200
_LIKELY_SERIALS = (20_000, 60_000)  # 1954 to 2064.
_LIKELY_PERIODS = (1800_01, 2100_53)  # A year, and then a week or month.
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Times:
    """One number a cell, NaN where it holds no time. Dates count days from 1970."""

    values: NDArray[np.float64]
    kind: str
    date_order: str | None = None  # Only where the spelling leaves it open.
    note: Remark | None = None


@dataclass(frozen=True)
class TimeCells:
    """The different cells that should hold times, and what else is known about them."""

    cells: Sequence[str]
    name: str
    place_of: Callable[[int], str]
    # Whether the rest of the row, say a column of months, agrees with a reading of a cell.
    confirms: Callable[[int, datetime.date], bool] = lambda position, date: False


def read_times(times: TimeCells, options: ReadOptions, numbers: NumberReader) -> Times:
    sample = [strip_time_word(c) for c in times.cells[:: max(1, len(times.cells) // _SAMPLE)]]
    if prevailing_kind(sample) is not Kind.NUMBER and options.time_kind != "numbers":
        weeks = names.means(times.name, names.WEEK)
        return _read_dates([spell_date(cell, weeks) for cell in times.cells], times, options)
    cells = [cell if is_number(cell) else "" for cell in map(strip_time_word, times.cells)]
    values, note = numbers.read(cells, times.place_of)
    known = values[~np.isnan(values)]
    if options.time_kind == "numbers" or not len(known):
        return Times(values, "numbers", note=note)
    if all(map(spell_compact, known.tolist())):
        return _read_dates([spell_compact(value) for value in values.tolist()], times, options)
    like_serials = _LIKELY_SERIALS[0] <= known.min() and known.max() <= _LIKELY_SERIALS[1]
    if options.time_kind == "dates" or (like_serials and names.means(times.name, names.DATE)):
        dates = _read_dates([spell_serial(value) for value in values.tolist()], times, options)
        note = Remark(
            f"Times such as {known[0]:g} were read as a spreadsheet's dates; "
            "if they are plain numbers,",
            Remedy("time_kind", ("numbers",)),
        )
        return Times(dates.values, "dates", note=None if options.time_kind else note)
    is_whole = bool((known == known.round()).all())
    is_weekly = names.means(times.name, names.WEEK)
    like_periods = (
        is_whole and _LIKELY_PERIODS[0] <= known.min() <= known.max() <= _LIKELY_PERIODS[1]
    )
    if like_periods and (is_weekly or names.means(times.name, names.MONTH)):
        periods = [f"{value // 100:.0f}-{value % 100:.0f}" for value in values.tolist()]
        return _read_dates([spell_date(period, is_weekly) for period in periods], times, options)
    if names.means(times.name, names.DATE) and (not is_whole or known.max() > _LIKELY_SERIALS[0]):
        # 22.01 or 200301 is a date of some kind, and would be unevenly spaced as a number.
        odd = int(np.nanargmax(values if is_whole else values % 1))
        raise ReadingError(
            f"{times.place_of(odd)} has {names.quote(times.cells[odd])} as a date; write dates "
            "with their year (2020-03-01), or",
            "time_kind",
            Remedy("time_kind", ("numbers",)),
        )
    return Times(values, "numbers", note=note)


def looks_like_compact_dates(cells: Sequence[str]) -> bool:
    spellings = [spell_compact(parse_number(cell, ".") or 0.0) for cell in cells if is_number(cell)]
    return bool(spellings) and all(spelling and spelling.date("ymd") for spelling in spellings)


def _read_dates(
    spellings: Sequence[Spelling | None], times: TimeCells, options: ReadOptions
) -> Times:
    unordered = {i: s for i, s in enumerate(spellings) if s and s.order is None}
    order = (options.date_order or _settle_order(unordered, times)) if unordered else None
    values = np.full(len(spellings), np.nan)
    for position, spelling in enumerate(spellings):
        if spelling is None:
            continue
        date = spelling.date(order or "ymd")
        if date is None:
            reading = f" with the {_ORDER_NAMES[order]}" if order and not spelling.order else ""
            problem = (
                f"{times.place_of(position)} has {names.quote(times.cells[position])}, which is "
                f"no date{reading}; correct the cell"
            )
            if reading:
                raise ReadingError(f"{problem}, or", "date_order", Remedy("date_order"))
            raise InputError(f"{problem}.", "time_column")
        values[position] = (date - _EPOCH).days
    return Times(values, "dates", order)


def _settle_order(spellings: dict[int, Spelling], times: TimeCells) -> str:
    """The one order in which every cell is a date, or else the nearest, to name the bad cell."""
    readings = {
        order: {i: date for i, spelling in spellings.items() if (date := spelling.date(order))}
        for order in DATE_ORDERS
    }
    # 13/03/20, 14/03/20 could be a day in 2013 and one in 2014, but nobody means that.
    if _span(readings["ymd"]) >= max(_span(readings["dmy"]), _span(readings["mdy"])) and (
        readings["dmy"] or readings["mdy"]
    ):
        del readings["ymd"]
    most = max(map(len, readings.values()))
    orders = [order for order, dates in readings.items() if len(dates) == most]
    if most < len(spellings) or all(readings[order] == readings[orders[0]] for order in orders):
        return orders[0]
    differing = [i for i in spellings if len({readings[order][i] for order in orders}) > 1]
    confirmed = [
        order
        for order in orders
        if all(times.confirms(i, readings[order][i]) for i in differing[:_SAMPLE])
    ]
    if len(confirmed) == 1:
        return confirmed[0]
    doubtful = differing[0]
    meanings = " or ".join(f"{readings[o][doubtful]} ({_ORDER_NAMES[o]})" for o in orders)
    raise AmbiguityError(
        f"{times.place_of(doubtful)} has {names.quote(times.cells[doubtful])}, which can be "
        f"{meanings};",
        Remedy("date_order", tuple(orders)),
        orders,
    )


def _span(dates: dict[int, datetime.date]) -> int:
    return (max(dates.values()) - min(dates.values())).days if dates else 0
