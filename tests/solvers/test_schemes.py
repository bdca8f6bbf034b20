import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from analysis.simulation import simulate
from models.errors import InputError
from models.scenario.link import read_scenario

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/schemes.json").read_text())


def final_error(query, step):
    scenario = read_scenario(f"{query}&step={step}")
    exact = simulate(replace(scenario, method="auto")).values[-1]
    return np.abs(simulate(scenario).values[-1] / exact - 1).max()


@pytest.mark.parametrize("case", REFERENCE.values(), ids=REFERENCE)
def test_reference_values(case):
    values = simulate(read_scenario(case["query"])).solution.at(np.array(case["t"]))
    for k, expected in enumerate(case["states"].values()):
        assert values[:, k] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("query", "order"),
    [
        ("operator=caputo&method=pece", 1.8),
        ("method=toufik-atangana", 1),
        ("operator=caputo&method=nsfd", 1),
        ("model=seir&operator=caputo&method=nsfd", 1),
        ("method=sumudu&iterations=60", 1.8),
    ],
)
def test_order_of_convergence(query, order):
    coarse, fine = (final_error(f"{query}&alpha=0.8&days=20", step) for step in (0.04, 0.02))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.15)


def test_nsfd_as_printed_does_not_converge():
    query = "operator=caputo&alpha=0.8&days=20&method=nsfd-printed"
    assert final_error(query, 0.02) > final_error(query, 0.2) > 0.3
    assert "initial-value term" in simulate(read_scenario(query)).warnings[0]


def test_schemes_follow_a_change():
    assert final_error("operator=caputo&method=pece&days=60&change=beta,20,40,0.3", 0.01) < 1e-3


def test_a_blow_up_is_explained_and_a_shorter_step_cures_it():
    stiff = "model=seir&xi1=0&xi2=0&beta=0.005&init.S=5000&init.E=20000&days=200&method=pece"
    failed = simulate(read_scenario(f"{stiff}&step=0.5"))
    assert "shorter step" in failed.failure and "method=auto" in failed.failure
    assert np.isfinite(failed.values).all()
    assert not simulate(read_scenario(f"{stiff}&step=0.1")).failure


def test_sumudu_names_its_window():
    simulation = simulate(read_scenario("model=seiqrpd&method=sumudu&iterations=40"))
    assert "trusted only up to day" in simulation.warnings[0]


@pytest.mark.parametrize(
    ("query", "field"), [("method=pece", "method"), ("method=sumudu&step=0.01", "step")]
)
def test_refusals(query, field):
    with pytest.raises(InputError) as refusal:
        read_scenario(query)
    assert refusal.value.field == field


def test_toufik_atangana_blows_up_past_its_limit_on_the_rates():
    run = simulate(read_scenario("method=toufik-atangana&alpha=0.5&gamma=5&step=0.1"))
    assert "no step is short enough" in run.failure


def test_a_scheme_that_goes_negative_says_so():
    run = simulate(read_scenario("method=toufik-atangana&alpha=1&gamma=1.1&step=1&days=20"))
    assert run.values[:, :3].min() < 0
    assert "negative" in " ".join(run.warnings)
