"""Fits with stays and groups, to curves that SciPy made."""

import numpy as np
import pytest

from analysis.fitting.memory import compare_orders
from analysis.fitting.observations import Window, align, read_target
from analysis.fitting.problem import FitProblem
from analysis.fitting.report import fit
from analysis.fitting.suggestions import usual_bounds
from analysis.fitting.tail import with_a_tail
from analysis.progress import Progress
from analysis.simulation import simulate
from casedata import Series
from models.errors import InputError
from models.scenario.link import read_scenario
from tests.populations import CASES, scenario_of


def problem_of(scenario, days, columns, free, **more):
    matches = [
        (
            read_target(name, scenario.model, "observe"),
            Series(name, np.array(days), np.array(y), ()),
        )
        for name, y in columns.items()
    ]
    spans = tuple(usual_bounds(scenario, key) for key in free)
    return FitProblem(scenario, align(matches, Window("0"), {}), spans, **more)


@pytest.mark.parametrize(
    ("name", "old", "new", "truth"),
    [("4 stages", "stages = 4", 'stages = "k"', 4), ("long tail", "tail = 0.7", 'tail = "k"', 0.7)],
)
def test_the_shape_of_a_stay_is_fitted(name, old, new, truth):
    declared = "[parameters]", "[parameters]\nk = {value = 1}"
    scenario, case = scenario_of(name, "beta=0.0004", (old, new), declared), CASES[name]
    problem = problem_of(scenario, case["t"], {"I": case["states"]["I"]}, ["p.beta", "p.k"])
    found = fit(problem, 1, Progress())
    assert [one.value for one in found.estimates] == pytest.approx([0.0003, truth], rel=1e-3)


def test_a_total_and_a_group_are_fitted_together():
    case, scenario = (
        CASES["three ages"],
        scenario_of("three ages", "beta=0.035&gamma.old=0.2&init.S=5"),
    )
    columns = {name: case["states"][name] for name in ("I", "I.old")}
    problem = problem_of(scenario, case["t"], columns, ["p.beta", "p.gamma.old"], population=1e6)
    found = fit(problem, 1, Progress())
    assert [one.value for one in found.estimates] == pytest.approx([0.04, 0.125], rel=1e-4)
    assert found.r0 == pytest.approx(case["r0"], rel=1e-4)


def test_the_memory_test_finds_a_tail():
    days = np.arange(2.0, 120, 3)
    truth = simulate(scenario_of("long tail")).solution.at(days)[:, 1]
    noisy = truth * np.exp(0.02 * np.random.default_rng(1).standard_normal(len(days)))
    plain = scenario_of("long tail", "", (", tail = 0.7", ""))
    problem = problem_of(plain, days, {"I": noisy}, ["p.beta", "p.gamma"], loss="log")
    test = compare_orders(problem, 2, None, Progress())
    assert (test.verdict, test.best) == ("yes", test.tail)
    assert test.tail.interval[0] < 0.7 < test.tail.interval[1] < 0.75
    assert "on recovery" in test.reason
    tailed = problem_of(scenario_of("long tail"), days, {"I": noisy}, ["p.beta"])
    with pytest.raises(InputError, match="memory already"):
        compare_orders(tailed, 1, None, Progress())


def test_a_tail_of_one_changes_nothing_and_a_model_without_recovery_says_so():
    scenario = read_scenario("alpha=1&beta=0.002&change=phi,10,50,3")
    tailed, key = with_a_tail(scenario)
    assert tailed.get(key) == 1
    assert simulate(tailed).peak == pytest.approx(simulate(scenario).peak, rel=1e-5)
    with pytest.raises(InputError, match="needs a plain flow of recovery"):
        with_a_tail(scenario_of("4 stages"))
