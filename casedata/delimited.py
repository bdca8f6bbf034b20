"""Split text into cells, finding the separator if it is not given."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from casedata.cells import count_data
from casedata.grid import Grid
from casedata.remarks import ReadingError, Remedy
from models.errors import InputError

_SEPARATORS = "\t;|,"  # Of two that do equally well, the one less common inside cells wins.
_SAMPLED_LINES = 200
_SAMPLED_CHARACTERS = 500
_DECLARATION = re.compile(rb'"?sep=([\t -~])"?[\r\n]', re.IGNORECASE)


def read_delimited(utf8: bytes, separator: str | None) -> tuple[Grid, str]:
    """The cells of a text, and the separator between them."""
    separator = separator or _find_separator(utf8)
    try:
        return Grid(_rows(utf8, separator, strict=True)), separator
    except csv.Error:
        pass  # Quotes are misplaced somewhere, which is harmless unless one swallows rows.
    return Grid(_rows(utf8, separator, strict=False)), separator


def _lines(utf8: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(utf8), encoding="utf-8", newline="")


def _spaced_out(lines: Iterable[str]) -> Iterator[str]:
    return (line.replace("\t", " ").strip() + "\n" for line in lines)


def _rows(utf8: bytes, separator: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    lines = _spaced_out(_lines(utf8)) if separator == " " else _lines(utf8)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            if not strict and reader.line_num > line:
                raise _unclosed_quote(line)
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise
        if reader.line_num > line:
            raise _unclosed_quote(line) from error
        raise ReadingError(
            f"Line {line} has a cell of over {csv.field_size_limit():,} characters; "
            "give the data as CSV, TSV or xlsx, or",
            "separator",
            Remedy("separator"),
        ) from error


def _unclosed_quote(line: int) -> InputError:
    return InputError(
        f'Line {line} opens a quotation mark (") that it does not close; close or remove it.',
        "file",
    )


def _find_separator(utf8: bytes) -> str:
    """The separator that cuts most lines into dates and numbers."""
    declared = _DECLARATION.match(utf8)
    if declared and declared[1] != b'"':
        return declared[1].decode()
    filled = (line[:_SAMPLED_CHARACTERS] for line in _lines(utf8) if line.strip())
    lines = list(islice(filled, _SAMPLED_LINES))
    scores = {separator: _score(lines, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if scores[best][0]:
        return best
    commonest = max(",;\t|", key=lambda separator: sum(separator in line for line in lines))
    is_rare = 2 * sum(commonest in line for line in lines) < len(lines)
    return " " if is_rare and _score(_spaced_out(lines), " ")[0] else commonest


def _score(lines: Iterable[str], separator: str) -> tuple[int, int]:
    counts = [
        count_data(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
        for line in lines
    ]
    return sum(count >= 2 for count in counts), sum(counts)
