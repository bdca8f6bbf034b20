"""What a user can say about a file."""

from dataclasses import dataclass

from casedata.period_labels import CDC, ISO
from casedata.periods import DAYS_IN, FIRST, LAST, SKIPPED, SUMMED
from models.errors import InputError

LAYOUTS = ("long", "wide", "grid")
DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = (".", ",")
SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "pipe": "|"}
MARK_NAMES = {"point": ".", "comma": ","}
TIME_KINDS = ("dates", "numbers")


@dataclass(frozen=True)
class ReadOptions:
    """Corrections to what the reader works out by itself. None leaves the choice to it."""

    encoding: str | None = None
    separator: str | None = None  # A space stands for any run of spaces.
    sheet: str | None = None  # A name, or a position from 1.
    header_row: int | None = None  # A line of the file, from 1; 0 if there is no header.
    layout: str | None = None
    time_column: str | None = None
    time_kind: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    period: str | None = None  # What a dated row covers, or the unit of plain times.
    dated_by: str | None = None
    weeks: str | None = None
    gaps: str | None = None
    count: bool = False  # Each row is a case.
    missing: tuple[str, ...] = ()  # Codes for a missing value.
    value_columns: tuple[str, ...] = ()  # Read as values, whatever they look like.
    group_columns: tuple[str, ...] = ()  # Read as labels, even if they are numbers.

    def __post_init__(self) -> None:
        for option, allowed in (
            ("layout", LAYOUTS),
            ("time_kind", TIME_KINDS),
            ("date_order", DATE_ORDERS),
            ("decimal_mark", DECIMAL_MARKS),
            ("period", tuple(DAYS_IN)),
            ("dated_by", (FIRST, LAST)),
            ("weeks", (ISO, CDC)),
            ("gaps", (SUMMED, SKIPPED)),
        ):
            given = getattr(self, option)
            if given is not None and given not in allowed:
                listed = " or ".join(map(repr, allowed))
                name = option.replace("_", " ")
                raise InputError(f"The option “{name}” must be {listed}, not {given!r}.", option)
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n\0'):
            raise InputError(
                f"The separator must be one character such as ; or a tab, not {self.separator!r}.",
                "separator",
            )
        if self.header_row is not None and self.header_row < 0:
            raise InputError(
                f"The header row must be a line number, or 0 for none, not {self.header_row}.",
                "header_row",
            )
