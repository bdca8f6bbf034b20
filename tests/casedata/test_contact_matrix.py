"""Contact matrices as people save and paste them."""

import io

import pytest
from openpyxl import Workbook

from casedata.contact_matrix import read_contact_matrix
from models.declaration.splitting.names import names_from
from models.errors import InputError

ROWS = ((7.5, 2, 0.25), (1.125, 9, 1), (0, 3, 2.5))
NAMES = ("0-14", "15-64", "65+")
NAMED = ",0-14,15-64,65+\n0-14,7.5,2,0.25\n15-64,1.125,9,1\n65+,0,3,2.5\n"
BARE = "7.5,2,0.25\n1.125,9,1\n0,3,2.5"


def with_decimal_commas(text, separator):
    return text.replace(",", separator).replace(".", ",")


def labelled(corner, above, beside):
    rows = (f"{name},{line}" for name, line in zip(beside.split(), BARE.split(), strict=True))
    return "\n".join([",".join([*corner, *above.split()]), *rows])


@pytest.mark.parametrize(
    "text",
    [
        BARE,
        *(with_decimal_commas(BARE, separator) for separator in (";", "\t", " ", "   ")),
        BARE.replace(",", ", "),
        f"V1,V2,V3\n{BARE}",
        f"0,1,2\n{BARE}",
        labelled([""], "0 1 2", "0 1 2"),
        labelled(['""'], '"V1" "V2" "V3"', '"1" "2" "3"'),
        "     [,1] [,2] [,3]\n[1,] 7.5 2 0.25\n[2,] 1.125 9 1\n[3,] 0 3 2.5",
        "contacts = [\n  # mine\n  [7.5, 2, 0.25],\n  [1.125, 9, 1],\n  [0, 3, 2.5],\n]",
        "np.array([[7.5, 2, 0.25], [1.125, 9, 1], [0, 3, 2.5]])",
        "[7.5 2 0.25; 1.125 9 1; 0 3 2.5];",
        f"Contacts a day\n\n{BARE}\n\nSource: invented",
    ],
)
def test_a_matrix_without_names(text):
    assert read_contact_matrix(text.encode()) == (ROWS, (), ())


@pytest.mark.parametrize(
    "data",
    [
        *(NAMED.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16")),
        f"Âge{with_decimal_commas(NAMED, ';')}".replace("\n", "\r\n").encode("cp1252"),
        NAMED[1:].encode(),
        "\n".join(",".join(line.split(",")[::-1]) for line in f"age{NAMED}".split()).encode(),
        NAMED.replace("\n", "\n,a day,a day,a day\n", 1).encode(),
        NAMED.replace(",", "  ").encode(),
        f"0-14,15-64,65+\n{BARE}".encode(),
        NAMED.partition("\n")[2].encode(),
        labelled(["age"], "X0.14 X15.64 X65.", "0-14 15-64 65+").encode(),
        f"Table 2,,,\n,Age of contact,,\n{NAMED}Total,8.625,14,3.75\n".encode(),
        b",65+,0-14,15-64,Total\n0-14,0.25,7.5,2,9.75\n15-64,1,1.125,9,11\n65+,2.5,0,3,5.5",
        "\n".join(
            ["from,to,contacts"]
            + [f"{NAMES[i]},{NAMES[j]},{ROWS[i][j]}" for j in range(3) for i in range(3)]
        ).encode(),
    ],
)
def test_a_matrix_with_names(data):
    assert read_contact_matrix(data) == (ROWS, NAMES, ())


def test_ages_that_are_numbers_are_names_too():
    for corner in ([""], ["age"]):
        found = read_contact_matrix(labelled(corner, "0 15 65", "0 15 65").encode())
        assert found == (ROWS, ("0", "15", "65"), ())


def test_sizes_come_from_a_column_or_a_row():
    for text in (
        ';a;b;Population\na;1,5;2;950\nb;3;4;"12.500"',
        ',a,b\na,1.5,2\nb,3,4\nSize,950,"12,500"',
    ):
        assert read_contact_matrix(text.encode()) == (((1.5, 2), (3, 4)), ("a", "b"), (950, 12500))


def workbook(*sheets):
    book, saved = Workbook(), io.BytesIO()
    book.active.append(["Notes on the survey"])
    for rows in sheets:
        sheet = book.create_sheet()
        for row in (
            [],
            [None, None, *NAMES],
            *([None, n, *r] for n, r in zip(NAMES, rows, strict=True)),
        ):
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def test_a_workbook_must_hold_one_matrix():
    assert read_contact_matrix(workbook(ROWS)) == (ROWS, NAMES, ())
    with pytest.raises(InputError, match="each hold a matrix"):
        read_contact_matrix(workbook(ROWS, ROWS[::-1]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "No matrix"),
        ('"', "No matrix"),
        ("some words", "No matrix"),
        ("4,2,3\n4,5,6", "2 rows of 3 numbers"),
        (NAMED.replace(",9,", ",,"), "Line 3, column 2 of the matrix, is empty"),
        (NAMED.replace(",9,", ",NA,"), "Line 3, column 2 of the matrix, has “NA”"),
        (BARE.replace("9", "-9"), "“-9”, and needs a number of 0 or more"),
        (labelled([""], "b c d", "a b c"), "must name the same groups"),
        (",a,b,size\na,1,2,950\nb,3,4,1.250", "1.250 is ambiguous"),
        (("3," * 21 + "\n") * 21, "21 groups, and a model may have 20"),
        ("%PDF-1.7", "a PDF"),
    ],
)
def test_a_mistake_names_its_place(text, cause):
    with pytest.raises(InputError, match=cause):
        read_contact_matrix(text.encode())


def test_labels_become_names_that_links_can_hold():
    assert names_from(["[0,1)", "[1,5)", "[5,Inf)"]) == ("0", "1-4", "5+")
    assert names_from(["a.b", "a.b", "", ">=65"]) == ("a b", "group 2", "group 3", "65+")
    for dates in (["05-Sep", "Oct-14"], ["2024-05-09", "2014-10-01"]):
        assert names_from(["0-4", *dates]) == ("0-4", "5-9", "10-14")


@pytest.mark.parametrize("text", [",a,b\na,3,NA\nb,1,2", ",a,b\na,NA,NA\nb,1,2", "3,1\nNaN,2"])
def test_a_missing_contact_is_named(text):
    with pytest.raises(InputError, match=r"column \d of the matrix, has “Na?[AN]”"):
        read_contact_matrix(text.encode())
