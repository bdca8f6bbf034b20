"""The names of weeks, months, quarters and seasons, and the day on which each begins."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from epiweeks import Week

from casedata.dates import MONTHS, full_year, tidy_date
from casedata.names import shown
from casedata.numbers import parse_number
from casedata.periods import MONTH, MONTHS_IN, QUARTER, WEEK, Floats

ISO, CDC = "iso", "cdc"
IN_A_YEAR = {WEEK: 52, MONTH: 12, QUARTER: 4}

_WORDS = {WEEK: "week|wk|[ckes]?w|se|semana|semaine", MONTH: "month|m", QUARTER: "quarter|qtr|q|t"}
_WORD = f"(?P<word>{'|'.join(_WORDS.values())})"
_YEAR, _NUMBER, _BETWEEN = r"(?P<year>\d{4})", r"(?P<number>\d\d?)", "[-/_., ]{0,2}"
_SHORT_YEAR, _NAME = r"'?(?P<year>\d{4}|\d\d)", r"(?P<name>[^\W\d_]+)"
_SPELLINGS = [
    re.compile(_BETWEEN.join(parts))
    for parts in (
        (_YEAR, _WORD, _NUMBER),
        (_WORD, _NUMBER + r"(?!\d)", "(?:of )?" + _YEAR),
        ("(?P<word>q)", "(?P<number>[1-4])", _SHORT_YEAR),
        ("(?P<number>[1-4])(?P<word>q|t)", _SHORT_YEAR),
        (_YEAR + "[-/_年]" + _NUMBER + "月?",),
        (_NUMBER + "[-/]" + _YEAR,),
        (_NAME, "(?:del? )?" + _SHORT_YEAR),
        (_SHORT_YEAR, _NAME),
    )
]
_SEASON = re.compile(r"(\d{4}) ?[-/_] ?(\d{4}|\d\d)")
_CODE = re.compile(r"((?:1[89]|20)\d\d)([.,]?)(\d\d?)")
_PART = re.compile(f"{_WORD}?{_BETWEEN}{_NUMBER}")


class Label(NamedTuple):
    year: int
    number: int  # Within the year, from 1.
    period: str | None  # None where the spelling leaves it open, as in 2020-10.
    may_be_day: bool = False  # Oct-19 is a month, or a day without its year.


def _period_of(word: str | None) -> str | None:
    return next((p for p, words in _WORDS.items() if word and re.fullmatch(words, word)), None)


def spell_label(cell: str) -> Label | None:
    text = tidy_date(cell).removesuffix(".")
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if not match:
        return None
    parts, year = match.groupdict(), full_year(int(match["year"]))
    if "name" not in parts:
        return Label(year, int(parts["number"]), _period_of(parts.get("word")))
    month = MONTHS.get(parts["name"])
    return Label(year, month, MONTH, len(parts["year"]) == 2) if month else None


def spell_part(cell: str) -> tuple[int, str | None] | None:
    """The number and the period of a cell without a year, such as Oct, Q3, W07 or 7."""
    text = tidy_date(cell).removesuffix(".")
    if text in MONTHS:
        return MONTHS[text], MONTH
    match = _PART.fullmatch(text)
    return (int(match["number"]), _period_of(match["word"])) if match else None


def spell_season(cell: str) -> int | None:
    """The first year of 2008-09 or 2008/2009."""
    match = _SEASON.fullmatch(tidy_date(cell))
    if match and int(match[2]) == (int(match[1]) + 1) % 10 ** len(match[2]):
        return int(match[1])
    return None


def _plain_code(cell: str) -> str:
    """A spreadsheet may have dressed 202252 as 202,252 or 2.02252E+05."""
    numbers = (parse_number(cell, mark) or 0.0 for mark in ".,")
    return next((f"{n:.0f}" for n in numbers if n > 1e5 and n.is_integer()), shown(cell))


def spell_codes(cells: Sequence[str]) -> list[Label | None] | None:
    """A column of 202252 or 2016.10, unless it may as well hold years with decimals."""
    matches = [_CODE.fullmatch(_plain_code(cell)) for cell in cells]
    found = [match for match in matches if match]
    if not found or len(found) < sum(map(bool, cells)):
        return None
    # A spreadsheet that holds 2016.09 and 2016.11 has cut 2016.10 down to 2016.1.
    long = [match[3] for match in found if len(match[3]) == 2]
    is_cut = bool(long and found[0][2]) and not any(number[1] == "0" for number in long)
    labels = [
        Label(int(m[1]), int(m[3].ljust(2, "0") if is_cut else m[3]), None) if m else None
        for m in matches
    ]
    known = sorted(filter(None, labels))
    steps = np.diff([label.number for label in known])
    is_counted = not len(steps) or not found[0][2] or 2 * np.sum(steps == 1) >= np.sum(steps > 0)
    return labels if is_counted and all(1 <= label.number <= 53 for label in known) else None


def period_shown_by(labels: Sequence[Label]) -> str | None:
    """From the number after which a new year begins, or from numbers too high for months."""
    present, top = {label[:2] for label in labels}, max(label.number for label in labels)
    if any((year + 1, 1) in present for year, number in present if number == top):
        return {4: QUARTER, 12: MONTH, 52: WEEK, 53: WEEK}.get(top)
    return WEEK if top > IN_A_YEAR[MONTH] else None


def systems_with_week_53(year: int) -> list[str]:
    return [system for system in (ISO, CDC) if first_day(Label(year, 53, WEEK), WEEK, system)]


def first_day(label: Label, period: str, weeks: str) -> datetime.date | None:
    try:
        if period == WEEK:
            return Week(label.year, label.number, weeks).startdate()
        return datetime.date(label.year, (label.number - 1) * MONTHS_IN[period] + 1, 1)
    except (ValueError, OverflowError):
        return None


def counted_on(numbers: Floats, period: str) -> Floats | None:
    """Weeks 51, 52, 1, 2 as 51, 52, 53, 54; None unless the numbers turn a year like that."""
    year = IN_A_YEAR[period]
    if len(numbers) < 2 or numbers.min() < 1 or numbers.max() > year + (period == WEEK):
        return None
    for direction in (1, -1):
        ordered = numbers[::direction]
        steps = np.diff(ordered)
        turns = steps < 0
        steps[turns] += np.maximum(ordered[:-1][turns], year)
        if turns.any() and (steps[turns] <= max(1, year // 6)).all():
            return np.cumsum(np.append(ordered[0], steps))[::direction]
    return None
