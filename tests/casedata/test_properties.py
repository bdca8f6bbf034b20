import csv
import io
from datetime import date, timedelta

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from casedata import AmbiguityError
from models.errors import InputError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

DATE_FORMATS = {"%Y-%m-%d": "ymd", "%d/%m/%Y": "dmy", "%m/%d/%y": "mdy", "%d %b %Y": "dmy"}
PIECES = [
    *(
        "date",
        "day",
        "country",
        "province",
        "Total",
        "A",
        "é",
        "2020-03-01",
        "2020-03-02",
        "1/2/20",
    ),
    *(
        "20200301",
        "0",
        "1",
        "2",
        "3",
        "-4",
        "6.016",
        "1,5",
        "1e308",
        "NA",
        "",
        "",
        '"',
        "\x01",
        "²",
    ),
    *(
        "year",
        "week",
        "Jan",
        "Feb",
        "Q1",
        "2019",
        "2020",
        "53",
        "202053",
        "2008-09",
        "Oct-19",
        "<5",
    ),
]


@seeded
@given(
    start=st.dates(date(1990, 1, 1), date(2030, 1, 1)),
    counts=st.lists(st.integers(-2000, 3_000_000), min_size=2, max_size=20),
    step=st.sampled_from([1, 7, -1]),
    date_format=st.sampled_from(list(DATE_FORMATS)),
    separator=st.sampled_from(",;\t"),
    thousands=st.sampled_from(["", ",", ".", "\xa0"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    is_wide=st.booleans(),
)
def test_a_written_series_is_read_back_or_asked_about(
    series, start, counts, step, date_format, separator, thousands, encoding, is_wide
):
    dates = [start + timedelta(days=step * i) for i in range(len(counts))]
    table = [
        ["date", *(day.strftime(date_format) for day in dates)],
        ["Fälle", *(f"{count:,}".replace(",", thousands) for count in counts)],
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(table if is_wide else zip(*table, strict=True))
    data = text.getvalue().encode(encoding)
    truth = {"date_order": DATE_FORMATS[date_format], "decimal_mark": ".,"[thousands == "."]}
    answers = {}
    while True:
        try:
            found = series(data, "Fälle", **answers)
            break
        except AmbiguityError as question:
            assert question.field not in answers
            assert truth[question.field] in question.choices
            answers[question.field] = truth[question.field]
    if any(flag.kind == "assumed" for flag in found.flags):
        assert separator == ","
        found = series(data, "Fälle", **truth)
    read_back = list(zip(found.times.tolist(), found.values.tolist(), strict=True))
    assert read_back == sorted(zip(dates, counts, strict=True))


@seeded
@given(
    st.one_of(
        st.binary(max_size=60),
        st.lists(st.lists(st.sampled_from(PIECES), max_size=4).map(";".join), max_size=6).map(
            "\n".join
        ),
    )
)
def test_anything_gives_a_series_or_a_one_line_refusal(series, content):
    try:
        found = series(content)
    except InputError as refusal:
        assert refusal.field
        assert "\n" not in refusal.message
    else:
        assert (found.times[1:] > found.times[:-1]).all()
        assert not np.isinf(found.values).any()
