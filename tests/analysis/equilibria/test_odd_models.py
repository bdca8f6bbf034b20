"""The order in a rate, likely slips, cross-checks, and sentences that must be true when shown."""

import math
from dataclasses import replace

import numpy as np
import pytest

from analysis.equilibria import points
from analysis.equilibria.bifurcation import bifurcation_diagram
from analysis.equilibria.checks import doubt_about_r0, doubt_about_the_long_run
from analysis.equilibria.equilibrium import Fate
from analysis.equilibria.points import find_equilibria
from analysis.equilibria.reproduction import threshold
from analysis.planning.targets import what_is_enough
from analysis.progress import Progress
from analysis.rates import linearisations
from analysis.simulation import simulate
from analysis.study import Study
from models.declaration.packing import pack
from models.scenario.link import read_scenario
from models.scenario.spans import Span
from service.results import analysis_of, map_of
from solvers.steady.inspection import are_steady
from tests.pages import elements, page_of, slots_of, text_of
from tests.textbook import FOLDER, own, own_query, query_of

SIR = {"S": 990.0, "I*": 10.0, "R": 0.0}
POWERS = ["S => I: beta^alpha * S * I / N", "I -> S: gamma * I"]


def readouts(query):
    return text_of(slots_of(query)["readouts"])


def edited_textbook(file, old, new):
    source = (FOLDER / f"{file}.toml").read_text()
    assert old in source
    return f"def={pack(source.replace(old, new))}"


def test_the_order_in_a_rate_moves_r0_the_equilibria_and_maps():
    scenario = own({"S": 990.0, "I*": 10.0}, {"beta": 0.04, "gamma": 0.1}, POWERS, alpha=0.5)
    reply = analysis_of(scenario)
    assert (reply["r0"], reply["warnings"]) == (pytest.approx(2), [])
    assert reply["equilibria"][1]["state"]["I"] == pytest.approx(500)
    # Where β^α = γ the two states meet, and only the disease-free one lives on.
    orders = [point["critical_alpha"] for point in reply["equilibria"]]
    assert orders == [pytest.approx(math.log(0.1) / math.log(0.04), abs=1e-8), None]
    grid = map_of(
        scenario, {"x": "alpha,0.5,1,2", "y": "p.gamma,0.1,0.2,2", "metric": "r0"}, Progress()
    )
    assert grid["z"] == [pytest.approx([2, 0.4]), pytest.approx([1, 0.2])]
    fixed = own(
        {"S": 990.0, "I*": 10.0},
        {"beta": 0.2, "gamma": 0.1},
        [POWERS[0].replace("^alpha", ""), POWERS[1]],
        alpha=0.5,
    )
    assert simulate(scenario).values == pytest.approx(simulate(fixed).values, rel=1e-9)


def test_the_critical_order_follows_rates_that_use_it():
    flows = ["-> S: 2", "S => I: 0.003 * S * I", "S ->: 0.01 * S", "I ->: 0.063 * I"]
    flows.append("I ->: 0.2^alpha * I / (1 + 0.2 * I)")
    scenario = own({"S": 94.0, "I*": 6.0}, {}, flows, alpha=0.95)
    order = find_equilibria(scenario).points[-1].critical_alpha
    there = find_equilibria(replace(scenario, alpha=order)).points[-1]
    assert np.abs(np.angle(there.eigenvalues)).min() == pytest.approx(order * math.pi / 2, abs=1e-7)


def test_typing_alpha_adds_no_slider_and_a_declared_one_keeps_its_meaning():
    typed = page_of(
        "view=editor",
        {"model.template": "sis"},
        {"model.flow.0.rate": "beta^alpha * S * I / N"},
        {"alpha": "0.5"},
    )
    assert typed.scenario.model.keys == ("beta", "gamma")
    assert threshold(typed.scenario).r0 == pytest.approx(0.3**0.5 / 0.1)
    values = {"beta": 0.04, "gamma": 0.1, "alpha": 0.25}
    released = own({"S": 990.0, "I*": 10.0}, values, POWERS, alpha=0.5)
    assert threshold(released).r0 == pytest.approx(0.04**0.25 / 0.1)
    assert released.model.symbol("alpha") == "α′"


@pytest.mark.parametrize(
    ("file", "old", "new", "warning"),
    [
        (
            "codeco",
            "B = { initial = 0.0, infected = true }",
            "B = { initial = 5.0 }",
            "B passes the infection on",
        ),
        (
            "vdw_treatment",
            "E = { initial = 0.0, infected = true }",
            "E = { initial = 0.0 }",
            "E passes the infection on",
        ),
        (
            "vdw_vectorhost",
            '"bm*M*I"\ninfection = true',
            '"bm*M*I"',
            "Flow 5, from M to V, looks like",
        ),
        (
            "vdw_vectorhost",
            "bs*S*V",
            "bs*S*V/N",
            "M and V included. If you mean the hosts alone, write (S + I)",
        ),
        ("codeco", "a*B/(K+B)*S", "a*B/(K+B)*S + S*I/N", "B included"),
        ("sird_vital", "beta*S*I", "1000*beta*S*I/N", "D included"),
        ("sird_vital", '"d*I"', '"alpha*I"', "alpha is the order"),
    ],
)
def test_a_likely_slip_is_named_in_the_page_and_the_route(file, old, new, warning):
    query = edited_textbook(file, old, new)
    assert warning in readouts(query)
    assert warning in " ".join(analysis_of(read_scenario(query))["warnings"])
    if "N" not in new and "alpha" not in new:
        assert "not known whether a first case spreads" in readouts(query)


def test_risk_groups_may_share_n():
    assert Study(read_scenario(edited_textbook("kr_3_1_risk", "*SH", "*SH/N"))).outlook.slips == ()


def test_the_checks_catch_a_wrong_r0_a_missing_state_and_a_false_one(monkeypatch):
    scenario = read_scenario(query_of("sir_births_muN", "days=5000"))
    start, found = threshold(scenario), find_equilibria(scenario)
    assert "R₀ is below 1, yet" in doubt_about_r0(replace(start, r0=0.5), found)
    incomplete = replace(found, points=found.points[:1])
    assert "not known" in doubt_about_the_long_run(simulate(scenario), start, incomplete)
    true = found.points[1].state
    for state, is_sound in (
        (true, True),
        (true + np.array([1e-3, 0, -1e-3]), False),
        (2 * true, False),
    ):
        rates = linearisations(scenario.model, start.member.systems.constants, state[None])
        assert are_steady(start.member.systems, state[None], *rates, np.zeros(1, bool)) == is_sound

    search = points.find_roots

    def finding_none(*arguments):
        roots, counts, complete = search(*arguments)
        return roots, 0 * counts, complete

    monkeypatch.setattr(points, "find_roots", finding_none)
    assert "Not known" in readouts(query_of("sir_births_muN", "p.beta=0.51"))


def test_a_run_that_rests_on_a_line_of_endemic_states_says_what_is_not_known():
    outlook = analysis_of(read_scenario(query_of("competitive_exclusion", "p.b1=0.5&days=9000")))
    assert "comes to rest where no listed equilibrium is" in outlook["warnings"][0]


@pytest.mark.parametrize(
    ("starts", "flows", "fate", "words"),
    [
        (
            SIR,
            [
                "-> S: 0.02 * N",
                "S => I: 0.3 * S * I / N",
                "I -> R: 0.1 * I",
                "S ->: 0.01 * S",
                "I ->: 0.01 * I",
                "R ->: 0.01 * R",
            ],
            Fate.GROWS,
            "S, I and R grow without end",
        ),
        (
            {"S": 990.0, "I*": 10.0},
            ["-> S: 0.02 * N", "S => I: 0.5 * S * I / N", "S ->: 0.01 * S", "I ->: 0.2 * I"],
            Fate.COLLAPSES,
            "wipes out S",
        ),
        (
            SIR,
            ["-> S: 10", "S => I: 0.001 * S * I", "I -> R: 0.1 * I"],
            Fate.ENDEMIC,
            "100 infected",
        ),
        ({"S": 990.0, "I*": 10.0}, ["S => I: 0.001 * S * I"], Fate.ENDEMIC, "1,000 infected"),
        (
            {"S": 990.0, "I*": 0.0},
            ["S => I: 0.001 * S * I", "I -> S: 0.1 * I"],
            Fate.ENDEMIC,
            "needs I, which stays at 0",
        ),
        (
            {"S": 990.0, "I*": 1.0},
            ["S => I: 1e-5 * S * I", "S => I: 0.001 * S", "I -> S: 0.1 * I"],
            Fate.ENDEMIC,
            "new cases keep arriving",
        ),
        (
            {"S": 990.0, "I*": 0.0, "B*": 1.0},
            [
                "S => I: 1e-4 * S * B",
                "I -> S: 0.1 * I",
                "-> B: I + 0.3 * B * (1 - B / 1e4)",
                "B ->: 0.1 * B",
            ],
            Fate.ENDEMIC,
            "keep the infection growing by themselves",
        ),
        (
            {"S": 300.0, "I*": 1.0},
            [
                "-> S: 0.1 * S * (S / 100 - 1) * (1 - S / 1000)",
                "S => I: 1e-5 * S * I",
                "I ->: 0.1 * I",
            ],
            Fate.DIES_OUT,
            "Nobody left: stable",
        ),
    ],
)
def test_the_long_run_of_an_unusual_population(starts, flows, fate, words):
    query = own_query(starts, {}, flows)
    assert find_equilibria(read_scenario(query)).fate == fate
    assert words in readouts(query)


@pytest.mark.parametrize(
    ("starts", "flows", "r0"),
    [
        # The recovered are susceptible again, though they can also be reinfected.
        (
            SIR | {"R": 500.0},
            ["S => I: 0.3 * S * I / N", "R => I: 0.1 * R * I / N", "I -> R: 0.1 * I"],
            3,
        ),
        # Written as its equations are, with no arrow between compartments.
        (
            SIR | {"R": 500.0},
            [
                "S ->: 0.3 * S * I / N",
                "=> I: 0.3 * S * I / N",
                "I ->: (0.1 + 0.05) * I",
                "-> R: 0.1 * I",
            ],
            2,
        ),
        # The susceptible are what is left of 1,000.
        ({"I*": 10.0, "R": 500.0}, ["=> I: 0.3 * I * (1000 - I - R) / 1000", "I -> R: 0.1 * I"], 3),
        # The infected are counted in thousands.
        (
            {"S": 500.0, "I*": 0.5},
            ["S ->: 0.3 * S * I", "=> I: 0.0003 * S * I", "I ->: 0.1 * I", "-> S: 100 * I"],
            3,
        ),
        (SIR, ["S => I: 0.3 * S * max(0, I) / N", "I -> R: if(I > 0, 0.1 * I, 0)"], 3),
    ],
)
def test_r0_is_that_of_a_population_that_never_met_the_disease(starts, flows, r0):
    reply = analysis_of(own(starts, {}, flows))
    assert (reply["r0"], reply["warnings"]) == (pytest.approx(r0), [])


def test_an_immune_response_has_its_three_states():
    flows = ["-> x: 10", "x ->: 0.1 * x", "x => y: 0.01 * x * v", "y ->: 0.5 * y + y * z"]
    flows += ["-> v: 20 * y", "v ->: 5 * v", "-> z: 0.1 * y * z", "z ->: 0.2 * z"]
    found = find_equilibria(own({"x": 100.0, "y*": 0.0, "v*": 1.0, "z": 1.0}, {}, flows))
    x = 10 / (0.1 + 0.01 * 8)
    assert [(p.state.tolist(), p.stable) for p in found.points] == [
        (pytest.approx([100, 0, 0, 0]), False),
        (pytest.approx([x, 2, 8, 0.04 * x - 0.5]), True),
        (pytest.approx([12.5, 17.5, 70, 0]), False),
    ]


def test_the_note_on_a_jump_names_something_that_jumps():
    (note,) = simulate(read_scenario("init.I=0")).notes
    assert "S begins at 94.0" in note
    assert simulate(read_scenario("init.I=0&init.S=100")).notes == ()


PREDATORS = [
    "-> S: 0.5 * S * (1 - (S + I) / 100)",
    "S => I: beta * S * I",
    "I ->: 0.3 * I + 0.02 * I * P",
    "S ->: 0.02 * S * P",
    "-> P: 0.01 * (S + I) * P",
    "P ->: 0.2 * P",
]


def test_the_long_run_is_among_the_states_that_the_start_can_reach():
    query = own_query({"S": 50.0, "I*": 5.0, "P": 5.0}, {"beta": 0.01}, PREDATORS)
    assert "Dies out" in readouts(query)
    assert "backward" not in text_of(slots_of(f"{query}&explore.control=p.beta")["view"])
    assert "23.33 infected" in readouts(f"{query}&init.P=0")
    axes = {"x": "init.P,0,5,2", "y": "alpha,0.9,1,2", "metric": "endemic"}
    assert map_of(read_scenario(query), axes, Progress())["z"][1] == pytest.approx([70 / 3, 0])


def test_r0_of_a_settled_population_does_not_deny_an_outbreak_before():
    flows = ["S => I: 0.3 * S * I / N", "I -> S: 0.1 * I", "S -> V: 0.009 * S", "V -> S: 0.001 * V"]
    words = readouts(own_query({"S": 990.0, "I*": 10.0, "V": 0.0}, {}, flows))
    assert "R₀, with a caveat0.3Below 1 once the population settles. On day 0 it is 3," in words


def test_enough_is_not_known_where_the_run_stops():
    flows = ["=> I: if(I > 40, low, 0.3) * I", "I ->: 0.1 * I"]
    scenario = own({"I*": 1.0}, {"low": 0.09}, flows)
    assert what_is_enough(scenario, "p.low", "peak", 100).kind == "unknown"
    assert (
        what_is_enough(scenario.with_numbers({"p.low": 0.12}), "p.low", "peak", 45).kind
        == "not found"
    )


def test_rt_is_unbounded_throughout_where_nobody_recovers():
    flows = ["S => I: 0.3 * S * I / N", "I -> J: 0.1 * I", "J -> I: 0.2 * J"]
    view = slots_of(own_query({"S": 990.0, "I*": 10.0, "J*": 0.0}, {}, flows, days=40))["view"]
    assert [tile["scale"] for tile in elements(view, "Tile")][-1] == "unbounded"


def test_infected_who_can_never_leave_rule_out_the_disease_free_state():
    flows = ["S => I: 0 * S * I", "I -> R: 0.1 * I", "R -> I: 0.025 * R"]
    found = find_equilibria(own({"S": 990.0, "I*": 10.0, "R*": 0.0}, {}, flows))
    assert [point.state.tolist() for point in found.points] == [pytest.approx([990, 2, 8])]


def test_no_bifurcation_is_marked_where_a_state_is_unstable_on_both_sides():
    scenario = read_scenario(query_of("kr_3_1_risk"))
    diagram = bifurcation_diagram(scenario, Span("p.bLL", 0, 4), Progress())
    assert diagram.bifurcations == []


@pytest.mark.parametrize(
    ("incidence", "fate"), [("b * S * I / N", Fate.COLLAPSES), ("b * S * I / 1e6", Fate.BURNS_OUT)]
)
def test_a_deadly_disease_can_stay_in_a_population_that_dwindles(incidence, fate):
    """With standard incidence its share settles, and N falls by d I for ever."""
    deaths = [f"{name} ->: mu * {name}" for name in "SEIR"]
    flows = [f"S => E: {incidence}", "E -> I: 0.2 * E", "I -> R: 0.1 * I", "I ->: 0.002 * I"]
    starts = {"S": 1e6, "E*": 0.0, "I*": 10.0, "R": 0.0}
    scenario = own(starts, {"b": 0.3, "mu": 5e-4}, [*flows, "-> S: mu * N", *deaths])
    assert Study(scenario).outlook.equilibria.fate is fate
