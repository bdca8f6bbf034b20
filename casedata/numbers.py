"""Numbers in any usual spelling, and what a spelling reveals about the decimal mark."""

import datetime
import re
import unicodedata
from collections.abc import Iterable

# Put before a number that a spreadsheet stored as such, to which no decimal mark applies.
STORED_NUMBER = "\x01"

_MISSING = re.compile(
    r"|[-–—.…:?]+|n[/.]?[ad]\.?|nan|null|none|missing|unknown|no data|<na>|\\n|k\.a\."
    r"|#(n/a|nv|[a-z/0]+[!?])",
    re.IGNORECASE,
)
# Agencies hide small counts, so that nobody can be recognised.
_WITHHELD = re.compile(
    r"(?:[<>≤≥]=?|less than|fewer than|under) ?\d+\*?|\d+ ?(?:[-–]|to|\.\.) ?\d+"
    r"|\*+|\[[cx]\]|suppressed|masked|redacted",
    re.IGNORECASE,
)
_LONGEST_NUMBER = 60
_LARGEST_NUMBER = 1e100  # So that no sum or square overflows.


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # The second form of grouping is India's: 12,34,567.
    group = f"[{thousands} ']"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_TYPOGRAPHY = str.maketrans("−–’٫٬", "--'.,")


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_withheld(cell: str) -> bool:
    return _WITHHELD.fullmatch(cell) is not None


def as_cell(value: object) -> str:
    """The text of what a workbook or JSON stored."""
    if isinstance(value, float):
        if value != value:
            return ""
        return str(int(value)) if value.is_integer() else f"{STORED_NUMBER}{value!r}"
    if isinstance(value, datetime.date):
        return value.isoformat()
    return "" if value is None else str(value).replace("\0", "").encode(errors="replace").decode()


def parse_number(cell: str, decimal_mark: str) -> float | None:
    """The finite number that a cell spells with this decimal mark, if it spells one."""
    if cell.isdecimal() and len(cell) <= _LONGEST_NUMBER:
        return float(cell)
    if cell.startswith(STORED_NUMBER):
        cell, decimal_mark = cell[1:], "."
    if not cell or len(cell) > _LONGEST_NUMBER:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY)
    if cell[0] == "(" and cell[-1] == ")":
        cell = "-" + cell[1:-1]
    elif cell[-1] == "-":
        cell = "-" + cell[:-1]
    if not _PATTERNS[decimal_mark].fullmatch(cell):
        return None
    number = float(cell.translate(_TO_PYTHON[decimal_mark]))
    return number if abs(number) < _LARGEST_NUMBER else None


def is_number(cell: str) -> bool:
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def is_ambiguous(cell: str) -> bool:
    """Whether a cell is one number with a decimal point and another with a comma, as 6.016 is."""
    by_point, by_comma = parse_number(cell, "."), parse_number(cell, ",")
    return by_point is not None and by_comma is not None and by_point != by_comma


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks without which some cell would be no number: "," for 1,74 or 1.234.567."""
    marks = set()
    for cell in cells:
        if not cell.isdecimal():
            by_point, by_comma = parse_number(cell, "."), parse_number(cell, ",")
            # A closing point may mark an ordinal, as in the German "3." for third.
            if (by_point is None) != (by_comma is None) and cell[-1] not in ".,":
                marks.add("." if by_comma is None else ",")
    return marks
