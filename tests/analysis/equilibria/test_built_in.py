import json
import pickle
import random
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from analysis.equilibria.points import find_equilibria
from analysis.equilibria.reproduction import reproduction_numbers, threshold
from models.declaration.catalogue import BUILT_IN
from models.scenario.link import read_scenario, write_scenario
from models.scenario.scenario import Scenario

REFERENCE = json.loads((Path(__file__).parents[2] / "reference/equilibria.json").read_text())


@pytest.mark.parametrize("case", REFERENCE.values(), ids=REFERENCE)
def test_reference_equilibria(case):
    scenario = read_scenario(case["query"] + "&operator=caputo")
    assert threshold(scenario).r0 == pytest.approx(case["r0"], rel=1e-7)
    for point, expected in zip(find_equilibria(scenario).points, case["equilibria"], strict=True):
        order = expected["caputo_stable_below_alpha"]
        assert point.state == pytest.approx(list(expected["state"].values()), rel=1e-7)
        assert np.abs(np.angle(point.eigenvalues)).min() * 2 / np.pi == pytest.approx(
            order, abs=1e-6
        )
        assert point.stable == (order > 0.9)
        assert point.critical_alpha == (pytest.approx(order, abs=1e-6) if 0 < order < 1 else None)
        rt = reproduction_numbers(scenario, np.zeros(1), point.state[None])[0]
        assert rt == pytest.approx(1 if point.endemic else case["r0"], rel=1e-7)


def test_sir_equilibria_are_the_roots_of_its_polynomial():
    draw, usual = random.Random(5), read_scenario("")
    for _ in range(200):
        beta, phi, rho = draw.uniform(0.001, 0.01), draw.uniform(0, 0.4), 10 ** draw.uniform(-3, 1)
        scenario = usual.with_numbers({"beta": beta, "phi": phi, "rho": rho})
        i = Polynomial([0, 1])
        crowd = 1 + rho * i
        removal = 0.103 * crowd + phi
        s = (5 * crowd - removal * i) / 0.05  # both times `crowd`
        roots = (beta * s * crowd - removal * (crowd * (1 + 0.002 * i) + 0.003 * s)).roots()
        exact = sorted(r.real for r in roots if r.imag == 0 and r.real > 0 and s(r.real) > 0)
        assert [p.state[1] for p in find_equilibria(scenario).points] == pytest.approx([0, *exact])
        assert threshold(scenario).r0 == pytest.approx(5 * beta / (0.065 * (phi + 0.103)))


@pytest.mark.parametrize(
    ("query", "r0"),
    [
        ("Lambda=0&mu=0&eta=0&xi1=0&phi=0&gamma=0.1", 3),
        ("model=seiqrpd&xi1=1", (0.1 / 0.2 + 1 / 0.15) / 2),
        ("model=siq&xi1=1&phi=0.1", 0.35 / 2 / 0.1960462),
        ("beta=0", 0),
    ],
)
def test_r0_closed_forms(query, r0):
    assert threshold(read_scenario(query)).r0 == pytest.approx(r0)


@pytest.mark.parametrize("model", BUILT_IN.values(), ids=BUILT_IN)
def test_links_round_trip_exactly(model):
    draw = random.Random(7)
    for preset in model.presets:
        scenario = read_scenario(f"model={model.key}&{preset.query}&change=beta,1.5,,=1e-7")
        scenario = scenario.with_numbers({key: draw.random() ** 9 for key in model.keys[:4]})
        assert read_scenario(write_scenario(scenario)) == scenario
    assert write_scenario(Scenario.default(model)) == f"v=1&model={model.key}"


def test_a_stored_scenario_equals_the_one_that_was_stored():
    scenario = read_scenario("model=seir")
    assert pickle.loads(pickle.dumps(scenario)) == scenario
    assert scenario != read_scenario("model=seir&treatment=saturated")
