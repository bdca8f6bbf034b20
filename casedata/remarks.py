"""What the reader has to say, and the option that would settle it.

A command names that option by its flag and the page by its control, so it travels as data.
"""

import shlex
from collections.abc import Callable, Iterable
from typing import NamedTuple

from casedata import names
from models.errors import InputError

EVERY = "*"  # As a value in `where`: add up every choice of that column.


class Remedy(NamedTuple):
    option: str  # a field of ReadOptions, or the `value` or `where` of `extract_series`
    keywords: tuple[str, ...] = ()  # the option's own words, of which one is wanted
    found: tuple[str, ...] = ()  # names from the file, of which one is wanted
    column: str = ""  # for `where`, the one whose label is wanted
    otherwise: "Remedy | None" = None  # for a list of cases


COUNT = Remedy("count")


def as_flags(remedy: Remedy) -> str:
    flag = "--" + remedy.option.replace("_", "-")
    if remedy.option == "where":
        one, every = "COLUMN=VALUE", f"COLUMN={EVERY}"
        if remedy.column:
            one, every = (names.quote(f"{remedy.column}={x}") for x in (remedy.found[0], EVERY))
        return f"choose with {flag} {one}, or add them up with {flag} {every}"
    if remedy.option == "missing":
        return f"give {flag}={shlex.quote(remedy.keywords[0])}"
    if remedy.found:
        return f"give {flag} with one of {names.listing(remedy.found)}"
    return f"give {flag} {' or '.join(remedy.keywords)}".rstrip()


class Remark(NamedTuple):
    """With a remedy, the text stops where the remedy is to end the sentence."""

    text: str
    remedy: Remedy | None = None

    def worded(self, word: Callable[[Remedy], str] = as_flags) -> str:
        if not self.remedy:
            return self.text
        other = self.remedy.otherwise
        listed = f" If each row is a case, {word(other)}." if other else ""
        return f"{self.text} {word(self.remedy)}.{listed}"


class ReadingError(InputError):
    """Its message is the remark as a command words it."""

    def __init__(self, text: str, field: str = "", remedy: Remedy | None = None) -> None:
        self.remark = Remark(text, remedy)
        super().__init__(self.remark.worded(), field)


class AmbiguityError(ReadingError):
    """The file can be read in several ways, and the user has to pick one of `choices`."""

    def __init__(self, text: str, remedy: Remedy, choices: Iterable[str]) -> None:
        super().__init__(text, remedy.option, remedy)
        self.remedy, self.choices, self.column = remedy, tuple(choices), remedy.column

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return AmbiguityError, (self.remark.text, self.remedy, self.choices)
