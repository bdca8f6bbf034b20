"""The words about sliders and moves, against the models' formulas and closed forms."""

import math
import random
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from analysis.study import Study
from components.shell.editing import apply_edits, open_address, write_link
from components.shell.effect import INVITATION
from components.views.registry import SETTINGS
from models.declaration.catalogue import BUILT_IN
from models.declaration.packing import pack
from models.scenario.presets import opening_scenario
from models.scenario.spans import slider_span
from tests.pages import elements, page_of, rendered, slots_of, text_of
from tests.textbook import query_of

MAIN = ["xi1", "xi2", "beta", "phi", "rho", "Lambda", "alpha"]
TOWN = write_link(open_address("", SETTINGS)[0], SETTINGS)
PLAIN = "alpha=1&Lambda=0&mu=0&eta=0&xi1=0&xi2=0&phi=0&gamma=0.1&days=900"


def after(query, edits):
    page = page_of(query)
    return rendered(replace(apply_edits(page, edits, SETTINGS), before=page.scenario))


def meanings(query):
    return {one["name"]: one["meaning"] for one in elements(slots_of(query)["controls"], "Slider")}


def test_only_a_bare_address_opens_the_town():
    assert "init.S=49900" in TOWN
    assert write_link(open_address("?utm_source=mail", SETTINGS)[0], SETTINGS) == TOWN
    for query in ("v=1", "model=sir", "view=compare", "alpha=7"):
        assert open_address(query, SETTINGS)[0].scenario.start == (94, 6, 0)
    assert text_of(slots_of(TOWN)["effect"]) == INVITATION


@pytest.mark.parametrize("model", BUILT_IN.values(), ids=BUILT_IN)
def test_each_town_has_a_wave_that_every_slider_changes(model):
    town = opening_scenario(model)
    day, height = Study(town).simulation.peak
    assert (sum(town.start), 20 < day < 60, 5000 < height < 20_000) == (50_000, True, True)
    for key in MAIN:
        k = model.names.index("Q" if model.key == "seiqrpd" and key in ("phi", "rho") else "I")
        span = slider_span(town, key)
        assert span.low < town.get(key) < span.high
        low, high = (
            Study(town.with_numbers({key: end})).simulation.solution.peak([k])[1]
            for end in (span.low, span.high)
        )
        assert abs(math.log(low / high)) > 0.15, key


def test_the_sliders_speak_in_everyday_words():
    assert {key: meanings(TOWN)[key] for key in MAIN} == {
        "xi1": "20% fewer contacts at first",  # 1 / (1 + 5e-6 * 50,000)
        "xi2": "7.5% fewer contacts if 1 in 10 is ill",  # 0.1 / 1.325
        "beta": "a first case infects 0.36 a day",
        "phi": "a wait of 33 days while there is room",
        "rho": "about 300 treated a day at most",  # 0.03 / 1e-4
        "Lambda": "25 people arrive a day",
        "alpha": "the past counts a little",
    }
    assert meanings("beta=0.0018")["beta"] == "40% fewer contacts than usual"
    assert meanings("rho=0")["rho"] == "room for everyone"
    assert meanings("model=seir")["rho"] == "treatment takes 0.2 days or more"
    assert meanings("model=seiqrpd&phi=0.2&rho=0.001")["rho"] == "about 200 treated a day at most"


@pytest.mark.parametrize(
    ("query", "edits", "words"),
    [
        (TOWN, {"xi2": "1e-3"}, "More self-isolation.* lowered the peak.* ξ₂ does not enter it"),
        (
            TOWN,
            {"alpha": "0.8"},
            r"More memory.* \(day 34\) to .* \(day 4\d\).* α does not enter it",
        ),
        (TOWN, {"rho": "0.01"}, "Less treatment capacity.* raised the peak.* slows treatment"),
        (TOWN, {"days": "50"}, "now ends on day 50"),
        (TOWN, {"beta": "9.0001e-6"}, r"from 2\.73\d+ to 2\.73\d+"),
        (TOWN, {"change.add": "beta,20,30,0"}, "the peak comes after it ends.* R₀ is 0"),
        (TOWN, {"change.add": "beta,120,150,0.4"}, "left the peak at 13,653"),
        (TOWN, {"change.add": "beta,300,400,0.4"}, "did nothing here: it starts after day 200"),
        (TOWN, {"change.add": "beta,20,80,2"}, "Change of β.* speeds up infection"),
        (TOWN, {"Lambda": "0"}, "R₀ is now that of the population at the start: 2.738"),
        (TOWN, {"Lambda": "5"}, "to 0.6518, for a population that settles at 10,000"),
        (
            f"{TOWN}&change=beta,20,300,0",
            {"change.0.first": "250"},
            r"\d\)\. It now starts after day 200",
        ),
        (f"{TOWN}&change=beta,40,99,0.5", {"change.add": "beta,20,80,0.4"}, "R₀ is 0.548 to 1.1"),
        ("model=siq", {"rho": "0.01"}, "did nothing here: ρ acts only while φ is above 0"),
        ("model=seiqrpd", {"phi": "0.1"}, "left I as it was: it acts on Q.*Show Q"),
        ("init.I=0", {"beta": "0.01"}, "nobody is ever infected"),
        ("alpha=1", {"operator": "cf"}, "all kinds are the same"),
        ("model=siq&days=20", {"beta": "0.3"}, "lowered the highest I up to day 20"),
        ("change=beta,20,80,0.4", {"change.0.first": "90", "change.0.last": "150"}, "days 90–150"),
    ],
)
def test_the_sentence_says_what_a_move_did(query, edits, words):
    assert re.search(words, text_of(after(query, edits)["effect"]))


def test_the_sentence_and_the_averted_total_match_closed_forms():
    def peak(beta):
        return 100 - 0.1 / beta * (1 + math.log(beta * 94 / 0.1))

    def spared(beta):
        return brentq(lambda s: s - 94 * math.exp(-beta / 0.1 * (100 - s)), 0, 0.1 / beta)

    page = page_of("", {"page.preset": PLAIN})
    slots = after(write_link(page, SETTINGS), {"beta": "0.002"})
    assert re.search(f"from {peak(0.003):.4g} .* to {peak(0.002):.4g} ", text_of(slots["effect"]))
    assert "R₀ fell from 3 to 2" in text_of(slots["effect"])
    assert f"{spared(0.002) - spared(0.003):.3g} infections averted" in text_of(slots["readouts"])


@pytest.mark.parametrize("model", BUILT_IN)
def test_no_number_is_said_to_change_into_itself(model):
    draw, page = random.Random(3), page_of("", {"model": model})
    for key in MAIN * 3:
        value = page.scenario.get(key) * (1 - 10 ** draw.uniform(-7, 0))
        slots = after(write_link(page, SETTINGS), {key: repr(max(value, 0.1 * (key == "alpha")))})
        assert not re.search(r"from (\S+) to \1[ .]\D", text_of(slots["effect"]) + "  ")
        assert not re.search(r"([\d.,]+)( infected)?[↑↓] from \1\. ", text_of(slots["readouts"]))


@pytest.mark.parametrize(("case", "key"), [("sir_births_muN", "p.beta"), ("ross_macdonald", "p.a")])
def test_an_own_model_gets_a_lockdown_on_its_own_rate_of_contact(case, key):
    added = [
        one["edits"].get("change.add")
        for one in elements(slots_of(query_of(case))["view"], "Action")
    ]
    assert added[0].startswith(f"{key},")


@pytest.mark.parametrize("days", [300, 36_500])
def test_a_brief_wave_keeps_its_shape_in_a_long_horizon(days):
    query = PLAIN.replace("&days=900", "&beta=0.05&days=")
    times, values = page_of(f"{query}{days}").simulation.drawing
    close = page_of(f"{query}30").simulation
    drawn = np.interp(close.times, times, values[:, 1])
    assert np.abs(drawn - close.series("I")).max() < 3e-3 * close.peak[1]


@pytest.mark.parametrize(
    ("edits", "title"),
    [
        ({"alpha": "0.5", "days": "100"}, "Peak: still rising"),
        ({"alpha": "0.5", "days": "100"}, "By day 100, still rising"),
        ({"Lambda": "5"}, "R₀, with a caveat"),
        ({"change.add": "beta,20,300,0"}, "By day 200, but fading"),
    ],
)
def test_a_caveat_stands_in_the_title_which_a_phone_shows_too(edits, title):
    assert title in text_of(slots_of(TOWN, edits)["readouts"])


def test_a_change_keeps_its_strength_between_a_factor_and_a_value():
    edits = [{"change.add": "beta,20,80,0.4"}, {"change.0.mark": "="}, {"change.0.mark": ""}]
    assert [page_of(TOWN, *edits[:k]).scenario.changes[0].amount for k in (2, 3)] == [3.6e-6, 0.4]


def test_a_second_lockdown_follows_the_first_and_a_preset_ends_a_zoom():
    view = slots_of(f"{TOWN}&change=beta,20,80,0.4")["view"]
    assert next(elements(view, "Action"))["edits"] == {"change.add": "beta,100,160,0.4"}
    assert page_of(f"{TOWN}&page.zoom=time-course,y,5,9,x", {"page.preset": ""})["page.zoom"] == ""


def test_a_move_is_blamed_for_an_early_stop_only_if_the_run_was_whole_before():
    # X = 1 / (1 − k t) blows up at t = 1 / k.
    link = "model=custom&days=10&def=" + pack("dX/dt = k X^2\nk = 0.01\nX(0) = 1")
    assert "stopped the solution early" in text_of(after(link, {"p.k": "1"})["effect"])
    assert "stops early either way" in text_of(after(f"{link}&p.k=1", {"p.k": "2"})["effect"])
    assert "reach its end" in text_of(after(f"{link}&p.k=1", {"p.k": "0.02"})["effect"])
