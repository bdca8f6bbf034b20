"""Pins: their names, their curves, and the short link that holds them."""

import pytest
import segno

from components.shell.editing import open_link, write_link
from components.views.registry import SETTINGS
from models.errors import InputError
from models.scenario.link import read_scenario, shortest_link
from models.scenario.packed_link import pack_pairs
from tests.components.test_effect import TOWN
from tests.pages import figures, notices_in, page_of, rendered

PIN, LOCKDOWN = {"pin.add": ""}, {"change.add": "beta,20,80,0.4"}
THREE_PINS = (PIN, LOCKDOWN, PIN, {"change.0.amount": "0.2"}, PIN, {"view": "compare"})
# Printed codes must keep opening.
FROZEN = (
    "ePmwlHkwG7RBiy0hGKGmsKEY3vjyz1D0D64si8efOgoWQG2mCmmp5alFCqBqIDG5pHg4-d4Irbgf8qUEWlkOALJOPSs"
)


def names(*edits):
    return [pin.name for pin in page_of(TOWN, *edits).pins]


def test_a_pin_is_named_by_what_differs():
    assert names(*THREE_PINS) == [
        "Baseline",
        "Lockdown, days 20–80",
        "Lockdown, days 20–80, 80% fewer contacts",
    ]
    assert names({"phi": "0.1"}, PIN, PIN) == [
        "Treatment rate, φ = 0.1",
        "Treatment rate, φ = 0.1 (2)",
    ]
    assert all(len(name) <= 60 for name in names(*[LOCKDOWN] * 9, {"phi": "0.1"}, PIN, PIN, PIN))


def test_an_updated_pin_is_renamed_unless_the_user_named_it():
    moved = {"change.0.last": "90"}, {"pin.update": "0"}
    assert names(LOCKDOWN, PIN, *moved) == ["Lockdown, days 20–90"]
    assert names(LOCKDOWN, PIN, {"pin.0.name": "Mine"}, *moved) == ["Mine"]


def test_the_last_pin_is_not_hidden_and_each_scenario_shows_its_periods():
    chart = figures(rendered(page_of(TOWN, *THREE_PINS))["view"])["comparison"]
    assert sorted(trace.name for trace in chart.data) == names(*THREE_PINS)
    colours = {trace.name: trace.line.color for trace in chart.data}
    assert [(one.x0, one.x1, one.fillcolor) for one in chart.layout.shapes] == [
        (20, 80, colours[name]) for name in names(*THREE_PINS)[1:]
    ]


def test_a_run_that_is_still_rising_is_flagged():
    page = page_of(TOWN, PIN, {"change.add": "beta,5,170,0.2"}, PIN, {"view": "compare"})
    (warning,) = notices_in(rendered(page)["view"])
    assert "Still rising on the last day: “Lockdown, days 5–170, 80% fewer contacts”." in warning


def test_three_pins_pack_into_a_coarse_qr_code():
    page = page_of(TOWN, *THREE_PINS, {"pin.0.name": "a&b+c%20 ~ é"})
    link = shortest_link("https://epi.example.edu/?" + write_link(page, SETTINGS))
    assert open_link(link, SETTINGS) == (page, [])
    assert segno.make(link, error="l").version <= 9
    assert open_link(f"link.z={FROZEN}", SETTINGS) == (page_of(TOWN, *THREE_PINS), [])


def test_a_damaged_or_inflated_packed_link_is_refused_by_name():
    with pytest.raises(InputError, match=r"link\.z is damaged"):
        read_scenario(f"link.z={FROZEN[:-9]}")
    with pytest.raises(InputError, match=r"link\.z unpacks to more"):
        read_scenario(f"link.z={pack_pairs([('beta', '0' * 2_000_000)])}")
