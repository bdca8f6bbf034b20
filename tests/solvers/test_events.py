"""Rates that do something in t, against exact solutions."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erf

from analysis.batches.metrics import measure
from analysis.progress import Progress
from analysis.rates import depends_on_time
from analysis.simulation import simulate
from solvers.operators import integral_form
from tests.textbook import own

TIMES = np.array([50, 100.001, 100.4, 101.01, 102, 130, 400, 3000])
ORDERS = [("caputo", 1), ("caputo", 0.8), ("caputo", 0.3), ("abc", 0.7), ("cf", 0.6)]
# Each is 1 from day 100 to day 101, and otherwise 0.
WINDOWS = [
    "if(100 <= t < 101, 1, 0)",
    "if(t > 100, if(t >= 101, 0, 1), 0)",
    "if(abs(t - 100.5) ≤ 0.5, 1, 0)",
    "floor(t / 100) - floor(t / 100) + min(1, floor(t / 100)) - min(1, floor(t / 101))",
    "if(mod(t - 100, 5000) < 1, 1, 0)",
    "max(0, min(1, 1e10 * min(t - 100, 101 - t)))",
]


def filled(rate, operator="caputo", alpha=1, **values):
    return own({"X": 0.0}, values, [f"-> X: {rate}"], days=3000, operator=operator, alpha=alpha)


def curve(scenario, times=TIMES):
    simulation = simulate(scenario)
    assert simulation.failure == ""
    return simulation.solution.at(times)[:, 0]


@pytest.mark.parametrize("rate", WINDOWS)
@pytest.mark.parametrize(("operator", "alpha"), ORDERS)
def test_a_day_long_window_in_years_of_nothing(rate, operator, alpha):
    c0, c1, q = integral_form(operator, alpha)
    since_start, since_end = (TIMES - 100).clip(0), (TIMES - 101).clip(0)
    exact = c1 * (since_start**q - since_end**q) / math.gamma(1 + q)
    exact += c0 * ((since_start > 0) & (since_end == 0))
    assert curve(filled(rate, operator, alpha)) == pytest.approx(exact, rel=0, abs=1e-6)


@pytest.mark.parametrize("width", [10, 0.3, 1e-3])
@pytest.mark.parametrize(
    ("shape", "integral"),
    [
        ("exp(-x^2)", lambda x: math.sqrt(math.pi) / 2 * erf(x)),
        ("2.718281828459045^(-x * x)", lambda x: math.sqrt(math.pi) / 2 * erf(x)),
        ("1 / (1 + x^2)", np.arctan),
        ("1 - tanh(x)^2", np.tanh),
        (
            "1 / (1 + exp(-x)) - 1 / (1 + exp(1 - x))",
            lambda x: np.logaddexp(0, x) - np.logaddexp(0, x - 1),
        ),
        ("max(0, 1 - x^2)", lambda x: x.clip(-1, 1) - x.clip(-1, 1) ** 3 / 3),
    ],
)
def test_a_smooth_pulse(shape, integral, width):
    rate = (
        shape.replace("exp", "EXP").replace("max", "MAX").replace("x", "((t - 1000) / w)").lower()
    )
    times = np.array([500, 1000, 1000 + width, 3000])
    exact = width * (integral((times - 1000) / width) - integral(np.array(-1000 / width)))
    assert curve(filled(rate, w=width), times) == pytest.approx(exact, rel=0, abs=1e-6 * width)


def test_a_steep_smooth_step_under_memory():
    def kernel_times_rate(t):
        if t < 100.5:
            return 0
        ramp = quad(lambda s: (1 + math.tanh(1e3 * (s - 100))) / 2 / (t - s) ** 0.5, 99.9, 100.1)[0]
        return (ramp + 2 * math.sqrt(t - 100.1)) / math.gamma(0.5)

    times = np.geomspace(0.5, 2900, 60) + 100
    exact = [kernel_times_rate(t) for t in times]
    values = curve(filled("(1 + tanh(1000 * (t - 100))) / 2", alpha=0.5), times)
    assert values == pytest.approx(exact, rel=1e-6)


def test_a_pulse_train_is_counted_in_full():
    assert curve(filled("if(mod(t, 7) < 0.01, 100, 0)"))[-1] == pytest.approx(429)
    assert curve(filled("sin(pi * t / 100)^1000"))[-1] == pytest.approx(
        3000 * math.comb(1000, 500) / 2**1000
    )


def test_a_window_that_also_depends_on_the_state():
    scenario = own({"X": 1.0}, {}, ["X ->: max(0, min(X * (t - 100), X * (101 - t)))"], days=3000)
    assert curve(scenario)[-1] == pytest.approx(math.exp(-0.25))


def test_switches_that_bounds_cannot_tell_apart_cost_little():
    simulation = simulate(filled("min(a * sin(t / 99)^2, b * sin(t / 99)^2)", a=1, b=1.0000001))
    assert simulation.values[-1, 0] == pytest.approx(1500 - 99 * math.sin(6000 / 99) / 4)


@pytest.mark.parametrize("size", [1e-3, 1e-12])
def test_a_few_imported_cases_multiply_on_time(size):
    flows = ["=> I: 0.3 * I", "-> I: m * if(100 < t < 101, 1, 0)"]
    scenario = own({"I*": 0.0}, {"m": size}, flows, days=180)
    exact = size * math.expm1(0.3) / 0.3 * math.exp(0.3 * 79)
    assert simulate(scenario).peak[1] == pytest.approx(exact, rel=1e-6)


def test_rounding_in_a_rate_does_not_stall_an_empty_compartment():
    flows = ["X ->: 2 * X", "-> X: 1e6 * (tanh(t - 100) - tanh(t - 120))"]
    assert simulate(own({"X": 1.0}, {}, flows)).peak[1] == pytest.approx(1e6, rel=1e-6)


def test_batches_see_each_members_own_window():
    scenario, lengths = filled("if(100 < t < 100 + w, 1, 0)", w=1), np.geomspace(1e-3, 50, 40)
    assert measure(scenario, {"p.w": lengths}, "final", Progress()) == pytest.approx(lengths)


def test_a_longer_horizon_changes_no_value():
    scenario = filled("exp(-(t - 90)^2) + if(mod(t, 70) < 1, 1, 0)", alpha=0.8)
    short = simulate(replace(scenario, days=80))
    assert np.array_equal(simulate(scenario).solution.at(short.times), short.values)


@pytest.mark.parametrize(
    ("rate", "depends"),
    [
        ("if(1000 < t < 1000.001, 1, 0)", True),
        ("if(X > 1e9, sin(t), 0)", True),
        ("1 + zero * sin(t)", False),
        ("exp(-zero * t) * (1 + (1 - one) * t)", False),
        ("if(one > 2, t, 1) + t^zero", False),
        ("X * if(mod(floor(t / 7), 13) < 7, 1, 1 - zero)", False),
        ("min(1, 2 + cos(t))", False),
    ],
)
def test_dependence_on_time_is_a_fact_about_the_formula(rate, depends):
    assert depends_on_time(filled(rate, zero=0, one=1)) == depends


@pytest.mark.parametrize("alpha", [1, 0.6])
def test_a_switch_in_the_state_is_crossed(alpha):
    flows = ["-> X: 1", "-> Y: if(X > 20, 1e6, 0)"]
    simulation = simulate(own({"X": 0.0, "Y": 0.0}, {}, flows, alpha=alpha, days=400))
    crossing = (20 * math.gamma(1 + alpha)) ** (1 / alpha)
    exact = 1e6 * (simulation.times - crossing).clip(0) ** alpha / math.gamma(1 + alpha)
    assert simulation.failure == ""
    assert np.abs(simulation.series("Y") - exact).max() <= 1e-6 * exact.max()


@pytest.mark.parametrize("operator", ["caputo", "abc"])
def test_a_switch_that_traps_the_state_is_named(operator):
    flows = ["=> I: if(I > 100, 0.05, 0.3) * I", "I ->: 0.1 * I"]
    failure = simulate(own({"I*": 1.0}, {}, flows, operator=operator, alpha=0.9)).failure
    assert "the rate of flow 1 jumps as I passes 100," in failure
