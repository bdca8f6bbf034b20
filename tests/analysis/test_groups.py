import random
import tomllib

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import fixed_point

from analysis.batches.metrics import measure
from analysis.equilibria.equilibrium import Fate
from analysis.progress import Progress
from analysis.simulation import simulate
from analysis.study import Study
from benchmarks.by_age import seir_by_age
from models.declaration.packing import pack
from models.errors import InputError
from models.scenario.link import read_scenario, write_scenario
from service.results import analysis_of, time_courses
from tests.populations import CASES, query_of, scenario_of
from tests.textbook import source_of

AGES = "three ages"
SHARES, GAMMA = np.array([0.2, 0.6, 0.2]), np.array([0.25, 0.2, 0.125])
CONTACTS = np.array([[9.0, 6.0, 1.0], [2.0, 8.0, 1.0], [1.0, 3.0, 2.0]])


def test_the_reference():
    case, scenario = CASES[AGES], scenario_of(AGES)
    states, answer = time_courses(scenario, case["t"])["states"], analysis_of(scenario)
    for key, expected in case["states"].items():
        assert states[key] == pytest.approx(expected, abs=1e-6 * max(expected))
    assert answer["r0"] == pytest.approx(case["r0"], rel=1e-12)
    assert answer["warnings"] == []
    assert answer["peak"]["value"] == pytest.approx(
        max(time_courses(scenario)["states"]["I"]), 1e-4
    )


def test_attack_rates_obey_the_final_size_equation():
    scenario = scenario_of(AGES).with_numbers({"days": 2000})

    def attacked(ever):
        return 1 - (1 - 1e-5) * np.exp(-0.04 * CONTACTS @ (ever / GAMMA))

    expected = fixed_point(attacked, np.ones(3), xtol=1e-13, method="iteration") - 1e-5
    assert list(analysis_of(scenario)["attack_rates"].values()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("key", "factors", "beta"),
    [
        ("contacts", np.full((3, 3), 0.3), 1),
        ("contacts.child.child", np.array([[0.3, 1, 1], [1, 1, 1], [1, 1, 1]]), 1),
        ("contacts.old", np.array([[1, 1, 0.3], [1, 1, 0.3], [0.3, 0.3, 0.3]]), 1),
        ("beta", 1, np.full(3, 0.3)),
        ("beta.adult", 1, np.array([1, 0.3, 1])),
    ],
)
def test_an_intervention_aims_at_one_group(key, factors, beta):
    def rates(t, y, is_on):
        force = 0.04 * (CONTACTS * factors**is_on) @ (y[3:] / (1e6 * SHARES)) * beta**is_on
        return np.concatenate([-force * y[:3], force * y[:3] - GAMMA * y[3:]])

    y = np.concatenate([999990 * SHARES, 10 * SHARES])
    for is_on, period in enumerate([(0, 30), (30, 60)]):
        y = solve_ivp(rates, period, y, "DOP853", args=(is_on,), rtol=1e-11).y[:, -1]
    run = simulate(scenario_of(AGES, f"change={key},30,60,0.3"))
    assert run.solution.at(np.array([60.0]))[0, :6] == pytest.approx(y, rel=1e-6)


@pytest.mark.parametrize("query", ["alpha=0.7", "alpha=0.8&operator=abc", "alpha=0.9&operator=cf"])
def test_groups_that_mix_evenly_are_one_population(query):
    flows = [
        "S => I: b * S * contact(I / N)",
        "I -> R: g * I(t - 0.5)",
        "-> S: 2 * share",
        "S ->: S / 500",
    ]
    source = source_of({"S": 990.0, "I*": 10.0, "R": 0.0}, {"b": 0.3, "g": 0.1}, flows)
    table = (
        '[groups]\nnames = ["a", "65+"]\nshares = [3, 1]\ncontacts = [[0.75, 0.25], [0.75, 0.25]]'
    )
    split = Study(read_scenario(f"def={pack(source + chr(10) + table)}&{query}"))
    whole = Study(
        read_scenario(f"def={pack(source.replace('contact', '').replace('share', '1'))}&{query}")
    )
    for name in ("S", "I", "R", "infections"):
        expected = whole.simulation.series(name)
        assert split.simulation.series(name) == pytest.approx(expected, abs=1e-6 * expected.max())
    assert split.threshold.r0 == pytest.approx(whole.threshold.r0)


@pytest.mark.parametrize("size", [2, 16])
def test_many_groups_reach_the_endemic_state_that_is_listed(size):
    source = seir_by_age(size, births=True)
    study = Study(read_scenario(f"def={pack(source)}&days=36500"))
    radius = np.abs(np.linalg.eigvals(tomllib.loads(source)["groups"]["contacts"])).max()
    assert study.threshold.r0 == pytest.approx(0.04 * radius * 0.3 / 0.302 / 0.202)
    found = study.outlook.equilibria
    assert (found.fate, len(found.points)) == (Fate.ENDEMIC, 2)
    assert study.simulation.values[-1, : 4 * size] == pytest.approx(found.points[1].state)


def test_a_key_without_a_group_sets_all_and_a_groups_own_prevails():
    scenario = scenario_of(AGES, "p.beta.old=0.1&p.beta=0.05&gamma=0.3&init.I.old=0&init.I=100")
    assert [scenario.get(f"p.beta.{g}") for g in ("child", "adult", "old")] == [0.05, 0.05, 0.1]
    assert [scenario.get(f"p.gamma.{g}") for g in ("child", "adult", "old")] == [0.3] * 3
    assert scenario.start[3:6] == (20, 60, 0)
    assert write_scenario(scenario_of(AGES, "init.I=77&beta=0.05")).endswith(
        "p.beta=0.05&init.I=77"
    )


def test_any_scenario_survives_its_link():
    draw, base = random.Random(3), scenario_of(AGES)
    keys = [f"p.{key}" for key in base.model.keys]
    keys += [f"{kind}.{name}" for kind in ("init", "order") for name in base.model.members]
    for _ in range(200):
        scenario = base
        for key in draw.choices(keys, k=4):
            scenario = scenario.with_numbers(
                {key: draw.choice([0.125, 0.2, 1 / 3, base.get(key) % 1 or 1])}
            )
        assert read_scenario(write_scenario(scenario)) == scenario


def test_a_batch_follows_the_total():
    scenario, betas = scenario_of(AGES), np.array([0.03, 0.06])
    peaks = measure(scenario, {"p.beta": betas}, "peak", Progress())
    singly = [simulate(scenario_of(AGES, f"beta={beta}")).peak[1] for beta in betas]
    assert peaks == pytest.approx(singly, rel=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.6, 0.2]", "0.6]", "list of 3 numbers"),
        ("0.6, 0.2]", "0.6, 0]", "old has nobody"),
        ("[1.0, 3.0, 2.0]", "[1.0, -3.0, 2.0]", "contacts for old"),
        (", [1.0, 3.0, 2.0]", "", "3 rows"),
        ('"old"', '"child"', "named twice"),
        ('"old"', '"a.b"', "may not hold"),
        ("0.2, 0.125]", "0.2]", "value of gamma"),
        ("contact(I / N)", "contact(contact(I))", "inside another"),
        (
            '"gamma * I"',
            '"gamma * I", tail = 0.5}, {from = "R", rate = "R", stages = 9',
            "200 states",
        ),
    ],
)
def test_bad_groups_name_the_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_scenario(query_of(AGES, "", (old, new)))


def test_contacts_need_groups_and_a_parameter_may_be_called_contact():
    def read(rate, values):
        return read_scenario(f"def={pack(source_of({'X': 1.0}, values, [f'X ->: {rate}']))}")

    assert simulate(read("contact * share * X", {"contact": 0.0, "share": 1.0})).peak[1] == 1
    with pytest.raises(InputError, match=r"needs a \[groups\]"):
        read("contact(X)", {})
    with pytest.raises(InputError, match="1 to 20 groups"):
        read_scenario(f"def={pack(seir_by_age(21))}")


def test_attack_rates_leave_the_vectors_out():
    starts = {"S": 990.0, "I*": 10.0, "R": 0.0, "M": 5000.0, "V*": 0.0}
    flows = ["S => I: 1e-4 * S * contact(V)", "I -> R: 0.2 * I", "V -> M: 0.1 * V"]
    source = source_of(starts, {}, [*flows, "M => V: 2e-4 * M * contact(I)"])
    source += '\n[groups]\nnames = ["a", "b"]\nshares = [1, 1]\ncontacts = [[1, 1], [1, 0]]'
    scenario = read_scenario(f"def={pack(source)}")
    left = [time_courses(scenario)["states"][name][-1] for name in ("S.a", "S.b")]
    rates = list(analysis_of(scenario)["attack_rates"].values())
    assert rates == pytest.approx([(495 - one) / 500 for one in left])
