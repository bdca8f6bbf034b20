"""What a slider's move is spared must change nothing that it shows."""

import json
import random
from pathlib import Path

import pytest
from dash import dcc, html

from components.shell.editing import apply_edits, open_link, write_link
from components.shell.packing import Packer
from components.shell.slider_words import meanings
from components.views.registry import SETTINGS
from components.widgets.blocks import card
from components.widgets.steady import Steady
from models.declaration import caches
from models.declaration.catalogue import BUILT_IN
from models.declaration.controls import MAIN_CONTROLS
from models.declaration.packing import pack
from models.errors import InputError
from models.scenario.link import _quoted_pair, join_query, read_scenario
from models.scenario.spans import quantities
from tests.pages import elements, page_of, rendered

LIBRARY = sorted((Path(__file__).parents[2] / "models" / "library").iterdir())
LINKS = {
    **{key: f"model={key}" for key in BUILT_IN},
    **{path.stem: f"model=custom&def={pack(path.read_text('utf-8'))}" for path in LIBRARY},
    "a share that a change multiplies": "model=seir&change=p,10,20,1.2",
    "a scheme for one operator": "operator=abc&alpha=1&method=pece&pin=A~beta=0.01",
    "no values": "model=custom&def=" + pack("dS/dt = -b S I\ndI/dt = b S I - g I"),
}


def outcome(page, edits):
    try:
        return apply_edits(page, edits, SETTINGS)
    except InputError as error:
        return error.message


@pytest.mark.parametrize("name", LINKS)
def test_a_moved_page_is_the_one_that_its_link_opens(name):
    page, chance = page_of(LINKS[name]), random.Random(name)
    for _ in range(60):
        key = chance.choice(list(quantities(page.scenario.model)))
        text = chance.choice(["0", "1", "0,9", "0.95", "3e2", "", "-1", repr(chance.random())])
        moved = outcome(page, {key: text})
        # A second key, which changes nothing, makes it read the whole link again.
        assert moved == outcome(page, {key: text, "view": page["view"]})
        if not isinstance(moved, str):
            assert open_link(write_link(moved, SETTINGS), SETTINGS) == (moved, [])
            page = moved


def test_a_page_is_the_same_whatever_was_drawn_before_it():
    moves = [{"phi": "0"}, {"rho": "0.1"}, {"phi": "0.2"}, {"explore.log": "1"}, {"pin.add": ""},
             {"page.baseline.here": ""}, {"capacity": "9"}, {"mu": "0.01"}, {"init.S": "50"},
             {"model": "seir"}, {"treatment": "saturated"}, {"p": "0.5"}]  # fmt: skip
    for count in range(len(moves) + 1):
        after_the_others = rendered(page_of("", *moves[:count]))
        caches.make_room_for(caches.MOST_BYTES, 0)
        caches.make_room_for(0, 0)
        assert after_the_others == rendered(page_of("", *moves[:count]))


def test_the_words_for_treatment_follow_all_that_its_rate_uses():
    source = BUILT_IN["sir"].source.replace("phi * I", "phi * eta * I")
    for key in ("phi", "rho"):
        table = f"[parameters.{key}]"
        source = source.replace(table, f'{table}\nlabel = "{MAIN_CONTROLS[key]["label"]}"')
    link = f"model=custom&def={pack(source)}&p.phi=0.5"
    for eta, wait in ((0.1, 20), (0.4, 5)):
        scenario = read_scenario(f"{link}&p.eta={eta}")
        assert meanings(scenario, scenario)["phi"] == f"a wait of {wait} days while there is room"


def test_the_button_for_the_baseline_takes_the_scenario_of_the_moment():
    buttons = elements(rendered(page_of("beta=0.004"))["view"], "Action")
    (edits,) = (one["edits"] for one in buttons if "baseline is" in one.get("title", ""))
    assert page_of("beta=0.004", {"beta": "0.005"}, edits).baseline == read_scenario("beta=0.005")


def test_a_steady_part_is_packed_as_its_component_by_each_packer():
    inner = html.P("x", id="wired")
    part = Steady(inner)
    for packer in (Packer(), Packer({"wired"}), Packer()):
        assert packer.pack(html.Div([part])) == packer.pack(html.Div([inner]))


def test_a_card_can_stand_inside_a_stock_component():
    _, props, _ = json.loads(Packer().pack(dcc.Loading(card("Title", "words"))).text)
    section = json.loads(props["component"])["props"]["children"]
    heading, words = section["props"]["children"]
    assert (section["props"]["tag"], heading["type"], words) == ("section", "H2", "words")


def test_long_links_cannot_fill_the_caches():
    size = 1_000_000
    for k in range(40):
        read_scenario(f"page.zoom={k}{'x' * size}")
    assert read_scenario.cache_info().currsize * 2 * size < caches.MOST_BYTES
    for k in range(40):
        join_query([("page.zoom", f"{k}{'x' * size}")])
    assert _quoted_pair.cache_info().currsize * 2 * size < caches.MOST_BYTES
