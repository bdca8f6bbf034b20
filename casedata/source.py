"""From a path or bytes to the grids of cells that they hold, within the size limit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from casedata.decoding import decode
from casedata.delimited import read_delimited
from casedata.grid import Grid
from casedata.options import ReadOptions
from casedata.workbook import Workbook, is_workbook
from models.errors import InputError
from models.limits import LARGEST_UPLOAD

_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"PAR1": "a Parquet file",
    b"<!DOCTYPE": "a web page",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML file",
    b'{"': "JSON",
    b"[{": "JSON",
    b"version https://git-lfs": "a Git LFS pointer",
}


@dataclass(frozen=True)
class Source:
    """One grid of cells and how it was obtained. Text has no sheet; a sheet has no encoding."""

    grid: Grid
    encoding: str | None = None
    encoding_choices: tuple[str, ...] = ()  # Empty unless the encoding is a guess.
    separator: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()


def load_file(path: str | Path) -> bytes:
    """The bytes of a file, refused unread if there are too many."""
    try:
        _check_size(Path(path).stat().st_size)
        with Path(path).open("rb") as file:
            return file.read(LARGEST_UPLOAD + 1)  # A pipe does not tell its size.
    except OSError as error:
        raise InputError(
            f"The file {path} cannot be opened ({error.strerror}); check the path.", "file"
        ) from error


def open_sources(data: bytes, options: ReadOptions, mentioned: Sequence[str]) -> Iterator[Source]:
    """The grids that may hold the table: one for text, one a sheet for a workbook."""
    _check_size(len(data))
    if is_workbook(data):
        workbook = Workbook(data)
        for sheet in workbook.sheets_to_try(options.sheet):
            yield Source(workbook.read(sheet), sheet=sheet, sheets=workbook.sheets)
        return
    opening = data[:1000].lstrip()
    for signature, kind in _OTHER_FORMATS.items():
        if opening.startswith(signature):
            raise InputError(
                f"The file is {kind}, not a table; give the data as CSV, TSV or xlsx.", "file"
            )
    decoded = decode(data, options.encoding, mentioned)
    grid, separator = read_delimited(decoded.utf8, options.separator)
    yield Source(grid, decoded.encoding, decoded.choices, separator)


def _check_size(size: int) -> None:
    if size > LARGEST_UPLOAD:
        raise InputError(
            f"The file is larger than the limit of {LARGEST_UPLOAD // 2**20} MB; "
            "keep only the rows and columns that you need.",
            "file",
        )
