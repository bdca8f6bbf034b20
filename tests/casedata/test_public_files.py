"""Real downloads, which are not shipped with the project, read to known values."""

from functools import cache
from pathlib import Path

import pytest

from casedata import extract_series, load_file, read_table

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the public files are not here")

ITALY, FLU = "italy_dpc_national.csv", "flu_boarding_school_1978.csv"
EYAM, RKI = "eyam_1666_converted.csv", "rki_nowcast_decimal_comma.csv"
OWID, WHO, ECDC = "owid_long.csv", "who_daily_bom.csv", "ecdc_ddmmyyyy.csv"
JHU_PLACES = ("Country/Region=Saudi Arabia", "Country/Region=Italy", "Province/State=Hubei")
JHU_VALUES = {
    "jhu_confirmed.csv": (87142, 233197, 68135),
    "jhu_deaths.csv": (525, 33475, 4512),
    "jhu_recovered.csv": (64306, 158355, 63620),
}
SPOTS = [
    (ITALY, "totale_casi", "", "2020-02-24,229"),
    (ITALY, "totale_positivi", "", "2020-04-19,108257"),
    (ITALY, "dimessi_guariti", "", "2020-04-19,47055"),
    (ITALY, "deceduti", "", "2020-04-19,23660"),
    (ITALY, "casi_testati", "", "2020-02-24,"),
    *(
        (file, None, place, f"2020-06-01,{count}")
        for file, counts in JHU_VALUES.items()
        for place, count in zip(JHU_PLACES, counts, strict=True)
    ),
    ("jhu_confirmed.csv", None, "Country/Region=Australia", "2020-06-01,7221"),
    (FLU, "in_bed", "", "1978-01-22,3"),
    (FLU, "in_bed", "", "1978-01-27,298"),
    (FLU, "convalescent", "", "1978-01-30,176"),
    (EYAM, "S", "", "0,254"),
    (EYAM, "I", "", "1.5,29"),
    (EYAM, "R", "", "4,178"),
    (OWID, "total_cases", "location=Italy", "2020-03-22,53578"),
    (OWID, "new_cases", "location=Saudi Arabia", "2020-05-01,1351"),
    (WHO, "Cumulative_cases", "Country=Saudi Arabia", "2020-05-03,27011"),
    (WHO, "New_cases", "Country=Italy", "2020-03-21,6557"),
    (WHO, "Cumulative_cases", "Country_code=NA", "2020-03-14,2"),
    (ECDC, "cases", "countriesAndTerritories=Italy", "2020-03-22,6557"),
    (ECDC, "cases", "countriesAndTerritories=Saudi Arabia", "2020-04-02,157"),
    ("ecdc.xlsx", "cases", "countriesAndTerritories=Italy", "2020-03-29,5974"),
    ("ecdc.xlsx", "deaths", "countriesAndTerritories=Italy", "2020-03-28,971"),
    (RKI, "Schätzer_Neuerkrankungen", "", "2020-03-16,6016"),
    (RKI, "Schätzer_7_Tage_R_Wert", "", "2020-03-16,1.74"),
    (RKI, "Schätzer_Neuerkrankungen", "", "2020-12-15,26532"),
]


@cache
def table(file):
    return read_table(load_file(FOLDER / file))


def extract(file, value, where):
    return extract_series(table(file), value, [where.split("=")] if where else [])


@pytest.mark.parametrize(("file", "value", "where", "line"), SPOTS)
def test_spot_value(file, value, where, line):
    assert line in extract(file, value, where).to_csv().splitlines()


@pytest.mark.parametrize(
    ("file", "count"),
    [(ITALY, 1781), (OWID, 1164), (WHO, 1220), (ECDC, 822), ("ecdc.xlsx", 7515), (RKI, 360)],
)
def test_every_row_is_found(file, count):
    assert table(file).row_count == count


@pytest.mark.parametrize(
    ("file", "value", "where", "kind", "first"),
    [
        (ITALY, "totale_casi", "", "drop", "2020-06-19"),
        (OWID, "new_cases", "location=Spain", "negative", "2020-04-19"),
        ("jhu_recovered.csv", None, "Country/Region=Italy", "stopped", "2021-08-05"),
        ("jhu_recovered.csv", None, "Country/Region=US", "stopped", "2020-12-14"),
        ("jhu_recovered.csv", None, "Country/Region=Australia", "stopped", "2020-08-01"),
    ],
)
def test_known_faults_are_flagged(file, value, where, kind, first):
    flag = next(flag for flag in extract(file, value, where).flags if flag.kind == kind)
    assert str(flag.times[0]) == first
