"""One series among several: `COLUMN[LABEL=VALUE]@FILE`, where only the column is needed."""

import re
from collections.abc import Iterable
from typing import NamedTuple

Conditions = tuple[tuple[str, str], ...]

_CONDITION = re.compile(r"\[([^\[\]=]+)=((?:[^\[\]]|\[[^\[\]]*\])*)\]$")
# An @ within a column's name is not followed by a file's ending, or by the page's file2.
_FILE = re.compile(r"@([^@]+\.[A-Za-z]\w{1,4}|file\d)$")


class Request(NamedTuple):
    column: str = ""
    where: Conditions = ()
    file: str = ""

    def __str__(self) -> str:
        return self.name + (f"@{self.file}" if self.file else "")

    @property
    def name(self) -> str:
        return self.column + "".join(f"[{column}={label}]" for column, label in self.where)

    def rows(self, shared: Iterable[tuple[str, str]]) -> Conditions:
        """Its own conditions take the place of shared ones on the same column."""
        own = {column.casefold() for column, _ in self.where}
        return (*(pair for pair in shared if pair[0].casefold() not in own), *self.where)


def read_request(text: str) -> Request:
    file, where = "", []
    if match := _FILE.search(text):
        text, file = text[: match.start()], match[1]
    while match := _CONDITION.search(text):
        where.append((match[1].strip(), match[2].strip()))
        text = text[: match.start()]
    return Request(text.strip(), tuple(reversed(where)), file)
