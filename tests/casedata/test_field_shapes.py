"""Files as health agencies publish them: periods, lists of cases, marks, grids and archives."""

import bz2
import gzip
import io
import json
import lzma
import zipfile
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from casedata import AmbiguityError, ReadOptions, archives, read_table
from casedata.meanings import likeliest_column, meaning_of, population_in
from casedata.request import Request, read_request
from models.errors import InputError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
PLAIN = b"date,cases\n2021-03-01,5\n2021-03-02,9\n"
PLAIN_ROWS = ["2021-03-01,5", "2021-03-02,9"]


def timed(heading, *times):
    """A table with these times, and the counts 30, 10, 40, 10, 50, …"""
    counts = (30, 10, 40, 10, 50, 90, 20, 60)
    return f"{heading},cases\n" + "".join(f"{t},{n}\n" for t, n in zip(times, counts, strict=False))


def times_of(rows):
    return " ".join(row.partition(",")[0] for row in rows)


def lengths(found):
    periods = found.periods
    return (periods.ends - periods.begins)[periods.is_report].tolist()


def kinds(found):
    return [flag.kind for flag in found.flags]


@pytest.mark.parametrize(
    ("heading", "cells", "times"),
    [
        ("SE", "202251 202252 202301", "2022-12-19 2022-12-26 2023-01-02"),
        ("SE", '"202,251" 2.02252E+05 202301.0', "2022-12-19 2022-12-26 2023-01-02"),
        ("code", "202251 202252 202301", "2022-12-19 2022-12-26 2023-01-02"),
        ("period", "201911 201912 202001", "2019-11-01 2019-12-01 2020-01-01"),
        ("yearmonth", "201902 201903", "2019-02-01 2019-03-01"),
        ("week", "2016.09 2016.10 2016.11", "2016-02-29 2016-03-07 2016-03-14"),
        ("week", "2016.09 2016.1 2016.11", "2016-02-29 2016-03-07 2016-03-14"),
        ("week", "2016.8 2016.9 2016.10", "2016-02-22 2016-02-29 2016-03-07"),
        ("week", "2016.8 2016.9 2016.10 2016.11", "2016-02-22 2016-02-29 2016-03-07 2016-03-14"),
        ("time", "2016.51 2016.52 2017.01", "2016-12-19 2016-12-26 2017-01-02"),
        ("time", "2019.3 2019.4 2020.1", "2019-07-01 2019-10-01 2020-01-01"),
        ("year", "2016.25 2016.5 2016.75", "2016.25 2016.5 2016.75"),
        ("year", "2016.1 2016.2 2016.3", "2016.1 2016.2 2016.3"),
        ("day", "2011 2012 2013", "2011 2012 2013"),
        ("period", "2020-51 2020-52 2020-53", "2020-12-14 2020-12-21 2020-12-28"),
        ("when", "2019Q4 2020-Q1 Q2_2020 3Q20", "2019-10-01 2020-01-01 2020-04-01 2020-07-01"),
        ("when", "Dec-19 Jan-20", "2019-12-01 2020-01-01"),
        ("when", "19-Dec 20-Jan", "2019-12-01 2020-01-01"),
        ("when", "W52/2021 2022w1 2022-KW02", "2021-12-27 2022-01-03 2022-01-10"),
        ("when", "2008/09 2009/2010 2012-13", "2008 2009 2012"),
        ("season", "1999-00 2000-01", "1999 2000"),
        ("month", "2008-09 2009-10", "2008-09-01 2009-10-01"),
        ("year,quarter", "2019,4 2020,Q1", "2019-10-01 2020-01-01"),
        ("year,qtr", "2019,1 2019,2", "2019-01-01 2019-04-01"),
        ("Year,Month", "2019,December 2020,January", "2019-12-01 2020-01-01"),
        ("year,weekofyear", "2022,1 2022,2", "2022-01-03 2022-01-10"),
        ("epi_week,epi_year", "1,2022 2,2022", "2022-01-03 2022-01-10"),
        ("MMWR Year,MMWR Week", "2022,1 2022,2", "2022-01-02 2022-01-09"),
        ("YEAR,WEEK", "2014,52 2014,53 2015,1", "2014-12-21 2014-12-28 2015-01-04"),
        ("YEAR,WEEK", "2015,52 2015,53 2016,1", "2015-12-21 2015-12-28 2016-01-04"),
        ("year,month,day", "2021.0,3.0,1.0 2021.0,3.0,2.0", "2021-03-01 2021-03-02"),
        ("season,week", "2018-19,51 2018-19,52 2018-19,1", "2018-12-17 2018-12-24 2018-12-31"),
        ("week", "52 53 1 2", "52 53 54 55"),
        ("week", "2 1 52 51", "51 52 53 54"),
        ("month", "11 12 1 2", "11 12 13 14"),
        ("t", "51 52 1", "51 52 53"),
        ("day", "51 52 1", "1 51 52"),
        ("week", "1 10 11 2", "1 2 10 11"),
        ("week", "44256 44263", "2021-03-01 2021-03-08"),
        ("date", "1614556800000 1614643200000", "2021-03-01 2021-03-02"),
    ],
)
def test_times(rows, heading, cells, times):
    assert times_of(rows(timed(heading, *cells.split()), "cases")) == times


@seeded
@given(
    st.dates(date(1990, 1, 1), date(2040, 1, 1)), st.booleans(), st.sampled_from([",", "-W", ""])
)
def test_weeks_are_those_of_the_calendar(series, day, is_cdc, between):
    """A CDC week begins on a Sunday, and belongs to the year of its Wednesday."""
    first = day - timedelta((day.weekday() + is_cdc) % 7)
    starts = [first + timedelta(7 * k) for k in range(8)]
    middles = [start + timedelta(3) for start in starts]
    cells = [f"{m.year}{between}{(m.timetuple().tm_yday + 6) // 7:02}" for m in middles]
    text = timed("year,week" if between == "," else "week", *cells)
    found = series(text, "cases", weeks="cdc" if is_cdc else "iso")
    assert (found.times.tolist(), lengths(found)) == (starts, [7] * 8)
    assert found.periods.begins[0] == (first - date(1970, 1, 1)).days


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (timed("year,part", "2022,1", "2022,2"), {"time_column": "year+part"}, "--period week or"),
        (timed("year,week", "2014,53", "2015,53"), {}, 'Line 3 has "2015-53", which is no week'),
        (timed("year,week", "2025,52", "2025,53"), {"weeks": "iso"}, "no week among ISO"),
        (timed("year,quarter", "2019,4", "2019,5"), {}, "no quarter"),
        (timed("date", "Mar-01", "Mar-02", "Mar-03"), {}, "a day without its year"),
        ("deaths,cases\n1,5\n2,9\n3,4\n", {}, "--time-column"),
        ("area,y_2019,cases\nA,3,5\nB,4,2\nC,5,3\n", {}, "--time-column"),
        ("week_total,cases\n3,5\n9,2\n4,3\n", {}, "--time-column"),
        ("date,cases\n2021-03-01,1\n2021-03-01,1\n2021-03-02,1\n", {}, "--count"),
        ("date,cases\n2021-03-01,2\n2021-03-01,1\n", {}, "--count"),
        (timed("date,status", *(f"2021-03-0{d},{'AB'[d % 2]}" for d in range(1, 7))), {}, "status"),
        (PLAIN.decode().replace(",9", ",n.r."), {}, "--missing=n.r."),
        ("date,cases\n0021-03-01,1\n2921-03-01,1\n", {"count": True}, "mistyped"),
        (PLAIN.decode(), {"layout": "grid"}, "no years along one side"),
        ('{"cases": 5}', {}, "no list of records"),
        ('[{"date": "2021-03-01", "cases": 5}', {}, "JSON is damaged"),
        ("[" * 100_000, {}, "nested too deeply"),
        (gzip.compress(PLAIN)[:-9], {}, "damaged"),
        (gzip.compress(gzip.compress(PLAIN)), {}, "inside an archive"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_doubts_and_faults_are_named(rows, text, options, message):
    with pytest.raises(InputError, match=message):
        rows(text, "cases", **options)


def test_an_asked_period_can_be_given(rows):
    text = timed("year,part", "2022,1", "2022,2")
    assert rows(text, time_column="year+part", period="quarter")[1] == "2022-04-01,10"


def test_several_years_of_weeks_are_counted_on_but_regions_are_not(rows):
    weeks = [*range(1, 53)] * 2
    assert rows("week,n\n" + "".join(f"{w},{k}\n" for k, w in enumerate(weeks)))[-1] == "104,103"
    text = "week,region,n\n" + "".join(f"{w},{'AB'[k // 52]},{k}\n" for k, w in enumerate(weeks))
    with pytest.raises(AmbiguityError, match="region"):
        rows(text)
    lines = (f"{week},{region},5\n" for region in "AB" for week in (51, 52, 1))
    assert times_of(rows("week,region,n\n" + "".join(lines), where={"region": "B"})) == "51 52 53"


@pytest.mark.parametrize(
    ("heading", "cells", "options", "begins", "days"),
    [
        ("date", "2021-01-01 2021-02-01 2021-03-01", {}, "2021-01-01", [31, 28, 31]),
        ("date", "2021-01-31 2021-02-28 2021-03-31", {}, "2020-12-31", [31, 28, 31]),
        ("date", "2020-01-01 2020-04-01 2020-10-01", {}, "2020-01-01", [91, 91, 92]),
        ("month", "2020-02 2020-05", {}, "2020-02-01", [29, 31]),
        ("month", "2020-02 2020-05", {"gaps": "summed"}, "2020-02-01", [29, 92]),
        ("week_start", "2021-01-04 2021-01-11", {}, "2021-01-04", [7, 7]),
        ("week", "2021-01-04 2021-01-11", {}, "2021-01-04", [7, 7]),
        ("week", "2021-01-09 2021-01-16", {}, "2021-01-02", [7, 7]),
        ("Week ending", "2021-01-10 2021-01-17", {}, "2021-01-03", [7, 7]),
        ("date", "2021-01-11 2021-01-18", {}, "2021-01-04", [7, 7]),
        ("date", "2021-01-11 2021-01-18", {"dated_by": "first"}, "2021-01-11", [7, 7]),
    ],
)
def test_a_row_is_a_period(series, heading, cells, options, begins, days):
    found = series(timed(heading, *cells.split()), **options)
    assert str(date(1970, 1, 1) + timedelta(found.periods.begins[0])) == begins
    assert lengths(found) == days


@pytest.mark.parametrize(
    ("days", "gaps", "covered"),
    [
        ("1 2 3 4 5 12 19 26", None, [1, 1, 1, 1, 1, 7, 7, 7]),
        ("1 2 3 4 5 12 19 26", "skipped", [1] * 8),
        ("7 14 21 28 29 30 31 32", None, [7, 7, 7, 7, 1, 1, 1, 1]),
        ("1 2 3 10 17 24 31 38", None, [1, 1, 1, 7, 7, 7, 7, 7]),
        ("1 2 3 6 7", None, [1] * 5),
        ("1 2 3 6 7", "summed", [1, 1, 1, 3, 1]),
    ],
)
def test_a_slower_rhythm_is_not_a_gap(series, days, gaps, covered):
    assert lengths(series(timed("day", *days.split()), gaps=gaps)) == covered


@pytest.mark.parametrize("filler", ["0", ""])
def test_weekly_reports_in_a_daily_table(series, filler):
    counts = [20, 25, 22, *([filler] * 6 + [150]) * 3]
    found = series("day,n\n" + "".join(f"{day},{n}\n" for day, n in enumerate(counts)))
    assert (lengths(found), "rhythm" in kinds(found)) == ([1, 1, 1, 7, 7, 7], True)


@pytest.mark.parametrize(
    ("heading", "cell", "unit"),
    [("weeks since onset", "3", 7), ("when", "Week 3", 7), ("Year", "3", 365.25), ("t", "3", 1)],
)
def test_plain_times_have_the_unit_of_their_name(series, heading, cell, unit):
    assert series(timed(heading, cell, cell.replace("3", "4")), time_column=heading).unit == unit


@pytest.mark.parametrize("mark", ["<5", "< 10", "≤4", "0-2", "1 to 4", "*", "Suppressed"])
def test_withheld_counts_are_missing_with_a_note(series, mark):
    found = series("day,cases\n" + "".join(f"{d},{mark}\n" for d in range(6)) + "6,7\n7,12\n")
    assert found.to_csv().split()[1:] == [*(f"{d}," for d in range(6)), "6,7", "7,12"]
    assert mark in found.flags[0].text


def test_age_groups_stay_labels(rows):
    text = "day,age,n\n1,0-4,3\n1,<1,2\n2,0-4,5\n2,<1,1\n"
    assert rows(text, where={"age": "0-4"}) == ["1,3", "2,5"]


@pytest.mark.parametrize(("code", "cell"), [("-99", "-99"), ("-999", "-999.0"), ("9999", "9999")])
def test_a_code_for_missing_is_pointed_out_and_can_be_given(series, rows, code, cell):
    text = f"day,n\n1,7\n2,{cell}\n3,12\n"
    (flag,) = series(text).flags
    assert (flag.kind, f"--missing={code}" in flag.remark.worded()) == ("code", True)
    assert rows(text, missing=("x", code)) == ["1,7", "2,", "3,12"]


def test_different_statuses_are_added_only_with_a_warning(series):
    text = "day,status,n\n1,Confirmed,5\n1,Recovered,1\n2,Confirmed,8\n2,Recovered,2\n"
    assert "mixed" in kinds(series(text, where={"status": "*"}))


@pytest.mark.parametrize(
    "text",
    [
        "onset\n2021-03-03\n2021-03-01\n2021-03-01\n",
        "id,onset,sex\nA1,2021-03-01,f\nA2,,m\nA3,2021-03-03,f\nA4,2021-03-01,f\n",
        "id,onset,age\n1,unknown,30\n2,2021-03-01,4\n3,2021-03-01,4\n4,2021-03-03,\n",
        "onset,died,age\n2021-03-01,,30\n2021-03-01,2021-03-09,80\n2021-03-03,,7\n",
    ],
)
def test_a_list_of_cases_is_counted(rows, text):
    assert rows(text, count=True) == ["2021-03-01,2", "2021-03-02,0", "2021-03-03,1"]


def test_cases_are_counted_by_their_own_period_and_those_without_one_are_noted(rows):
    text = "month,sex\n2021-01,f\n,f\n2021-01,m\n2021-03,f\n"
    assert rows(text, count=True, where={"sex": "f"}) == [
        *("2021-01-01,1", "2021-02-01,0", "2021-03-01,1")
    ]
    assert "line 3" in read_table(text.encode(), ReadOptions(count=True)).notes[0].text


@pytest.mark.parametrize(
    "text",
    [
        "Cases by month\n\nYear,Jan,Feb,Mar,Total\n2018,1,2,3,6\n2019,4,5,,9\nTotal,5,7,3,15\n",
        "Month,2018,2019\nJanuary,1,4\nFebruary,2,5\nMarch,3,\nTotal,6,9\n",
        ";2019;2018\nJan.;4;1\nFeb.;5;2\nMärz;-;3\n",
        "Mar,Feb,Jan,Year\n3,2,1,2018\n,5,4,2019\n",
        "month,2018,2019\n1,1,4\n2,2,5\n3,3,\n",
        "disease,year,Jan,Feb,Mar\nflu,2018,1,2,3\nflu,2019,4,5\n",
    ],
)
def test_a_grid_of_years_and_months(rows, text):
    assert " ".join(rows(text)) == (
        "2018-01-01,1 2018-02-01,2 2018-03-01,3 2019-01-01,4 2019-02-01,5 2019-03-01,"
    )


def test_other_grids(rows):
    assert rows("Year,Q1,Q2,Q3,Q4\n2018,1,2,3,4\n")[-1] == "2018-10-01,4"
    assert rows("Season,Nov,Dec,Jan\n2018-19,1,2,3\n")[-1] == "2019-01-01,3"
    assert times_of(rows("week,2019,2020\n52,1,2\n53,,3\n")) == "2019-12-23 2020-12-21 2020-12-28"


def test_a_year_that_is_asked_for_stays_a_column():
    table = read_table(b"week,2018,2019\n1,1,4\n2,2,5\n", mentioned=["2019"])
    assert (table.layout, table.value_columns) == ("long", ("2018", "2019"))


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(more=""):
    def row(*cells):
        return (
            f"<table:table-row>{''.join(f'<table:table-cell {c}' for c in cells)}</table:table-row>"
        )

    text = 'office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    dated = 'office:value-type="date" office:date-value="2021-03-0{}"/>'.format
    count = 'office:value-type="float" office:value="{}"/>'.format
    body = row(text("date"), text("cases")) + row(dated(1), count(5)) + row(dated(2), count(9))
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{body}{more}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(**{"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


RECORDS = [{"date": "2021-03-01", "cases": 5}, {"cases": 9.0, "date": "2021-03-02", "note": None}]
EMPTY_ROWS = (
    '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
)
PACKED = {
    "bz2": bz2.compress(PLAIN),
    "xz": lzma.compress(PLAIN),
    "zip": zipped(**{"__MACOSX/._a.csv": b"\0\5", "README.txt": "Hello", "data/a.csv": PLAIN}),
    "ods": ods(EMPTY_ROWS),
    "ods in a zip": zipped(**{"a.ods": ods()}),
    "records": json.dumps(RECORDS, indent=1),
    "wrapped": json.dumps({"fields": [{"id": "date"}], "result": {"records": RECORDS}}),
    "lines": gzip.compress("\n".join(map(json.dumps, RECORDS)).encode()),
    "columns": '{"date": ["2021-03-01", "2021-03-02"], "cases": [5, 9]}',
    "rows": '[["date", "cases"], ["2021-03-01", 5], ["2021-03-02", "9"]]',
    "pasted": f"```json\n// cases\n{json.dumps(RECORDS)}\n```\n",
    "utf-16": json.dumps(RECORDS).encode("utf-16"),
}


@pytest.mark.parametrize("name", PACKED)
def test_packed_files_and_json(rows, name):
    assert rows(PACKED[name], "cases") == PLAIN_ROWS


def test_one_of_several_files_or_lists_can_be_chosen(rows):
    assert (
        rows(zipped(**{"a.csv": "day,n\n1,1\n2,1\n", "b.csv": PLAIN}), sheet="b.csv") == PLAIN_ROWS
    )
    countries = json.dumps({"ITA": {"data": RECORDS}, "ESP": {"data": RECORDS[:1]}})
    assert rows(countries, "cases", {"group": "ITA"}) == PLAIN_ROWS
    with pytest.raises(AmbiguityError):
        rows(countries, "cases")


def test_nothing_unpacks_past_the_limits(monkeypatch):
    cell = '<table:table-cell table:number-columns-repeated="900" office:value-type="float"/>'
    with pytest.raises(InputError, match="by 900 columns"):
        read_table(ods(f"{EMPTY_ROWS}<table:table-row>{cell}</table:table-row>"))
    monkeypatch.setattr(archives, "LARGEST_UPLOAD", 2**20)
    for data in (gzip.compress(bytes(2**20 + 1)), zipped(**{"a.csv": bytes(2**20 + 1)})):
        with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
            read_table(data)


WAVE, RISE = (2, 9, 30, 22, 8, 3), (2, 9, 30, 52, 60, 63)


@pytest.mark.parametrize(
    ("name", "values", "file", "meaning"),
    [
        ("New_cases", RISE, "", ("cases", "new")),
        ("cases", WAVE, "deaths_and_cases.csv", ("cases", "new")),
        ("New Zealand", RISE, "", ("cases", "total")),
        ("Peru", WAVE, "", ("cases", "new")),
        ("Confirmed", RISE, "", ("cases", "total")),
        ("value", RISE, "covid19_deaths_global.csv", ("deaths", "total")),
        ("totale_positivi", WAVE, "", ("cases", "")),
        ("in_bed", RISE, "", ("cases", "")),
        ("dimessi_guariti", RISE, "", ("recovered", "total")),
        ("ILITOTAL", WAVE, "", ("cases", "new")),
        ("new_cases_per_million", WAVE, "", ("other", "new")),
    ],
)
def test_what_a_column_counts(series, name, values, file, meaning):
    found = series(f"day,{name}\n" + "".join(f"{day},{n}\n" for day, n in enumerate(values)))
    assert meaning_of(found, file, ()) == meaning


def test_the_column_of_new_cases_and_the_population_are_found():
    heading = "date,month,total_cases,new_deaths,new_cases_smoothed,new_cases,popData2019\n"
    table = read_table(f"{heading}2020-03-01,3,5,0,2,5,700\n2020-03-02,3,9,1,3,4,700\n".encode())
    assert (likeliest_column(table), population_in(table, ())) == ("new_cases", 700)


@pytest.mark.parametrize(
    "request_",
    [
        Request("cases [n]"),
        Request("ill@home", (("Country/Region", "Korea, South"), ("age", "[0,5]"))),
        Request("", (("status", "a=b"),), "../data/deaths.csv.gz"),
    ],
    ids=str,
)
def test_a_request_is_read_as_it_is_written(request_):
    assert read_request(str(request_)) == request_
