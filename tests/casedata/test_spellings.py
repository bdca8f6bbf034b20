"""Dates and numbers: read in any usual spelling, and asked about where they are ambiguous."""

import pytest

from casedata import AmbiguityError
from models.errors import InputError


def dated(*dates, name="date"):
    return f"{name}\tcases\n" + "".join(f"{date}\t1\n" for date in dates)


def counted(*numbers, separator=";"):
    lines = ["day;cases", *(f'{day};"{number}"' for day, number in enumerate(numbers))]
    return "\n".join(lines).replace(";", separator)


@pytest.mark.parametrize(
    "spelling",
    [
        *("2020-03-16", "2020/3/16", "20200316", "43906", "2020-W12", "2020年3月16日"),
        *("2020-03-16T23:30:00-05:00", "2020-03-16 00:00:00.000Z", "3/16/2020 6:00 PM"),
        *("16.03.2020", "16/3/20", "3/16/20", "X3.16.20", "16-Mar-20", "16MAR2020"),
        *("March 16th, 2020", "Mon, 16 Mar 2020", "16. März 2020", "16 de marzo de 2020"),
        "١٦/٣/٢٠٢٠",
    ],
)
def test_date_spellings(rows, spelling):
    assert rows(dated(spelling)) == ["2020-03-16,1"]


def test_weeks_and_months(rows):
    assert rows(dated("2020-10", "2020-11", name="year_week")) == ["2020-03-02,1", "2020-03-09,1"]
    assert rows(dated(202053, 202101, name="week")) == ["2020-12-28,1", "2021-01-04,1"]
    assert rows(dated("2020-10", "Nov 2020")) == ["2020-10-01,1", "2020-11-01,1"]


def test_day_or_month_first_is_asked(rows):
    text = dated("01/03/2020", "02/03/2020")
    with pytest.raises(AmbiguityError, match=r'Line 2 has "01/03/2020".*--date-order') as asked:
        rows(text)
    assert (asked.value.field, asked.value.choices) == ("date_order", ("dmy", "mdy"))
    assert rows(text, date_order="mdy") == ["2020-01-03,1", "2020-02-03,1"]


def test_the_rest_of_the_file_settles_the_date_order(rows):
    assert rows(dated("01/03/20", "13/03/20"))[0] == "2020-03-01,1"
    assert rows("date,month,n\n01/03/20,3,5\n02/03/20,3,8\n", "n")[0] == "2020-03-01,5"


def test_a_short_year_in_front_is_asked(rows):
    with pytest.raises(AmbiguityError) as asked:
        rows(dated("20-03-14", "20-03-15"))
    assert asked.value.choices == ("dmy", "ymd")


def test_mixed_date_orders_are_refused(rows):
    with pytest.raises(InputError, match='Line 4 has "03/15/2020"'):
        rows(dated("13/03/2020", "14/03/2020", "03/15/2020"))


@pytest.mark.parametrize("spelling", ["22.01", "200301", "22 Jan"])
def test_a_date_that_cannot_be_read_is_not_taken_for_a_number(rows, spelling):
    with pytest.raises(InputError, match=f'Line 2 has "{spelling}".*year'):
        rows(dated(spelling))


def test_large_counts_are_not_taken_for_dates(rows):
    assert rows(counted(19991201, 20000105)) == ["0,19991201", "1,20000105"]


def test_serial_dates_can_be_turned_on_and_off(rows):
    assert rows(dated(43906), time_kind="numbers") == ["43906,1"]
    assert rows(dated(43906, name="t"), time_kind="dates") == ["2020-03-16,1"]


@pytest.mark.parametrize(
    ("spelling", "number"),
    [
        *(("1,234.5", "1234.5"), ("1.234,5", "1234.5"), ("1\u202f234,5", "1234.5")),
        *(("1'234", "1234"), ("12,34,567", "1234567"), ("1.234.567", "1234567")),
        *(("0,125", "0.125"), ("1.5E+3", "1500"), ("１２", "12")),
        *(("−9", "-9"), ("(9)", "-9"), ("9-", "-9")),
        *((missing, "") for missing in ("", "NA", "n/a", ".", "-", "NaN", "#DIV/0!")),
    ],
)
def test_number_spellings(rows, spelling, number):
    assert rows(counted(7, spelling, 9))[1] == f"1,{number}"


@pytest.mark.parametrize("separator", [";", ",", "\t"])
def test_thousands_or_decimals_is_asked(rows, separator):
    text = counted(304, "6.016", separator=separator)
    with pytest.raises(AmbiguityError, match=r'Line 3.*"6\.016"') as asked:
        rows(text)
    assert (asked.value.field, asked.value.choices) == ("decimal_mark", (".", ","))
    assert rows(text, decimal_mark=",")[1] == "1,6016"
    assert rows(text, decimal_mark=".")[1] == "1,6.016"


def test_one_far_cell_of_another_column_settles_the_mark(rows):
    lines = [f"{day};6.016;{'1,5' if day == 14_001 else 2}" for day in range(14_003)]
    assert rows("\n".join(["day;cases;r", *lines]), "cases")[0] == "0,6016"


def test_a_mark_taken_from_the_separator_is_flagged(series):
    found = series(counted(987, "1,204", separator=","))
    assert found.values.tolist() == [987, 1204]
    assert [flag.kind for flag in found.flags] == ["assumed"]
