"""Optimal plans, against the references, closed forms and finite differences."""

import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from analysis.planning.caveats import beyond_the_horizon
from analysis.planning.goals import Goal, report_on
from analysis.planning.interventions import contact_key, usual_bounds
from analysis.planning.question import FORMULA, Control, Plan, Question, judge
from analysis.planning.search import search
from analysis.planning.trade_offs import Strategy, frontier, ranked
from analysis.planning.transcription import Transcription
from analysis.progress import Progress
from analysis.simulation import simulate
from benchmarks.plans import PROBLEMS, question_of
from models.declaration.catalogue import BUILT_IN, TEMPLATES
from models.errors import InputError
from models.scenario.link import read_scenario, write_scenario
from models.scenario.presets import opening_scenario
from models.scenario.scenario import Scenario
from service.commands import cli
from solvers.operators import integral_form
from tests.textbook import own_query, typed

VILLAGE = PROBLEMS["least lockdown that keeps I under 100"]["query"]
LAGGED = """D^alpha S = 0.1*S*(1 - S/1000) - beta*S*I(t - tau)
D^alpha I = beta*S*I(t - tau) - m*I
alpha = 0.9, beta = 0.001, m = 0.2, tau = 7
S(0) = 600, I(0) = 20
horizon: 40"""


def inflow(operator, alpha):
    query = own_query({"X": 0}, {"u": 0}, ["-> X: u"])
    return read_scenario(f"{query}&operator={operator}&alpha={alpha}&days=4")


def run_command(capsys, *words):
    status, streams = cli.run(None, ["plan", *words]), capsys.readouterr()
    return json.loads(streams.out) if status == 0 else streams.err


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_the_command_reaches_the_best_known_cost_within_the_limit(problem, capsys):
    words = [problem["query"], "--cost", problem["cost"], "--periods", str(problem["periods"])]
    words += [f"--control={key}={low}:{high}" for key, (low, high) in problem["controls"].items()]
    words += [f"--limit={name}={most}" for name, most in problem.get("limit", {}).items()]
    found = run_command(capsys, *words)
    assert 0.998 * problem["best_cost"] < found["cost"] < 1.001 * problem["best_cost"]
    planned = read_scenario(found["query"])
    assert {one.key: list(one.values) for one in planned.changes} == found["schedule"]
    assert simulate(planned).peak[1] <= 1.001 * problem.get("limit", {}).get("I", math.inf)


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_the_reference_plans_cost_what_the_reference_says(problem):
    question = question_of(problem)
    positions = question.position_of(np.array(list(problem["best_plan"].values())))
    assert judge(question, question.schedules(positions)).cost == pytest.approx(
        problem["best_cost"], rel=2e-5
    )


@pytest.mark.parametrize(
    ("operator", "alpha"), [("caputo", 1), ("caputo", 0.5), ("abc", 0.7), ("cf", 0.6)]
)
def test_a_known_optimum_under_each_operator(operator, alpha):
    """With D X = u, a unit of u at time s adds c0 + c1 (T − s)^q / Γ(q + 1) to ∫ X dt."""
    c0, c1, q = integral_form(operator, alpha)
    exact = (c0 - c1 * np.diff(np.linspace(4, 0, 9) ** (q + 1)) / math.gamma(q + 2) / 0.5) / 2
    question = Question(inflow(operator, alpha), (Control("u", 0, 9),), 8, FORMULA, "u^2 - X")
    best = search(question, Progress()).best
    np.testing.assert_allclose(best.schedules[0].values, exact, rtol=1e-3)
    assert best.cost == pytest.approx(-0.5 * (exact**2).sum(), rel=1e-6)


def test_a_known_optimum_at_a_limit():
    question = Question(
        inflow("caputo", 1), (Control("u", 0, 2),), 8, FORMULA, "(u - 1)^2", (("X", 1.0),)
    )
    best = search(question, Progress()).best
    np.testing.assert_allclose(best.schedules[0].values, 0.25, rtol=3e-3)
    assert best.cost == pytest.approx(4 * 0.75**2, rel=5e-4)


def test_the_narrow_valley_of_suppression_is_found_when_it_is_the_lower():
    """It costs 742 at a weight of 6, so a little over 2.7/6 of that here; letting go costs 358."""
    question = question_of(PROBLEMS["suppress or let through: two local optima"])
    found = search(replace(question, formula="I/1e6 + 2.7*(1 - beta/0.35)^2"), Progress())
    assert 334 < found.best.cost < 350 < max(found.costs)


@pytest.mark.parametrize(
    ("scenario", "minimise"),
    [
        (read_scenario("days=60&change=beta,10,35,0.5&change=beta,40,45,=0.001"), "deaths"),
        (read_scenario("days=60&operator=caputo&order.S=0.6&order.R=1"), "infections"),
        (read_scenario("model=seiqrpd&days=60&operator=cf"), FORMULA),
        (typed(LAGGED), FORMULA),
        (typed(LAGGED, "p.tau=0.01&operator=abc"), FORMULA),
    ],
    ids=["changes", "orders", "time", "lag", "short lag"],
)
def test_the_mesh_agrees_with_the_solver_and_its_gradient_with_differences(scenario, minimise):
    beta = scenario.get("p.beta")
    question = Question(
        scenario, (Control("beta", beta / 2, beta),), 5, minimise, "I * S * beta + t", (("I", 1.0),)
    )
    draw = np.random.default_rng(1)
    positions = draw.uniform(0.2, 0.8, (1, 5)).round(2)
    schedules = question.schedules(positions)
    mesh = Transcription(question, simulate(question.planned(schedules)))
    total, levels = mesh.solve(positions)
    assert total == pytest.approx(judge(question, schedules).cost, rel=1e-3)
    weights = draw.uniform(size=levels.shape) * total / levels.sum()
    gradient, way = mesh.gradient(1.0, weights), draw.normal(size=positions.shape)
    up, down = (mesh.solve(positions + step * way) for step in (1e-4, -1e-4))
    slope = (up[0] - down[0] + np.vdot(weights, up[1] - down[1])) / 2e-4
    assert np.vdot(gradient, way) == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_no_nearby_plan_is_better_and_the_capacity_holds(seed):
    draw = random.Random(seed)
    town = opening_scenario(draw.choice(list(BUILT_IN.values())))
    town = replace(town, operator=("caputo", "abc", "cf")[seed % 3], alpha=draw.uniform(0.8, 1))
    capacity = simulate(town).peak[1] * draw.uniform(0.5, 0.8)
    goal = Goal(town, (Control("beta", 0.0, town.get("beta")),), 8, "capacity", capacity)
    question, best = goal.question, goal.solve(Progress()).best
    assert 0.998 * capacity < simulate(question.planned(best.schedules)).peak[1] <= capacity
    positions = question.position_of(np.array([best.schedules[0].values]))
    for _ in range(15):
        moved = (positions + [draw.gauss(0, 0.01) for _ in range(8)]).clip(0, 1)
        other = judge(question, question.schedules(moved))
        assert other.peak > best.peak or other.effort > 0.999 * best.effort


@pytest.mark.parametrize("model", TEMPLATES.values(), ids=TEMPLATES)
def test_every_library_model_gets_a_plan_no_worse_than_a_constant_effort(model):
    scenario = Scenario.default(model)
    key = contact_key(model) or model.keys[0]
    goal = Goal(
        scenario, (Control(key, *usual_bounds(scenario, key)),), 4, FORMULA, 0, formula=model.watch
    )
    steady = replace(goal, periods=1).solve(Progress()).best
    assert goal.solve(Progress(), [steady]).best.cost <= steady.cost * (1 + 1e-6)
    assert steady.cost <= judge(goal.question, ()).cost * (1 + 1e-6)


def village_peak(start, length, beta=3e-4, cut=0.4):
    state, peak = [990, 10], 10
    for first, last, rate in (
        (0, start, beta),
        (start, start + length, cut * beta),
        (start + length, 150, beta),
    ):
        times = np.linspace(first, last, 2000)

        def slope(_, y, rate=rate):
            return [-rate * y[0] * y[1], rate * y[0] * y[1] - 0.1 * y[1]]

        run = solve_ivp(slope, (first, last), state, t_eval=times, rtol=1e-9, atol=1e-9)
        state, peak = run.y[:, -1], max(peak, run.y[1].max())
    return peak


def test_the_best_time_and_what_a_delay_or_more_transmission_costs_against_scipy():
    goal = Goal(read_scenario(VILLAGE), (Control("beta", 1.2e-4, 3e-4),), 1, "timing", 40)
    report = report_on(goal, Progress())
    start = report.search.best.schedules[0].start
    assert report.search.best.peak == pytest.approx(village_peak(start, 40), rel=1e-4)
    assert village_peak(start - 0.1, 40) > report.search.best.peak < village_peak(start + 0.1, 40)
    assert report.late.peak == pytest.approx(village_peak(start + 7, 40), rel=1e-4)
    assert report.faster.peak == pytest.approx(village_peak(start, 40, 3.3e-4), rel=1e-4)
    assert (report.search.best.effort, report.constant.effort) == pytest.approx((40, 40), rel=1e-4)
    assert report.forgetful is None


def test_a_plan_made_without_memory_does_worse_in_a_world_with_it():
    question = question_of(PROBLEMS["lockdown and treatment, Caputo"])
    goal = Goal(question.scenario, question.controls, 25, FORMULA, 0, formula=question.formula)
    report = report_on(goal, Progress())
    plain = np.array(list(PROBLEMS["lockdown and treatment, no memory"]["best_plan"].values()))
    expected = judge(question, question.schedules(question.position_of(plain))).cost
    assert report.search.best.cost < report.forgetful.cost == pytest.approx(expected, rel=1e-4)


def test_a_wave_that_is_only_put_off_is_named():
    for budget, is_named in ((150, True), (5, False)):
        goal = Goal(read_scenario(VILLAGE), (Control("beta", 0, 3e-4),), 10, "infections", budget)
        warning = beyond_the_horizon(goal.question, goal.solve(Progress()).best)
        assert ("pushes a wave past day 150" in warning) == is_named


def test_more_effort_buys_fewer_infections_within_each_budget():
    goal = Goal(read_scenario(VILLAGE), (Control("beta", 1e-4, 3e-4),), 6, "infections", 1)
    found = frontier(goal, Progress())
    assert all(plan.effort <= dial for dial, plan in found) and len(found) == 10
    assert (np.diff([plan.infections for _, plan in found]) < 0).all()


def test_dominated_strategies_are_marked_and_the_ratios_skip_them():
    rows = {"a": (10, 100), "b": (12, 90), "c": (30, 120), "d": (40, 200), "e": (50, -5)}
    found = ranked(
        [
            Strategy((name,), Plan((), 0, cost, 0, 0, 0, ()), gain)
            for name, (cost, gain) in rows.items()
        ]
    )
    assert [(one.ratio, one.dominated) for one in found] == [
        (0.1, ""), (None, "strictly"), (None, "by a mix"), (0.3, ""), (None, "strictly"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--control beta=3e-4:1e-4 --cost I", "low bound of beta must be below"),
        ("--control beta=-1:1 --cost I", "low bound of beta must be"),
        ("--control beta=1e-4 --cost I", "KEY=LOW:HIGH"),
        ("--control alpha=0.5:1 --cost I", "order is fixed in time"),
        ("--control beta=0:1e-4 beta=0:2e-4 --cost I", "different controls"),
        ("--control beta=0:3e-4 --cost J", "uses J"),
        ("--control beta=0:3e-4 --cost I/phi", "not a finite number"),
        ("--control beta=0:3e-4 --cost sqrt(50-t)", "not a finite number on day 50"),
        ("--control beta=0:3e-4 --cost I --periods 201", "--periods must be"),
        ("--control beta=0:3e-4 --cost I --limit Z=3", "one of S, I, R"),
        ("--control beta=0:3e-4 --cost I --limit I=5", "because it starts at 10"),
        ("--control beta=2e-4:3e-4 --cost I --limit I=50", "still reaches 158.4"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_its_cause(words, cause, capsys):
    assert cause in run_command(capsys, VILLAGE, *words.split())


def test_a_schedule_is_one_change_that_sets_each_value_in_turn():
    scenario = read_scenario("schedule=beta,10,40,0.001,0,0.002&change=beta,25,,2")
    assert [scenario.values_at(t)[2] for t in (9, 10, 20, 30, 40)] == [
        0.003,
        0.001,
        0,
        0.004,
        0.006,
    ]
    by_hand = (
        "change=beta,10,20,=0.001&change=beta,20,30,=0&change=beta,30,40,=0.002&change=beta,25,,2"
    )
    np.testing.assert_array_equal(
        simulate(scenario).values, simulate(read_scenario(by_hand)).values
    )
    assert read_scenario(write_scenario(scenario)) == scenario
    for text, cause in (
        ("beta,0,9" + ",1" * 201, "at most 200"),
        ("beta,0,,1", "last day"),
        ("beta,0,9,1,x", "Value 2"),
        ("beta", "KEY,FROM"),
    ):
        with pytest.raises(InputError, match=cause):
            read_scenario(f"schedule={text}")


def test_a_users_parameter_may_still_be_called_schedule():
    query = own_query({"X": 0}, {"schedule": 1}, ["-> X: schedule"])
    assert read_scenario(f"{query}&schedule=2,5").values == (2.5,)


def test_an_endemic_plateau_is_no_wave_past_the_horizon():
    question = Question(
        read_scenario("model=seir&alpha=1"), (Control("phi", 0.1, 0.3),), 1, FORMULA, "I"
    )
    assert beyond_the_horizon(question, judge(question, question.schedules(np.ones((1, 1))))) == ""


def test_bounds_that_turn_infection_backwards_are_refused():
    scenario = typed(
        "S' = -(1 - u)*b*S*I\nI' = (1 - u)*b*S*I - I\nb = 3, u = 0\nS(0) = 1, I(0) = 0.1"
    )
    Question(scenario, (Control("u", *usual_bounds(scenario, "u")),), 2, FORMULA, "I").check()
    with pytest.raises(InputError, match=r"At u = 1\.5 the infections are negative"):
        Question(scenario, (Control("u", 0, 1.5),), 2, FORMULA, "I").check()
