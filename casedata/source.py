"""From a path or bytes to the grids of cells that they hold, within the size limit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from casedata.archives import ZIP, decompressed, tables_in_zip, zip_member
from casedata.decoding import decode
from casedata.delimited import read_delimited
from casedata.grid import Grid
from casedata.names import find_name, listing, quote
from casedata.options import ReadOptions
from casedata.records import is_json, read_records
from casedata.workbook import Workbook, is_workbook
from models.errors import InputError
from models.limits import LARGEST_UPLOAD

_MOST_MEMBERS = 5  # Of a zip archive, tried in turn.
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "an archive inside an archive",
    ZIP: "an archive inside an archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"PAR1": "a Parquet file",
    b"<!DOCTYPE": "a web page",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML file",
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
    """The grids that may hold the table: one for text, one a sheet or a file of a zip archive."""
    _check_size(len(data))
    data = decompressed(data)
    if is_workbook(data) or not data.startswith(ZIP):
        yield from _open_file(data, options, mentioned)
        return
    members = tables_in_zip(data)
    if len(members) == 1:
        yield from _open_file(zip_member(data, members[0]), options, mentioned)
        return
    for member in _to_try(members, options.sheet)[:_MOST_MEMBERS]:
        for source in _open_file(zip_member(data, member), replace(options, sheet=None), mentioned):
            yield replace(source, sheet=member, sheets=members)


def _open_file(data: bytes, options: ReadOptions, mentioned: Sequence[str]) -> Iterator[Source]:
    if is_workbook(data):
        workbook = Workbook(data)
        for sheet in _to_try(workbook.sheets, options.sheet):
            yield Source(workbook.read(sheet), sheet=sheet, sheets=workbook.sheets)
        return
    opening = data[:1000].lstrip()
    for signature, kind in _OTHER_FORMATS.items():
        if opening.startswith(signature):
            raise InputError(
                f"The file is {kind}, not a table; give the data as CSV, JSON, xlsx or ods.", "file"
            )
    if data[257:262] == b"ustar":
        raise InputError("The file is a tar archive; unpack it, and give the table.", "file")
    decoded = decode(data, options.encoding, mentioned)
    if is_json(decoded.utf8):
        yield Source(read_records(decoded.utf8), decoded.encoding, decoded.choices)
        return
    grid, separator = read_delimited(decoded.utf8, options.separator)
    yield Source(grid, decoded.encoding, decoded.choices, separator)


def _to_try(sheets: tuple[str, ...], wanted: str | None) -> tuple[str, ...]:
    if wanted is None:
        return sheets
    position = find_name(wanted, sheets)
    if position is None and wanted.isdecimal() and 1 <= float(wanted) <= len(sheets):
        position = int(wanted) - 1
    if position is None:
        raise InputError(
            f"There is no sheet {quote(wanted)}; choose from {listing(sheets)}.", "sheet"
        )
    return (sheets[position],)


def _check_size(size: int) -> None:
    if size > LARGEST_UPLOAD:
        raise InputError(
            f"The file is larger than the limit of {LARGEST_UPLOAD // 2**20} MB; "
            "keep only the rows and columns that you need.",
            "file",
        )
