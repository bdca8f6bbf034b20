"""Find the column, or the columns, that hold a long table's times."""

import re
from collections.abc import Sequence

import numpy as np

from casedata import names
from casedata.cells import Kind, prevailing_kind
from casedata.grid import Grid, Indices
from casedata.header import find_column, strip_time_word
from casedata.numbers import parse_number
from casedata.options import ReadOptions
from casedata.period_labels import (
    IN_A_YEAR,
    counted_on,
    spell_codes,
    spell_part,
    spell_season,
)
from casedata.periods import DAY, MONTH, QUARTER, WEEK, YEAR
from casedata.remarks import AmbiguityError, Remedy
from casedata.times import looks_like_compact_dates

Samples = Sequence[Sequence[str]]

_DATE_PARTS = ((YEAR, MONTH, DAY), (YEAR, WEEK), (YEAR, MONTH), (YEAR, QUARTER))
_LEAST_EVEN_ROWS = 3  # Any two numbers are evenly spaced.


def time_columns(columns: Sequence[str], samples: Samples, options: ReadOptions) -> tuple[int, ...]:
    if wanted := options.time_column:
        is_whole = names.find_name(wanted, columns) is not None
        parts = [wanted] if is_whole else wanted.split("+")
        return tuple(find_column(part, columns, "time_column") for part in parts)
    kinds = [prevailing_kind(map(strip_time_word, sample)) for sample in samples]
    numeric = [column for column, kind in enumerate(kinds) if kind is Kind.NUMBER]
    named = [c for c, name in enumerate(columns) if names.is_time(name)]
    dated = [
        column
        for column, kind in enumerate(kinds)
        if kind is Kind.DATE or (column in numeric and looks_like_compact_dates(samples[column]))
        if kind is Kind.DATE or column in named or not named
    ]
    seasons = [c for c in dated if names.period_named(columns[c]) == YEAR]
    seasons = [c for c in seasons if all(map(spell_season, samples[c]))]
    if dated := [c for c in dated if c not in seasons]:
        # A column of one date tells when the file was made.
        return (max(dated, key=lambda c: (len(samples[c]) > 1, c in named, len(samples[c]) > 20)),)
    if called_date := [c for c in named if names.is_only(columns[c], names.DATE) and samples[c]]:
        return (called_date[0],)
    codes = [c for c in numeric if c in named and spell_codes(samples[c])]
    if found := codes[:1] or _date_parts(columns, samples, [*numeric, *seasons]) or seasons[:1]:
        return tuple(found)
    # "Days since the first case" is a time, but "cases per day" and "week total" are not.
    if leading := [c for c in named if c in numeric and names.leads_with_time(columns[c])]:
        return (
            max(leading, key=lambda c: (names.is_only(columns[c], names.TIME), len(samples[c]))),
        )
    if len(numeric) >= 2 and _counts_time(columns[numeric[0]], samples[numeric[0]]):
        return (numeric[0],)
    choices = [column for column, sample in zip(columns, samples, strict=True) if sample]
    raise AmbiguityError(
        "No column holds full dates or is named as a time;",
        Remedy("time_column", found=tuple(choices)),
        choices,
    )


def _date_parts(columns: Sequence[str], samples: Samples, numeric: Sequence[int]) -> list[int]:
    parts: dict[str | None, int] = {}
    for column, (name, sample) in enumerate(zip(columns, samples, strict=True)):
        spelt = [part for cell in sample if (part := spell_part(cell))]
        if column in numeric or 2 * len(spelt) > len(sample):
            parts.setdefault(names.period_named(name) or (spelt[0][1] if spelt else None), column)
    return next(([parts[p] for p in some] for some in _DATE_PARTS if parts.keys() >= {*some}), [])


def _counts_time(name: str, cells: Sequence[str]) -> bool:
    """Whether a column without a telling name rises evenly, and is not named as a count."""
    if names.means(name, names.COUNTED) or re.search(r"(?<!^column )\b\d|_\d", name):
        return False
    if spell_codes(cells) and len(cells) >= _LEAST_EVEN_ROWS:
        return True
    parsed = (parse_number(strip_time_word(cell), ".") for cell in cells)
    numbers = np.array([number for number in parsed if number is not None])
    unwrapped = counted_on(numbers, WEEK)
    steps = np.diff(numbers if unwrapped is None else unwrapped)
    is_enough = len(numbers) >= _LEAST_EVEN_ROWS or (len(numbers) == 2 and numbers[0] in (0, 1))
    return is_enough and bool(np.allclose(steps, steps[0]))


def joined_cells(grid: Grid, rows: Indices, columns: Sequence[int]) -> tuple[list[str], Indices]:
    """The different times of the rows, joined as 2020-3-1 if they lie in several columns."""
    cells, codes = grid.distinct(rows, columns[0])
    if len(columns) == 1:
        return cells, codes
    joined = [[_whole(cell)] for cell in cells]
    for column in columns[1:]:
        parts, part_codes = grid.distinct(rows, column)
        pairs, firsts, codes = np.unique(
            codes * len(parts) + part_codes, return_index=True, return_inverse=True
        )
        order = firsts.argsort()
        joined = [[*joined[p // len(parts)], _whole(parts[p % len(parts)])] for p in pairs[order]]
        codes = order.argsort()[codes]
    if len(columns) == 2:
        if (
            sum(len(parts[1]) >= 4 and parts[1][:4].isdecimal() for parts in joined)
            > len(joined) / 2
        ):
            joined = [parts[::-1] for parts in joined]  # Given as week+year.
        _put_seasons_in_years(joined)
    return ["-".join(parts) for parts in joined], codes


def _whole(cell: str) -> str:
    """A table that went through pandas has 2021.0 for 2021."""
    number = parse_number(cell, ".") or parse_number(cell, ",")
    return f"{number:.0f}" if number and number.is_integer() else names.shown(cell)


def _put_seasons_in_years(pairs: list[list[str]]) -> None:
    """Week 40 of the season 2018-19 lies in 2018, and its week 10 in 2019."""
    seasons: dict[int, list[tuple[list[str], int]]] = {}
    for pair in pairs:
        if (year := spell_season(pair[0])) and (part := spell_part(pair[1])):
            seasons.setdefault(year, []).append((pair, part[0]))
    top = max((number for members in seasons.values() for _, number in members), default=0)
    period = min(
        (p for p in IN_A_YEAR if top <= IN_A_YEAR[p]), key=IN_A_YEAR.__getitem__, default=WEEK
    )
    for year, members in seasons.items():
        numbers = np.array([number for _, number in members], dtype=float)
        counted = counted_on(numbers, period)
        is_later = numbers <= IN_A_YEAR[period] / 2 if counted is None else counted > numbers
        for (pair, _), later in zip(members, is_later.tolist(), strict=True):
            pair[0] = str(year + later)
