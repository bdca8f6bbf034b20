"""Lags and an order for each compartment, against exact solutions and SciPy."""

import math
from itertools import pairwise

import numpy as np
import pytest
from pymittagleffler import mittag_leffler
from scipy.integrate import solve_ivp

from analysis.batches.metrics import courses
from analysis.progress import Progress
from analysis.simulation import simulate
from models.errors import InputError, SolveError
from models.scenario.link import read_scenario, write_scenario
from service.results import analysis_of, as_csv, time_courses
from solvers.operators import OPERATORS, integral_form
from tests.textbook import own, typed


def lagged_growth(operator, alpha, rate, lag, t):
    """Of D y = rate y(t − lag) from y = 1, by the method of steps: a term for each lag passed."""
    c0, c1, q = integral_form(operator, alpha)
    return 1 + sum(
        rate**k * math.comb(k, j) * c0 ** (k - j) * c1**j * since ** (j * q) / math.gamma(j * q + 1)
        for k in range(1, 90)
        if (since := t - (k - 1) * lag) >= 0
        for j in range(k + 1)
    )


@pytest.mark.parametrize("lag", [0, 1e-7, 0.003, 0.07, 1.3, 50])
@pytest.mark.parametrize("alpha", [0.2, 0.6, 0.95, 1])
@pytest.mark.parametrize("operator", OPERATORS)
def test_a_lag_of_any_length(operator, alpha, lag):
    times = np.array([0.011, 0.5, 1.29, 1.31, 2.7, 3.95, 6])
    for rate, side in ((0.4, "a*y(t - tau)"), (-0.15, "-a*y(t - tau)")):
        query = f"operator={operator}&alpha={alpha}&p.tau={lag}&p.a={abs(rate)}&days=6"
        run = simulate(typed(f"y' = {side}\ny(0) = 1", query))
        exact = [lagged_growth(operator, alpha, rate, lag, t) for t in times]
        assert run.solution.at(times)[:, 0] == pytest.approx(exact, abs=1e-6 * max(1, *exact))


@pytest.mark.parametrize("operator", ["abc", "cf"])
def test_the_jump_recurs_at_every_multiple_of_the_lag(operator):
    run = simulate(typed("y' = y(t - 0.7)/2\ny(0) = 1", f"operator={operator}&alpha=0.7&days=9"))
    times = np.add.outer(0.7 * np.arange(1, 12), [-1e-4, 1e-4]).ravel()
    exact = [lagged_growth(operator, 0.7, 0.5, 0.7, t) for t in times]
    assert run.solution.at(times)[:, 0] == pytest.approx(exact, rel=1e-6)


def test_two_lags_a_switch_and_a_change_of_lag_agree_with_scipy():
    run = simulate(
        typed(
            "S' = 1 - b*S*I(t - tau) + R(t - 2.3)/5\nI' = b*S*I(t - tau) - g*I\nR' = g*I - R/4\n"
            "g = if(t < 11, 0.5, 0.8), b = 0.05, tau = 1\nS(0) = 20, I(0) = 1, R(0) = 0",
            "days=25&change=p.tau,6,15,=3.1",
        )
    )
    y, stretches = np.array([20.0, 1, 0]), []

    def past(t):
        return [20, 1, 0] if t <= 0 else stretches[min(int(t / 0.5), len(stretches) - 1)](t)

    for first, last in pairwise(np.arange(0, 25.1, 0.5)):

        def rates(t, y, first=first):
            new = 0.05 * y[0] * past(t - (3.1 if 6 <= first < 15 else 1))[1]
            cured = (0.5 if first < 11 else 0.8) * y[1]
            return 1 - new + past(t - 2.3)[2] / 5, new - cured, cured - y[2] / 4

        found = solve_ivp(rates, (first, last), y, rtol=1e-10, atol=1e-10, dense_output=True)
        y = found.y[:, -1]
        stretches.append(found.sol)
    wanted = np.array([past(t) for t in run.times])
    assert (np.abs(run.values[:, :3] - wanted) / wanted.max(axis=0)).max() < 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_two_orders_and_the_people_that_they_create(seed):
    first, second = np.random.default_rng(seed).permutation(np.arange(1, 11) / 10)[:2]
    flow = own({"X": 1, "Y": 0}, {}, ["X -> Y: X"], days=5)
    scenario = flow.with_numbers({"order.X": first, "order.Y": second})
    run, t = simulate(scenario), np.linspace(0.01, 5, 40)
    x = mittag_leffler(-(t**first), first, 1).real
    y = t**second * mittag_leffler(-(t**first), first, second + 1).real
    assert run.solution.at(t)[:, :2] == pytest.approx(np.column_stack([x, y]), abs=1e-6)
    assert analysis_of(scenario)["created"] == pytest.approx(x[-1] + y[-1] - 1, abs=1e-6)
    assert ("created" if x[-1] + y[-1] > 1 else "lost") in run.imbalance
    assert read_scenario(write_scenario(scenario)) == scenario


LAGGED = """D^a S = -b*S*I(t - tau)/N; D^a I = b*S*I(t - tau)/N - g*I; D^c R = g*I
new = b*S*I(t - tau)/N
a = 0.9, c = 0.8, b = 0.4, g = 0.1, tau = 2, n = 100
S(0) = n - 5, I(0) = 5, R(0) = 0
show: new
horizon: 40"""


@pytest.mark.parametrize(
    ("key", "values"),
    [("p.tau", [0, 0.01, 5]), ("order.I", [0.5, 1]), ("p.c", [0.3, 1]),
     ("p.n", [50, 900]), ("alpha", [0.4, 1])],
)  # fmt: skip
def test_a_sweep_gives_what_single_solves_give(key, values):
    times = np.linspace(0, 40, 9)
    swept = courses(typed(LAGGED), {key: np.array(values, float)}, "R", times, Progress())
    for value, curve in zip(values, swept, strict=True):
        single = simulate(typed(LAGGED, f"{key}={value}")).solution.at(times)[:, 2]
        assert curve == pytest.approx(single, abs=1e-6 * single.max())


def test_a_named_series_is_exported_with_its_lag():
    found = time_courses(typed(LAGGED), [1.0, 8.0, 10.0])
    s, i, r = (np.array(found["states"][name]) for name in "SIR")
    wanted = 0.4 * s * np.array([5, np.nan, i[1]]) / (s + i + r)
    assert found["series"]["new"][::2] == pytest.approx(wanted[::2], rel=1e-12)
    assert as_csv(found).startswith("t,S,I,R,new\n")


def test_a_start_follows_its_formula_until_it_is_set():
    assert typed(LAGGED, "p.n=50").start == (45, 5, 0)
    pinned = typed(LAGGED, "init.S=95&p.n=50")
    assert pinned.start == read_scenario(write_scenario(pinned)).start == (95, 5, 0)
    assert typed(LAGGED, "p.n=2&init.S=7").start[0] == 7


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("p.n=2", "start of S gives -3"),
        ("p.c=0.05", "from 0.1 to 1"),
        ("order.S=1.2", "from 0.1 to 1"),
        ("order.X=1", "not a key"),
        ("change=p.c,1,2,0.9", "order is fixed"),
        ("method=pece", "one order and no lags"),
    ],
)
def test_what_cannot_be_is_refused(query, message):
    with pytest.raises(InputError, match=message):
        typed(LAGGED, query)


@pytest.mark.parametrize(
    ("rate", "message"),
    [("g(t - 1)", "no past"), ("X(t - X)", "parameters alone"), ("X(t - 1 - t)", "alone")],
)
def test_a_file_may_lag_only_what_varies_and_only_by_a_constant(rate, message):
    with pytest.raises(InputError, match=message):
        own({"X": 1}, {"g": 1}, [f"X ->: {rate}"])


def test_a_negative_lag_is_named():
    with pytest.raises(SolveError, match="lag is below 0"):
        simulate(own({"X": 1}, {"a": 1, "b": 2}, ["X ->: X(t - a + b)"]))
