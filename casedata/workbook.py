"""Read the sheets of an Excel or OpenDocument workbook as grids of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from casedata.archives import DAMAGE, ZIP, names_in_zip
from casedata.grid import MOST_CELLS, Grid
from casedata.numbers import as_cell
from models.errors import InputError

MOST_UNPACKED_BYTES = 200 * 2**20

_ODS_CONTENT, _XLSX_CONTENT = "content.xml", "xl/workbook.xml"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,10})"[^<>]*(?<!/)>')
_CHUNK = 1 << 20
_OVERLAP = 200  # Longer than a cell's opening tag, so that none is lost between chunks.


def is_workbook(data: bytes) -> bool:
    if data.startswith(ZIP):
        return not {_XLSX_CONTENT, _ODS_CONTENT}.isdisjoint(names_in_zip(data))
    return data.startswith(_OLD_EXCEL)


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._has_merged_cells = _inspect_archive(data) if data.startswith(ZIP) else True
        try:
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except (CalamineError, OSError) as error:
            raise _damaged() from error
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.sheets = tuple(sheet.name for sheet in sheets)
        if not self.sheets:
            raise _damaged()

    def read(self, name: str) -> Grid:
        try:
            return Grid(self._rows(self._book.get_sheet_by_name(name)))
        except (CalamineError, OSError, ValueError, OverflowError) as error:
            raise _damaged() from error

    def _rows(self, sheet: CalamineSheet) -> Iterator[tuple[int, list[str]]]:
        if sheet.start is None:
            return
        # A label merged down several rows is stored in the first only.
        merges: dict[int, list[tuple[int, int]]] = {}
        if self._has_merged_cells:
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                merges.setdefault(top, []).append((left - sheet.start[1], bottom))
        carried: dict[int, tuple[str, int]] = {}
        for row, values in enumerate(sheet.iter_rows()):
            cells = list(map(as_cell, values))
            for column, (label, bottom) in carried.items():
                if row <= bottom:
                    cells[column] = label
            for column, bottom in merges.get(row, ()):
                if 0 <= column < len(cells) and not isinstance(values[column], int | float):
                    carried[column] = (cells[column], bottom)
            yield row + 1, cells


def _inspect_archive(data: bytes) -> bool:
    """Refuse a workbook that would fill the memory, and tell whether it has merged cells."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"The workbook unpacks to more than the limit of "
                    f"{MOST_UNPACKED_BYTES // 2**20} MB; save the sheet that you need as CSV.",
                    "file",
                )
            has_merged_cells = False
            for member in members:
                with archive.open(member) as content:
                    if member.filename == _ODS_CONTENT:
                        _inspect_ods(content)
                    else:
                        has_merged_cells |= _inspect_member(content)
            return has_merged_cells
    except (*DAMAGE, expat.ExpatError) as error:
        raise _damaged() from error


def _inspect_member(content: IO[bytes]) -> bool:
    """Calamine allocates the whole rectangle of a sheet, so one far-off cell can cost gigabytes."""
    height = width = 0
    has_merged_cells = False
    text = b""
    while chunk := content.read(_CHUNK):
        text = text[-_OVERLAP:] + chunk
        has_merged_cells |= b"mergeCell" in text
        if cells := _FILLED_CELL.findall(text):
            height = max(height, *map(int, {row for _, row in cells}))
            width = max(width, *map(_column_number, {letters for letters, _ in cells}))
        _check_span(height, width)
    return has_merged_cells


def _inspect_ods(content: IO[bytes]) -> None:
    """There a row or a cell says how often it is repeated."""
    row = column = height = width = 0

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, height, width
        if tag == "table:table":
            row = height = width = 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                height, width = row, max(width, column)
                _check_span(height, width)

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.ParseFile(content)


def _check_span(height: int, width: int) -> None:
    if height * width > MOST_CELLS:
        raise InputError(
            f"A sheet spans {height:,} rows by {width:,} columns, more than the limit of "
            f"{MOST_CELLS:,} cells; delete the cells outside the table, or save it as CSV.",
            "file",
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _damaged() -> InputError:
    return InputError(
        "The workbook is damaged or has a password; save it again as plain xlsx or CSV.", "file"
    )
