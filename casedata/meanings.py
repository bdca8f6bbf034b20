"""Recognise what a column counts, from its name and from the shape of its values."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from casedata import names
from casedata.flags import is_running_total, stop_of_reporting
from casedata.periods import Floats
from casedata.request import Conditions
from casedata.series import COUNTED_ROWS, Series, extract_series
from casedata.table import Table
from models.errors import InputError

CASES, DEATHS, RECOVERED, OTHER = "cases", "deaths", "recovered", "other"
LEVEL, TOTAL, NEW = "", "total", "new"

_MOST_DROPS = 0.04  # Of the changes in a running total; new counts fall far more often.
# A word of up to four letters must stand whole, and a longer one may only begin a word.
_NO_COUNT = (
    *("per", "rate", "share", "percent", "smooth", "avg", "average", "mean", "median", "test"),
    *("tests", "tested", "tamponi", "pop", "popul", "popdata", "lat", "long", "vaccin", "index"),
    *("variazione", "change", "code", "ug", "og"),
)
_SUBJECTS = {
    DEATHS: (
        *("death", "dead", "died", "deces", "deced", "fatal", "morti", "morts", "morte", "muert"),
        *("obito", "todes", "fallec"),
    ),
    RECOVERED: ("recover", "cured", "guarit", "genes", "recuper", "gueri", "convalesc"),
    CASES: (
        *("case", "cases", "cas", "casi", "casos", "confirm", "infect", "infekt", "positi"),
        *("falle", "neuerkrank", "ill", "ili", "ilitotal", "sick", "incid", "active", "bed"),
    ),
}
_NEW = (
    *("new", "nuovi", "neue", "neuerkrank", "neuinfekt", "nouveau", "nuevo", "novos", "nieuw"),
    *("daily", "weekly", "incid"),
)
_CUMULATIVE = ("cum", "cumul", "kumul", "acumul")
_CURRENT = (
    *("active", "current", "prevalen", "bed", "beds", "hospital", "icu", "attual", "ricover"),
    *("ospedal", "isolam", "terapia"),
)
_POPULATION = ("population", "pop", "popdata", "einwohner", "poblacion", "populacao", "popolazione")
_ILL = ("ill", "sick", "infected", "infectious", "positivi")


class Meaning(NamedTuple):
    subject: str
    kind: str


def _has(words: list[str], stems: tuple[str, ...]) -> bool:
    return any(w == stem or (len(stem) > 4 and w.startswith(stem)) for w in words for stem in stems)


def subject_of(name: str) -> str | None:
    """None if the name does not tell."""
    words = names.words_of(name)
    if _has(words, _NO_COUNT):
        return OTHER
    letter = {"I": CASES, "D": DEATHS, "R": RECOVERED, COUNTED_ROWS: CASES}.get(name)
    return letter or _subject_in(words)


def _subject_in(words: list[str]) -> str | None:
    return next((subject for subject, stems in _SUBJECTS.items() if _has(words, stems)), None)


def never_falls(values: Floats) -> bool:
    """Apart from rare corrections. It is stricter than `is_running_total`, which only warns."""
    values = values[: stop_of_reporting(values)]
    changes = np.diff(values[~np.isnan(values)])
    drops = np.count_nonzero(changes < 0)
    return is_running_total(values) and bool(drops <= _MOST_DROPS * np.count_nonzero(changes) + 0.5)


def meaning_of(series: Series, file_name: str, where: Conditions) -> Meaning:
    """The chosen labels, and then the file's name, speak for a column that is only called n."""
    words, subject = names.words_of(series.name), subject_of(series.name)
    kinds = " ".join(label for column, label in where if names.means(column, names.KIND_OF_COUNT))
    if subject is None:
        # New Zealand is no kind of count.
        words = [w for w in words if w != "new" or len(words) == 1] + names.words_of(kinds)
        subject = _subject_in(words) or _subject_in(names.words_of(file_name)) or CASES
    if _has(words, _NEW) or series.name == COUNTED_ROWS:
        return Meaning(subject, NEW)
    if _has(words, _CURRENT) or series.name == "I":
        return Meaning(subject, LEVEL)
    if _has(words, _CUMULATIVE) or never_falls(series.values):
        return Meaning(subject, TOTAL)
    return Meaning(subject, LEVEL if set(words) & set(_ILL) else NEW)


def likeliest_column(table: Table) -> str:
    """New cases, or else the nearest thing. It is empty if the table has one series anyway."""
    order = (CASES, None, DEATHS, RECOVERED, OTHER)

    def rank(name: str) -> tuple[bool, int, bool]:
        is_new = _has(names.words_of(name), _NEW)
        return names.period_named(name) is not None, order.index(subject_of(name)), not is_new

    likeliest = min(table.value_columns, key=rank, default="")
    return "" if table.options.count and subject_of(likeliest) != CASES else likeliest


def population_in(table: Table, where: Conditions) -> float | None:
    """If a column states it, and gives all the chosen rows the same."""
    for column in table.value_columns:
        if "".join(names.words_of(column)).rstrip("0123456789") in _POPULATION:
            with suppress(InputError):
                values = extract_series(table, column, where).values
                if np.nanmin(values) == np.nanmax(values) > 0:
                    return float(np.nanmax(values))
    return None
