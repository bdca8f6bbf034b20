"""An own model is written once in a link, however many pins use it."""

from urllib.parse import quote

from components.shell.editing import open_link, write_link
from components.views.registry import SETTINGS
from models.declaration.packing import pack
from tests.pages import page_of
from tests.textbook import query_of

PIN = {"pin.add": ""}


def test_eight_pins_and_a_baseline_share_one_definition():
    query = query_of("chitnis_high")
    edits = [edit for k in range(8) for edit in ({"alpha": f"0.{k + 2}"}, PIN)]
    page = page_of(query, {"page.preset": f"{query}&days=77"}, *edits)
    link = write_link(page, SETTINGS)
    assert link.count(pack(page.scenario.model.source)) == 1
    assert open_link(link, SETTINGS) == (page, [])


def test_pins_keep_their_models_when_the_sliders_take_another():
    page = page_of(
        query_of("chitnis_high"), PIN, PIN, {"page.preset": query_of("sir_births_muN")}, PIN
    )
    page = page_of(write_link(page, SETTINGS), {"model": "sir"})
    link = write_link(page, SETTINGS)
    assert [link.count(pack(pin.scenario.model.source)) for pin in page.pins] == [1, 1, 1]
    assert open_link(link, SETTINGS) == (page, [])


def test_pins_carried_to_another_link_bring_a_spare_definition():
    page = page_of(query_of("sir_births_muN"), PIN)
    pin = write_link(page, SETTINGS).rpartition("&")[2]
    spare = f"page.def={pack(page.scenario.model.source)}"
    assert page_of(f"model=seir&{pin}&{spare}").pins == page.pins
    assert "damaged" in open_link(f"model=seir&{pin}", SETTINGS)[1][0].reason


def test_a_pins_name_is_never_taken_for_a_definition():
    name = "v=1&model=custom&def=.00000000"
    page = page_of(f"pin={quote(f'{name}~model=sir', safe='')}")
    assert page_of(write_link(page, SETTINGS)).pins[0].name == name
