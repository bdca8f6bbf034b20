"""Dates in any usual spelling. A time of day and its zone are dropped: the day stays as written."""

import datetime
import re
import unicodedata
from typing import NamedTuple

from casedata.names import strip_accents

_LONGEST_DATE = 60
_FIRST_YEAR_OF_LAST_CENTURY = 50  # Of years written with two digits.

# English, German, French, Italian, Spanish, Portuguese and Dutch.
_MONTH_NAMES = (
    "january januar janner janvier gennaio enero janeiro januari",
    "february februar fevrier febbraio febrero fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril aprile abril",
    "may mai maggio mayo maio mei",
    "june juni juin giugno junio junho",
    "july juli juillet luglio julio julho",
    "august aout agosto augustus",
    "september septembre settembre septiembre setembro",
    "october oktober octobre ottobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre dicembre diciembre dezembro",
)
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # Juin or juillet.
}
_CLOCK = re.compile(
    r"(?:t|,? (?:at )?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)?"
    r" ?(?:z|[a-z]{1,3}t|utc)? ?(?:[-+]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?|[a-z-]+\.?,) ")
_YEAR_FIRST = re.compile(r"x?(\d{4}) ?[-/._年년] ?(\d\d?) ?[-/._月월] ?(\d\d?)[.日일]?")
_YEAR_UNKNOWN = re.compile(r"x?(\d\d?)([-/._]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?")
_DAY_OF_WEEK = re.compile(r"(\d{4})-?w(\d\d?)-([1-7])")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del)\b")


class Spelling(NamedTuple):
    """The three numbers of a date, and their `order` if the spelling itself tells it."""

    first: int
    second: int
    third: int
    order: str | None  # "ymd", "dmy", or "ywd" for a day of an ISO week.

    def date(self, order: str) -> datetime.date | None:
        """The date if there is such a one, read in `order` where the spelling leaves it open."""
        parts = dict(zip(self.order or order, self[:3], strict=True))
        year = full_year(parts["y"])
        try:
            if "w" in parts:
                return datetime.date.fromisocalendar(year, parts["w"], parts["d"])
            return datetime.date(year, parts["m"], parts["d"])
        except ValueError:
            return None


def full_year(year: int) -> int:
    return year if year >= 100 else year + (1900 if year >= _FIRST_YEAR_OF_LAST_CENTURY else 2000)


def tidy_date(cell: str) -> str:
    """In lower case, without accents or double spaces; nothing if it is too long for a date."""
    if len(cell) > _LONGEST_DATE:
        return ""
    if not cell.isascii():
        cell = strip_accents(unicodedata.normalize("NFKC", cell)).replace("–", "-")
    return " ".join(cell.lower().split())


def spell_date(cell: str) -> Spelling | None:
    """Take apart a cell that has the shape of one day's date."""
    if len(cell) < 5 or cell.isdecimal():
        return None
    text = tidy_date(cell)
    if ":" in text:
        text = _CLOCK.sub("", text)
    text = _WEEKDAY.sub("", text)
    if match := _YEAR_FIRST.fullmatch(text):
        return Spelling(int(match[1]), int(match[2]), int(match[3]), "ymd")
    if match := _YEAR_UNKNOWN.fullmatch(text):
        return Spelling(int(match[1]), int(match[3]), int(match[4]), None)
    if match := _DAY_OF_WEEK.fullmatch(text):
        return Spelling(int(match[1]), int(match[2]), int(match[3]), "ywd")
    return _spell_named_month(text)


def _spell_named_month(text: str) -> Spelling | None:
    text = _FILLER.sub(" ", text)
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or words[0] not in MONTHS:
        return None
    month, lengths = MONTHS[words[0]], [len(number) for number in numbers]
    if lengths in ([4, 1], [4, 2]):
        return Spelling(int(numbers[0]), month, int(numbers[1]), "ymd")
    if lengths in ([1, 2], [2, 2], [1, 4], [2, 4]):
        return Spelling(int(numbers[0]), month, int(numbers[1]), "dmy")
    return None


def spell_compact(number: float) -> Spelling | None:
    """Take apart a date written as 20200301."""
    if number.is_integer() and 1500_01_01 <= number <= 2199_12_31:
        whole = int(number)
        return Spelling(whole // 10_000, whole // 100 % 100, whole % 100, "ymd")
    return None


def spell_serial(number: float) -> Spelling | None:
    """Take apart a spreadsheet's count of days, such as 43891 for 1 March 2020."""
    if not 1 <= number < 110_000:
        return None
    day = datetime.date(1899, 12, 30) + datetime.timedelta(days=int(number))
    return Spelling(day.year, day.month, day.day, "ymd")


def spell_timestamp(number: float) -> Spelling | None:
    """Take apart the seconds or milliseconds since 1970, in which JSON often holds dates."""
    seconds = number / 1000 if number > 1e11 else number
    return spell_serial(25_569 + seconds // 86_400) if seconds > 1e8 else None
