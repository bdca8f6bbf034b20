"""Read a table's times, as dates, as named periods or as plain numbers."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from casedata import names
from casedata.cells import Kind, prevailing_kind
from casedata.dates import Spelling, spell_compact, spell_date, spell_serial, spell_timestamp
from casedata.header import strip_time_word
from casedata.marks import NumberReader
from casedata.numbers import is_number, parse_number
from casedata.options import DATE_ORDERS, ReadOptions
from casedata.period_labels import (
    IN_A_YEAR,
    period_shown_by,
    spell_codes,
    spell_label,
)
from casedata.period_times import read_labels, read_seasons, with_period_of_dates
from casedata.periods import FIRST, YEAR
from casedata.remarks import AmbiguityError, ReadingError, Remedy
from casedata.time_cells import EPOCH, TimeCells, Times
from models.errors import InputError

_SAMPLE = 200
_LIKELY_SERIALS = (20_000, 60_000)  # 1954 to 2064.
_LIKELY_YEARS = (1300, 2200)
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def read_times(times: TimeCells, options: ReadOptions, numbers: NumberReader) -> Times:
    sample = [strip_time_word(c) for c in times.cells[:: max(1, len(times.cells) // _SAMPLE)]]
    if prevailing_kind(sample) is Kind.NUMBER or options.time_kind == "numbers":
        found = _read_numbers(times, options, numbers)
    else:
        found = read_seasons(times, options) or _read_spelt(times, options)
    if found.kind == "dates" and found.period is None:
        return with_period_of_dates(found, times.name, options)
    return replace(found, dated_by=options.dated_by or found.dated_by)


def looks_like_compact_dates(cells: Sequence[str]) -> bool:
    spellings = [spell_compact(parse_number(cell, ".") or 0.0) for cell in cells if is_number(cell)]
    return bool(spellings) and all(spelling and spelling.date("ymd") for spelling in spellings)


def _read_numbers(times: TimeCells, options: ReadOptions, numbers: NumberReader) -> Times:
    cells = [cell if is_number(cell) else "" for cell in map(strip_time_word, times.cells)]
    unit = options.period or names.period_in(times.name) or names.period_in(times.cells[0])
    is_called_date = names.means(times.name, names.DATE)
    if options.time_kind != "numbers" and (codes := spell_codes(cells)):
        known_codes = [code for code in codes if code]
        # 200301 may be a day of 2020, and 2016.1 a tenth into the year.
        is_doubtful = is_called_date or all(cell[-2:-1] in ".," for cell in cells)
        if unit in IN_A_YEAR or period_shown_by(known_codes) or not is_doubtful:
            return read_labels(codes, replace(times, is_joined=True), options)
    values, note = numbers.read(cells, times.place_of)
    known = values[~np.isnan(values)]
    plain = Times(values, "numbers", notes=(note,) if note else (), period=unit)
    if not len(known):
        return plain
    if unit == YEAR and _LIKELY_YEARS[0] <= known.min() <= known.max() <= _LIKELY_YEARS[1]:
        return replace(plain, dated_by=FIRST)
    if options.time_kind == "numbers":
        return plain
    for spell in (spell_compact, spell_timestamp) if is_called_date else (spell_compact,):
        if all(map(spell, known.tolist())):
            return _read_dates([spell(value) for value in values.tolist()], times, options)
    like_serials = _LIKELY_SERIALS[0] <= known.min() and known.max() <= _LIKELY_SERIALS[1]
    # No file counts 40,000 weeks, and an "onset" of that size is a date as well.
    like_serials &= is_called_date or unit in IN_A_YEAR or not names.is_time(times.name)
    if options.time_kind == "dates" or like_serials:
        dates = _read_dates([spell_serial(value) for value in values.tolist()], times, options)
        if options.time_kind:
            return dates
        return dates.noting(
            f"Times such as {known[0]:g} were read as a spreadsheet's dates; "
            "if they are plain numbers,",
            Remedy("time_kind", ("numbers",)),
        )
    is_whole = bool((known == known.round()).all())
    if is_called_date and (not is_whole or known.max() > _LIKELY_SERIALS[0]):
        # 22.01 or 200301 is a date of some kind, and would be unevenly spaced as a number.
        odd = int(np.nanargmax(values if is_whole else values % 1))
        raise ReadingError(
            f"{times.at(odd)} as a date; write dates with their year (2020-03-01), or",
            "time_kind",
            Remedy("time_kind", ("numbers",)),
        )
    return plain


def _read_spelt(times: TimeCells, options: ReadOptions) -> Times:
    spellings = [spell_date(cell) for cell in times.cells]
    pairs = zip(times.cells, spellings, strict=True)
    labels = [None if spelling else spell_label(cell) for cell, spelling in pairs]
    if not any(labels):
        return _read_dates(spellings, times, options)
    periods = read_labels(labels, times, options)
    if not any(spellings):
        return periods
    days = _read_dates(spellings, times, options)
    return replace(days, values=np.fmax(days.values, periods.values))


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
            problem = f"{times.at(position)}, which is no date{reading}; correct the cell"
            if reading:
                raise ReadingError(f"{problem}, or", "date_order", Remedy("date_order"))
            raise InputError(f"{problem}.", "time_column")
        values[position] = (date - EPOCH).days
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
        f"{times.at(doubtful)}, which can be {meanings};",
        Remedy("date_order", tuple(orders)),
        orders,
    )


def _span(dates: dict[int, datetime.date]) -> int:
    return (max(dates.values()) - min(dates.values())).days if dates else 0
