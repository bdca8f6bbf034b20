import io
import zipfile
from datetime import date, datetime

import pytest

from casedata import read_table, workbook
from models.errors import InputError

DATA = [["date", "cases"], [date(2020, 3, 1), 6.016], [datetime(2020, 3, 2, 18), 8]]
EXPECTED = ["2020-03-01,6.016", "2020-03-02,8"]


def test_the_sheet_with_the_table_is_found(xlsx, rows):
    data = xlsx(Empty=[], Notes=[["Source", "WHO"], ["Version", 2], ["Rows", 2]], Data=DATA)
    assert read_table(data).sheet == "Data"
    assert rows(data) == EXPECTED


def test_a_sheet_can_be_chosen(xlsx, rows):
    data = xlsx(First=[["day", "cases"], [1, 5], [2, 6]], Second=DATA)
    assert rows(data, sheet="second") == rows(data, sheet="2") == EXPECTED
    with pytest.raises(InputError, match='choose from "First", "Second"'):
        rows(data, sheet="3")


def test_a_stored_number_needs_no_decimal_mark(xlsx, rows):
    assert rows(xlsx(Data=[*DATA, ["2020-03-03", "1,5"]])) == [*EXPECTED, "2020-03-03,1.5"]


def test_a_merged_label_applies_to_all_its_rows(xlsx, rows):
    table = [["country", "day", "n"], ["Italy", 1, 5], [None, 2, 8], ["Spain", 1, 7]]
    content = [[], [], *([None, *row] for row in table)]
    data = xlsx(lambda book: book["Data"].merge_cells("B4:B5"), Data=content)
    assert read_table(data).header_row == 3
    assert rows(data, where={"country": "Italy"}) == ["1,5", "2,8"]


def test_a_far_off_cell_is_refused_before_it_fills_the_memory(xlsx):
    data = xlsx(lambda book: book["Data"].cell(50_000, 1000, "x"), Data=DATA)
    with pytest.raises(InputError, match="50,000 rows by 1,000 columns"):
        read_table(data)


def test_a_workbook_that_unpacks_too_far_is_refused(xlsx, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 2**20)
    file = io.BytesIO(xlsx(Data=DATA))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", bytes(2**20))
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read_table(file.getvalue())


def test_a_damaged_workbook_is_refused(xlsx):
    for data in (xlsx(Data=DATA)[:-200], b"\xd0\xcf\x11\xe0" + bytes(600)):
        with pytest.raises(InputError, match="damaged"):
            read_table(data)
