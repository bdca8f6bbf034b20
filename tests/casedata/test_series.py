"""Choosing rows, adding them up, and flagging what would mislead a fit."""

import pytest

from casedata import EVERY, AmbiguityError
from models.errors import InputError

ITALY = {"country": "Italy"}


def wide(*lines, labels="province,country"):
    return "\n".join([f"{labels},2020-03-01,2020-03-02,2020-03-03", *lines])


def flagged(found):
    return {flag.kind: flag.times.tolist() for flag in found.flags}


def test_provinces_are_summed(series):
    found = series(wide("A,Italy,1,2,3", "B,italy ,10,20,30", "C,Spain,5,5,5"), where=ITALY)
    assert found.values.tolist() == [11, 22, 33]
    assert "summed" in flagged(found)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (wide("A,Italy,1,2,3", "B,Spain,1,2,3"), "country"),
        (wide("Italy,1,2,3", "Spain,1,2,3", labels="region"), "region"),
        (wide("cases,Italy,1,2,3", "deaths,Italy,0,0,1", labels="kind,country"), "kind"),
        ("day,iso,country,n\n1,IT,Italy,5\n2,ES,Spain,8\n", "country"),
    ],
)
def test_different_things_are_never_summed_silently(series, text, column):
    with pytest.raises(AmbiguityError) as asked:
        series(text)
    assert (asked.value.field, asked.value.column) == ("where", column)
    assert len(asked.value.choices) == 2


def test_countries_are_summed_on_request(series):
    text = wide("A,Italy,1,2,3", "Total,Italy,2,3,4", "A,Spain,10,20,30", "A,Peru,100,100,100")
    assert series(text, where={"country": EVERY}).values.tolist() == [112, 123, 134]
    two = [("country", "Spain"), ("country", "Peru")]
    assert series(text, where=two).values.tolist() == [110, 120, 130]
    with pytest.raises(AmbiguityError):
        series(text, where={"province": EVERY})


@pytest.mark.parametrize("label", ["Total", "All provinces", "", "Italy", "Whole land"])
def test_a_total_is_not_counted_twice(series, label):
    found = series(wide("A,Italy,1,2,3", "B,Italy,10,20,30", f"{label},Italy,11,22,33"))
    assert found.values.tolist() == [11, 22, 33]
    assert "total" in flagged(found)


def test_a_blank_province_that_may_be_the_total_is_asked(series):
    lines = ("A,Italy,1,2,3", ",Italy,50,60,70")
    with pytest.raises(AmbiguityError) as asked:
        series(wide(*lines))
    sums = [series(wide(*lines), where={"province": c}).values[0] for c in asked.value.choices]
    assert sums == [50, 51]
    assert series(wide(*lines, labels="Province/State,Country/Region")).values[0] == 51


def test_totals_at_two_levels_are_not_counted_twice(series):
    counties = ("A,a,1,1,1", "A,b,2,2,2", "B,c,3,3,3", "B,d,4,4,4")
    totals = ("A,,3,3,3", "B,,7,7,7", ",,10,10,10")
    text = wide(*(f"US,{line}" for line in counties + totals), labels="country,state,county")
    with pytest.raises(AmbiguityError, match="may already include"):
        series(text)
    assert series(text, where={"county": ""}).values.tolist() == [10, 10, 10]


def test_a_sum_with_a_missing_part_is_missing(rows):
    assert rows(wide("A,Italy,1,,3", "B,Italy,10,20,30", "C,Italy,,,"))[1:] == [
        "2020-03-02,",
        "2020-03-03,33",
    ]


def test_a_province_may_begin_late_but_not_skip_a_day(series):
    lines = [f"{day},Italy,A,1" for day in range(4)] + ["1,Italy,B,10", "3,Italy,B,10"]
    found = series("\n".join(["day,country,province,n", *lines]))
    assert found.to_csv().split()[1:] == ["0,1", "1,11", "2,", "3,11"]
    assert flagged(found)["partial"] == [0]


def test_a_repeated_row_counts_once_and_a_clash_is_refused(rows):
    assert rows("day,n\n1,5\n1,5\n2,8\n") == ["1,5", "2,8"]
    text = "day,age,n\n1,20,5\n1,30,5\n2,20,8\n2,30,1\n"
    with pytest.raises(InputError, match='Lines 2 and 3 are both for 1 but differ in "age"'):
        rows(text, "n")
    assert rows(text, "n", {"age": EVERY}) == ["1,10", "2,9"]


def test_an_unknown_label_gets_suggestions(series):
    with pytest.raises(InputError, match='"Itly" in "country"; choose from "Italy"'):
        series(wide("A,Spain,1,2,3", "B,Italy,1,2,3"), where={"country": "Itly"})


@pytest.mark.parametrize(
    ("values", "flags"),
    [
        ([3, 8, 26, 14, 4, 0, 0], {}),
        ([3, 8, -2, 14, 4], {"negative": [2]}),
        ([3, 8, 26, 25, 40], {"drop": [3]}),
        ([3, 8, 26, 40, 0, 0], {"stopped": [4, 5]}),
        ([3, "", 26], {"missing": [1]}),
    ],
)
def test_flags(series, values, flags):
    text = "day,n\n" + "".join(f"{day},{value}\n" for day, value in enumerate(values))
    assert flagged(series(text)) == flags


def test_a_gap_is_judged_by_the_usual_step(series):
    assert flagged(series("day,n\n0,1\n7,2\n14,3\n28,4\n")) == {"gap": [28]}
