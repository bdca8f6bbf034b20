"""Makes names for groups from the labels of a published matrix."""

import re
from collections.abc import Sequence

from models.declaration.groups import LONGEST_NAME, SEPARATORS

_INTERVAL = re.compile(r"\[\s*(\d+)\s*[,;]\s*(\d+|inf)\s*([)\]])", re.IGNORECASE)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH = _MONTHS.replace(" ", "|")
_DATE = re.compile(rf"\d{{4}}-\d\d-\d\d(T.*)?|\d+-({_MONTH})|({_MONTH})-\d+", re.IGNORECASE)


def _ages_in_date(label: str, before: str) -> str:
    """A spreadsheet turns 5-9 into the 9th of May. The group before it says where it starts."""
    numbers = {int(digits) % 100 for digits in re.findall(r"\d+", label)}
    numbers |= {k for k, month in enumerate(_MONTHS.split(), 1) if month in label.lower()}
    last = re.search(r"\d+$", before)
    start = int(last[0]) + 1 if last else -1
    ends = [number for number in numbers if number > start]
    return f"{start}-{min(ends)}" if start in numbers and ends else label


def _name(label: str, before: str) -> str:
    if interval := _INTERVAL.fullmatch(label):
        first, end, bracket = interval.groups()
        last = int(end) - (bracket == ")") if end.isdecimal() else None
        label = f"{first}+" if last is None else first if last == int(first) else f"{first}-{last}"
    elif _DATE.fullmatch(label):
        label = _ages_in_date(label, before)
    label = re.sub(r">= ?(\d+)", r"\1+", label).replace("<=", "≤").replace("&", " and ")
    letters = (sign if sign.isprintable() and sign not in SEPARATORS else " " for sign in label)
    return " ".join("".join(letters).split())[:LONGEST_NAME].strip()


def spare_name(names: Sequence[str]) -> str:
    spare = (f"group {k}" for k in range(len(names) + 1, 2 * len(names) + 2))
    return next(name for name in spare if name not in names)


def names_from(labels: Sequence[str]) -> tuple[str, ...]:
    """[0,5) becomes 0-4. A label that is empty, or like an earlier one, gives way to a number."""
    names: list[str] = []
    for label in labels:
        name = _name(label, names[-1] if names else "")
        names.append(name if name and name not in names else spare_name(names))
    return tuple(names)
