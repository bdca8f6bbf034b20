"""Standard models, typed in as files: in the routes, the page, maps, diagrams and targets."""

import math
import re
from itertools import pairwise

import numpy as np
import pytest

from analysis.equilibria.bifurcation import bifurcation_diagram
from analysis.equilibria.points import find_equilibria
from analysis.equilibria.r0_formula import r0_formula
from analysis.equilibria.reproduction import reproduction_numbers, threshold
from analysis.planning.targets import what_is_enough
from analysis.progress import Progress
from components.widgets.numbers import number
from models.declaration.roles import transmission_key
from models.scenario.link import read_scenario
from models.scenario.spans import Span
from service.results import analysis_of, map_of, time_courses
from tests.pages import slots_of, text_of
from tests.textbook import CASES, query_of

STEADY = [name for name, case in CASES.items() if case["equilibria"]]


def equilibria_in(name):
    if name != "chitnis_high":
        return CASES[name]["equilibria"]
    # Without mosquitoes, people settle where Lh + (ph − m1h) S = m2h S².
    growth = 0.00011 - 1.6e-05
    people = (growth + math.sqrt(growth**2 + 4 * 3e-07 * 0.033)) / (2 * 3e-07)
    empty = dict.fromkeys(CASES[name]["equilibria"][0]["state"], 0.0)
    return [{"state": empty | {"Sh": people}, "stable": False}, *CASES[name]["equilibria"]]


def infection_in(equilibrium, model):
    return sum(equilibrium["state"][model.names[k]] for k in model.infected)


@pytest.mark.parametrize("name", CASES)
def test_the_routes(name):
    case, scenario = CASES[name], read_scenario(query_of(name))
    reply = analysis_of(scenario)
    assert reply["r0"] == pytest.approx(case["r0"], rel=1e-8, abs=0)
    assert reply["peak"]["value"] == pytest.approx(case["peak"], rel=1e-6)
    assert reply["warnings"] == []
    for found, expected in zip(reply["equilibria"], equilibria_in(name), strict=True):
        state = {key: found["state"][key] for key in expected["state"]}
        assert state == pytest.approx(expected["state"], rel=1e-8, abs=0)
        assert found["stable"] == bool(expected["stable"])
    states = time_courses(scenario, case["t"])["states"]
    for key, expected in case["states"].items():
        largest = max(max(time_courses(scenario)["states"][key]), *expected)
        assert states[key] == pytest.approx(expected, rel=0, abs=1e-6 * largest)


@pytest.mark.parametrize("name", CASES)
def test_the_readouts(name):
    case, model = CASES[name], read_scenario(query_of(name)).model
    slots = slots_of(query_of(name))
    words = text_of(slots["readouts"])
    shown = re.match(r"(?:Reproduction number R₀|R₀ on day 0|R₀, with a caveat)([\d.]+)", words)
    assert float(shown[1]) == pytest.approx(case["r0"], rel=6e-4)
    assert number(case["peak"]) in words
    assert ("Above 1" if case["r0"] > 1 else "Below 1") in words
    stable = [one for one in case["equilibria"] if one["stable"] is True]
    if not case["equilibria"]:
        expected = "The rates change with time"
    elif len(stable) != 1:
        expected = "Depends on the start" if stable else "Any outbreak ends"
    elif level := stable[0]["state"][model.watch]:
        expected = (
            f"{number(level)} infected"
            if model.watch == "I"
            else f"run{model.watch} = {number(level)}"
        )
    else:
        expected = "The disease stays" if infection_in(stable[0], model) else "Dies out"
    assert expected in words
    assert slots["failure"] is None


@pytest.mark.parametrize("name", STEADY)
def test_maps(name):
    scenario = read_scenario(query_of(name))
    key, model = transmission_key(scenario.model), scenario.model
    axes = {"x": f"{key},{scenario.get(key)},{2 * scenario.get(key)},2", "y": "alpha,0.999,1,2"}
    r0, level, regime = (
        map_of(scenario, axes | {"metric": metric}, Progress())["z"][1][0]
        for metric in ("r0", "endemic", "regime")
    )
    stable = [one for one in CASES[name]["equilibria"] if one["stable"] is True]
    assert r0 == pytest.approx(CASES[name]["r0"], rel=1e-8)
    assert level == pytest.approx(max((one["state"][model.watch] for one in stable), default=0))
    assert regime == (2 if len(stable) > 1 else any(infection_in(one, model) for one in stable))


@pytest.mark.parametrize("name", STEADY)
def test_each_branch_of_a_diagram_passes_through_a_reference_state(name):
    scenario = read_scenario(query_of(name))
    key, model = transmission_key(scenario.model), scenario.model
    span, share = Span(key, 0, scenario.get(key) / 0.61), 0.61
    diagram = bifurcation_diagram(scenario, span, Progress())
    crossed = [
        (a, b)
        for branch in (*diagram.free, *diagram.endemic)
        for a, b in pairwise(branch)
        if (a.share - share) * (b.share - share) < 0
    ]
    expected = equilibria_in(name)
    assert len(crossed) == len(expected)
    for one in expected:
        columns = [model.names.index(key) for key in one["state"]]
        state = np.array(list(one["state"].values()))

        def distance(ends, columns=columns, state=state):
            a, b = ends
            between = a.state + (b.state - a.state) * (share - a.share) / (b.share - a.share)
            return np.abs(between[columns] - state).max()

        nearest = min(crossed, key=distance)
        assert distance(nearest) <= 2e-3 * state.sum()
        assert (nearest[0].unstable == 0) == bool(one["stable"])
    for before, point in pairwise(diagram.free[0] if diagram.free else ()):
        if point.kind and before.unstable == 0:
            r0 = threshold(scenario.with_numbers({key: span.at(point.share)})).r0
            assert r0 == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("name", STEADY)
def test_rt_is_r0_without_the_disease_and_1_with_it(name):
    scenario = read_scenario(query_of(name))
    for point in find_equilibria(scenario).points:
        rt = reproduction_numbers(scenario, np.zeros(1), np.nan_to_num(point.state)[None])[0]
        if point.untouched:
            assert rt == pytest.approx(CASES[name]["r0"], rel=1e-8)
        elif point.state[scenario.model.infected].all() and name != "brauer_immigration":
            assert rt == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "key", "power"),
    [
        ("codeco", "p.e", 1),
        ("nowak_may", "p.k", 1),
        ("ross_macdonald_prevalent", "p.V", 2),
        ("sis_one_equation_prevalent", "p.beta", 1),
        ("sir_births_muN", "p.beta", 1),
        ("sird_vital", "p.beta", 1),
        ("logistic_si_small_start", "p.K", 1),
        ("chitnis_high", "p.bhv", 2),
    ],
)
@pytest.mark.parametrize("target", ["r0", "endemic"])
def test_what_is_enough_follows_from_r0(name, key, power, target):
    scenario = read_scenario(query_of(name))
    exact = scenario.get(key) / CASES[name]["r0"] ** power
    assert what_is_enough(scenario, key, target) == ("found", pytest.approx(exact, rel=1e-3))


def test_what_is_enough_where_r0_is_not_the_whole_story():
    def card(name, key):
        return text_of(slots_of(query_of(name, f"explore.control={key}"))["view"])

    assert "backward bifurcation" in card("kribs_zaleta", "p.beta")
    assert "cases keep arriving" in card("brauer_immigration", "p.beta")
    assert "differ" not in card("legrand_ebola", "p.bF") + card("sird_vital", "p.beta")
    closed = read_scenario(query_of("legrand_ebola"))
    assert what_is_enough(closed, "p.bF", "endemic").kind == "met"


@pytest.mark.parametrize("name", ["codeco", "nowak_may", "vertical_unmarked", "sis_one_equation"])
def test_r0_gets_a_formula_that_counts_shedding_and_births(name):
    scenario = read_scenario(query_of(name))
    assert "R₀" in r0_formula(scenario, threshold(scenario))


def test_a_growing_tally_is_null():
    reply = analysis_of(read_scenario(query_of("sird_vital")))
    assert [point["state"]["D"] for point in reply["equilibria"]] == [0, None]
    assert "No rate depends on D" in " ".join(reply["notes"])
    below = analysis_of(read_scenario(query_of("sird_vital", "p.beta=0.0001")))
    assert (below["notes"], len(below["equilibria"][0]["eigenvalues"])) == ([], 3)
