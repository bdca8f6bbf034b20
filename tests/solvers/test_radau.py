import json
import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pymittagleffler import mittag_leffler
from scipy.integrate import solve_ivp

from analysis.simulation import simulate
from models.declaration.catalogue import BUILT_IN
from models.errors import SolveError
from models.formula.assembler import assemble
from models.formula.parser import parse_formula
from models.scenario.link import read_scenario
from models.scenario.scenario import Change, Scenario
from solvers.operators import integral_form
from solvers.problem import Problem
from solvers.radau.solution import solve

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/trajectories.json").read_text())


def scalar(formula, start, form, times):
    program = assemble([parse_formula(formula)], ["y"], [])
    forms = np.array([form])
    problem = Problem(program, np.array([start]), np.zeros(1), np.zeros((1, 0)), forms, times[-1])
    solution = solve(problem)
    assert solution.end == times[-1]
    return solution.at(times)[:, 0]


@pytest.mark.parametrize("case", REFERENCE.values(), ids=REFERENCE)
def test_reference_trajectories(case):
    scenario = read_scenario(case["query"])
    values = simulate(scenario).solution.at(np.array(case["t"]))
    for k, name in enumerate(scenario.model.names):
        expected = case["states"][name]
        assert np.abs(values[:, k] - expected).max() <= 1e-6 * max(expected)


@pytest.mark.parametrize("operator", ["caputo", "abc", "cf"])
@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.9, 0.9999, 1])
@pytest.mark.parametrize(("rate", "days"), [(-1, 36500), (-300, 10), (0.2, 20)])
def test_mittag_leffler_solutions(operator, alpha, rate, days):
    c0, c1, q = form = integral_form(operator, alpha)
    times = np.append(0, np.geomspace(1e-4, days, 60))
    argument = c1 * rate / (1 - c0 * rate) * times**q
    exact = (np.exp(argument) if q == 1 else mittag_leffler(argument, q, 1).real) / (1 - c0 * rate)
    assert np.abs(scalar(f"{rate} * y", 1.0, form, times) - exact).max() <= 1e-6 * exact.max()


@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.9])
def test_a_forced_problem_gives_t_squared(alpha):
    times = np.linspace(0, 5, 51)
    formula = f"t^2 - y + 2 * t^{2 - alpha} / {math.gamma(3 - alpha)}"
    values = scalar(formula, 0.0, integral_form("caputo", alpha), times)
    assert np.abs(values - times**2).max() <= 25e-6


@pytest.mark.parametrize("alpha", [0.1, 0.3, 0.6, 0.9])
def test_a_constant_inflow_gives_a_power_of_time(alpha):
    times = np.linspace(0, 300, 601)
    exact = times**alpha / math.gamma(1 + alpha)
    values = scalar("1", 0.0, integral_form("caputo", alpha), times)
    assert np.abs(values - exact).max() <= 1e-6 * exact.max()


def test_a_wave_returns_on_time_from_a_tiny_remnant():
    scenario = read_scenario("alpha=1&xi1=0&xi2=0&rho=0&days=900&change=beta,0,350,0")
    times = np.linspace(0, 550, 56)

    def logarithmic(_, y):
        return [5 - (0.003 * math.exp(y[1]) + 0.05) * y[0], 0.003 * y[0] - 0.133]

    start = [100 - 6 * math.exp(-17.5), math.log(6) - 0.133 * 350]
    exact = solve_ivp(
        logarithmic, (0, 550), start, "DOP853", times, rtol=1e-12, atol=1e-12, max_step=2
    )
    values = simulate(scenario).solution.at(350 + times)[:, 1]
    assert values == pytest.approx(np.exp(exact.y[1]), rel=1e-6, abs=0)


@pytest.mark.parametrize("model", BUILT_IN)
def test_a_longer_horizon_changes_no_value(model):
    short = simulate(read_scenario(f"model={model}&days=60&change=beta,20,80,0.3"))
    long = simulate(replace(short.scenario, days=5000))
    assert np.array_equal(long.solution.at(short.times), short.values)


def anywhere_on_the_sliders(model, draw):
    def position(p):
        inside = p.low * (p.high / p.low) ** draw.random() if p.log else draw.uniform(0, p.high)
        return draw.choice([0.0, p.high, p.value, inside, inside, inside])

    return replace(
        Scenario.default(model),
        operator=draw.choice(["caputo", "abc", "cf"]),
        alpha=draw.choice([0.1, 1.0, draw.uniform(0.1, 1), draw.uniform(0.7, 1)]),
        values=tuple(map(position, model.parameters)),
        changes=draw.choice([(), (Change("beta", 20, 80, draw.uniform(0, 2)),)]),
    )


@pytest.mark.parametrize("model", BUILT_IN.values(), ids=BUILT_IN)
def test_any_sliders_give_a_sound_solution_or_a_message(model):
    draw, solved = random.Random(1), 0
    for _ in range(150):
        scenario = anywhere_on_the_sliders(model, draw)
        try:
            simulation = simulate(scenario)
            simulation.require_complete()
        except SolveError as error:
            assert "no continuous solution" in error.message and scenario.operator != "caputo"
            continue
        solved += 1
        states = simulation.values[:, : len(model.names)]
        assert np.all(states >= -1e-9 * states.max(axis=0)) and np.isfinite(states).all()
        finer = solve(scenario.problem(), tolerance=1e-9).at(simulation.times)
        assert np.all(np.abs(simulation.values - finer) <= 1e-6 * finer.max(axis=0))
        assert simulation.peak[1] >= model.level(states).max() * (1 - 1e-7)
    assert solved > 135


@pytest.mark.parametrize("model", ["sir", "seir", "seiqrpd"])
def test_a_closed_population_balances(model):
    draw, model = random.Random(3), BUILT_IN[model]
    for _ in range(40):
        closed = {key: 0 for key in ("Lambda", "mu") if key in model.keys}
        scenario = replace(anywhere_on_the_sliders(model, draw), operator="caputo")
        values = simulate(scenario.with_numbers(closed)).values
        # The dead are a compartment of seiqrpd, and a running total of the others.
        people = (
            values[:, : len(model.names)].sum(axis=1) + ("D" not in model.names) * values[:, -1]
        )
        assert people == pytest.approx(sum(scenario.start), rel=1e-9)
