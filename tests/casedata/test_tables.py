"""Finding the table in a text file, whatever its encoding, separator and surroundings."""

import pytest

from casedata import AmbiguityError, ReadOptions, extract_series, read_table
from models.errors import InputError
from models.limits import LARGEST_UPLOAD

BODY = "2020-03-01,5\n2020-03-02,8\n2020-03-03,13\n"
PLAIN = "date,cases\n" + BODY
EXPECTED = BODY.splitlines()


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", " | "),
        PLAIN.replace("\n", ",\n"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Cases, by day\n\n" + PLAIN,
        "Source,WHO\nExported,2021-05-01\nRows,3\n\n" + PLAIN,
        "Period,2020-03-01,2020-03-03\n" + PLAIN,
        "date,cases\n,persons\n" + BODY,
        "date,cases\nyyyy-mm-dd,(people)\n" + BODY,
        "When,What\n" + PLAIN,
        PLAIN + "\nTotal,26\nSource: WHO, 2020\n",
        PLAIN + 'Note: "confirmed" only\n"a" b\n',
        "```csv\n" + PLAIN + "```\n",
        "| date | cases |\n|---|---|\n" + "".join(f"|{r.replace(',', '|')}|\n" for r in EXPECTED),
        "date,cases\n2020-03-03,13\ndate,cases\n2020-03-01,5\n \n2020-03-02,8",
        "year,month,day,cases\n2020,3,1,5\n2020,3,2,8\n2020,3,3,13\n",
        ",date,cases\n0,2020-03-01,5\n1,2020-03-02,8\n2,2020-03-03,13\n",
        "kind,2020-03-03,2020-03-02,2020-03-01\ncases,13,8,5\ndeaths,0,0,1\nSource: WHO\n",
    ],
)
def test_the_same_table_in_another_dress(rows, text):
    assert rows(text, "cases") == EXPECTED


def test_a_table_says_what_was_understood():
    text = "Bericht\n\nDatum;Land;Fälle;R\n13.03.2020;Köln;1.204;1,5\n14.03.2020;Bonn;987;\n"
    table = read_table(text.encode("utf-16"))
    assert (table.encoding, table.separator, table.header_row) == ("utf-16", ";", 3)
    assert (table.layout, table.time_column, table.time_kind) == ("long", "Datum", "dates")
    assert (table.date_order, table.decimal_mark) == ("dmy", ",")
    assert table.value_columns == ("Fälle", "R")
    assert table.groups == {"Land": ("Köln", "Bonn")}
    assert table.cells(1) == ("14.03.2020", "Bonn", "987", "")


def test_a_table_without_a_header_keeps_its_first_row(rows):
    assert rows(BODY) == EXPECTED
    assert rows("0 3\n1 8\n2 26\n") == ["0,3", "1,8", "2,26"]


def test_rows_before_the_first_value_are_kept(rows):
    text = "date,cases\n" + "".join(f"2020-02-{day},\n" for day in range(20, 30)) + BODY
    assert rows(text)[9:] == ["2020-02-29,", *EXPECTED]


@pytest.mark.parametrize("header", ["place,0,1,2", "place,Day 0,Day 1,Day 2"])
def test_day_numbers_as_columns(rows, header):
    assert rows(f"{header}\nA,3,8,26\nB,1,1,2\n", where={"place": "A"}) == ["0,3", "1,8", "2,26"]


def test_a_data_row_that_rises_evenly_is_no_header(rows):
    assert rows("place,day,cases,total\nA,1,2,3\nA,2,5,8\n", "cases") == ["1,2", "2,5"]


def test_names_that_could_be_units(rows):
    assert rows("Disease,Flu\nday,count\n1,3\n2,8\n1) revised,2020\n", "count") == ["1,3", "2,8"]


def test_repeated_names_are_told_apart(rows):
    assert rows(",Italy,,Spain,\nday,new,dead,new,dead\n1,9,2,7,4\n2,5,6,7,8\n", "Spain new") == [
        "1,7",
        "2,7",
    ]
    with pytest.raises(InputError, match="cases column 3"):
        rows("day,cases,cases\n1,2,3\n2,4,5\n", "cases")


def test_options_override_what_was_understood(rows):
    text = "onset,report,zip,n\n2020-03-01,2020-03-05,10115,4\n2020-03-02,2020-03-06,10115,6\n"
    assert rows(text, "n", time_column="report") == ["2020-03-05,4", "2020-03-06,6"]
    assert read_table(text.encode(), ReadOptions(group_columns=("zip",))).groups == {
        "zip": ("10115",)
    }
    assert rows("a~b\nx~y\n1~5\n2~8\n", "b", separator="~", header_row=1) == ["1,5", "2,8"]
    assert rows("place,0,7,30\nA,1,4,9\n", layout="wide", header_row=1) == ["0,1", "7,4", "30,9"]


def test_an_unclear_time_column_is_asked_for(rows):
    with pytest.raises(AmbiguityError) as asked:
        rows("cases,deaths\n3,0\n8,1\n26,1\n", "deaths")
    assert (asked.value.field, asked.value.choices) == ("time_column", ("cases", "deaths"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(rows, encoding):
    assert rows(PLAIN.replace("cases", "Fälle").encode(encoding), "Fälle") == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Случаи", "cp1251"), ("حالات", "cp1256"), ("确诊", "gbk"), ("Případy", "cp1250")],
)
def test_a_typed_name_settles_the_code_page(name, encoding):
    table = read_table(PLAIN.replace("cases", name).encode(encoding), mentioned=[name])
    assert (table.value_columns, table.encoding_choices) == ((name,), ())


def test_a_code_page_is_asked_for_when_it_matters():
    table = read_table(PLAIN.replace("cases", "Případy").encode("cp1250"))
    assert "guess" in table.notes[0].text
    with pytest.raises(AmbiguityError) as asked:
        extract_series(table, "Případy")
    assert asked.value.field == "encoding"
    assert "cp1250" in asked.value.choices


def test_a_stray_byte_does_not_spoil_utf8():
    data = "day,Fälle,Größe,".encode() + "é\n1,2,3,5\n2,3,4,9\n".encode("cp1252")
    assert read_table(data).value_columns == ("Fälle", "Größe", "é")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("date,cases\n", {}, "No rows"),
        ("%PDF-1.7", {}, "PDF"),
        (bytes(range(256)), {}, "not text"),
        (PLAIN + "2020-03-04,1,234\n", {}, "Line 5 has 3 cells"),
        (PLAIN.replace(",8", ',"8'), {}, "Line 3 opens a quotation mark"),
        (PLAIN.replace("2020-03-02", "Monday"), {}, 'Line 3 has "Monday"'),
        (PLAIN.replace("2020-03-01", "Sunday"), {}, 'Line 2 has "Sunday"'),
        (PLAIN.replace("2020-03-03", "2020-03-0x"), {}, 'Line 4 has "2020-03-0x"'),
        (PLAIN.replace(",8", ",ca. 8"), {}, 'Line 3, column "cases", has "ca. 8"'),
        (PLAIN.replace(",5", ",ca. 5"), {}, 'Line 2, column "cases", has "ca. 5"'),
        (PLAIN.replace(",8", ",inf"), {}, "not a number"),
        (PLAIN.replace("cases", "case"), {}, 'no column "cases"; choose from "case"'),
        (PLAIN, {"encoding": "hex"}, "not a known text encoding"),
        (PLAIN, {"header_row": 9}, "Line 9 is empty"),
        (PLAIN, {"layout": "wide"}, "not wide"),
        (PLAIN, {"date_order": "dym"}, "'dmy' or 'mdy'"),
        (PLAIN, {"separator": ";;"}, "one character"),
    ],
)
def test_refusals_name_the_cause(rows, content, options, message):
    with pytest.raises(InputError, match=message):
        rows(content, "cases", **options)


def test_too_many_bytes_are_refused():
    with pytest.raises(InputError, match="100 MB"):
        read_table(bytes(LARGEST_UPLOAD + 1))
