"""Stability with lags and with several orders."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import lambertw

from analysis.equilibria.bifurcation import HOPF, bifurcation_diagram
from analysis.equilibria.equilibrium import Fate
from analysis.progress import Progress
from analysis.study import Study
from models.errors import SolveError
from models.scenario.link import read_scenario
from models.scenario.spans import Span
from solvers.characteristic import count_growing, linearised
from solvers.operators import OPERATORS, count_unstable, integral_forms
from tests.textbook import typed

LAG = (Path(__file__).parents[2] / "reference" / "equations" / "lag.txt").read_text()


def growing(operator, orders, slopes, lags=(0,)):
    slopes = np.array(slopes, dtype=float)
    slowest = np.abs(np.linalg.eigvals(slopes.sum(axis=0))).min()
    system = linearised(slopes, np.array(lags, float), slowest)
    return count_growing(system, integral_forms(operator, np.array(orders)))


@pytest.mark.parametrize("operator", OPERATORS)
def test_with_one_order_the_count_is_matignons(operator):
    draw = np.random.default_rng(1)
    for _ in range(150):
        size, alpha = draw.integers(1, 9), min(1.0, draw.uniform(0.1, 1.2))
        jacobian = draw.normal(size=(size, size)) * 10 ** draw.uniform(-4, 2, (size, 1))
        wanted = count_unstable(np.linalg.eigvals(jacobian).astype(complex), operator, alpha)
        assert growing(operator, [alpha] * size, [jacobian]) == wanted


def test_with_orders_in_tenths_the_count_is_that_of_a_polynomial():
    """In z = s^0.1, a component of order k/10 is a chain of k components."""
    draw = np.random.default_rng(2)
    for _ in range(200):
        tenths = draw.integers(1, 11, draw.integers(2, 5))
        jacobian, ends = draw.normal(size=(len(tenths),) * 2), tenths.cumsum()
        chain = np.eye(ends[-1], k=1)
        chain[ends - 1] = 0
        chain[np.ix_(ends - 1, ends - tenths)] = jacobian
        wanted = (np.abs(np.angle(np.linalg.eigvals(chain))) < np.pi / 20).sum()
        assert growing("caputo", tenths / 10, [jacobian]) == wanted


def test_with_a_lag_the_count_is_that_of_lamberts_function():
    draw = np.random.default_rng(3)
    for _ in range(200):
        (a, b), lag = draw.normal(size=2), 10 ** draw.uniform(-3, 1.8)
        roots = a + lambertw(b * lag * np.exp(-a * lag), np.arange(-80, 81)) / lag
        assert growing("caputo", [1.0], [[[a]], [[b]]], (0, lag)) == (roots.real > 0).sum()


@pytest.mark.parametrize(("alpha", "lag"), [(1, 2.08412), (0.9, 13.18299), (0.8, 50.59815)])
def test_the_critical_lag(alpha, lag):
    span = Span("p.tau", 0, 60)
    diagram = bifurcation_diagram(typed(LAG, f"alpha={alpha}"), span, Progress())
    first = diagram.bifurcations[0]
    assert (first.kind, 60 * first.share) == (HOPF, pytest.approx(lag, abs=1e-5))
    (endemic,) = Study(typed(LAG, f"alpha=0.7&p.tau={lag}")).equilibria.endemic
    assert endemic.stable and (endemic.critical_alpha or 1) == pytest.approx(alpha, abs=1e-5)


@pytest.mark.parametrize(
    ("s", "i", "stable"),
    [(0.9, 0.75, True), (0.6, 0.6, True), (0.9, 0.85, False), (0.6, 0.65, False)],
)
def test_the_reference_orders(s, i, stable):
    query = "Lambda=2&mu=0.01&xi1=0&xi2=0&phi=0.3&rho=0.2&operator=caputo"
    found = Study(read_scenario(f"{query}&order.S={s}&order.I={i}")).equilibria
    assert found.points[-1].stable == stable


@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize("lag", [1, 40])
def test_a_verdict_agrees_with_a_nudged_run(operator, lag):
    query = f"operator={operator}&order.S=0.97&p.tau={lag}&init.S=200&init.I=80.01&days=3000"
    study = Study(typed(LAG, query))
    late = np.abs(study.simulation.series("I")[-100:] - 80).max()
    assert study.equilibria.endemic[0].stable == (late < 0.01)


SIRS = (
    "S' = -b*S*I + {0}; I' = b*S*I - g*I; R' = g*I - {0}\nb = 0.003, g = 0.1\nS(0) = 99, I(0) = 1"
)


@pytest.mark.parametrize(
    ("back", "query", "cause"),
    [("R/50", "order.I=0.8", "different orders"), ("g*I(t - 9)", "init.R=5", "on their way")],
)
def test_a_total_that_is_not_kept_gives_no_endemic_state(back, query, cause):
    scenario = typed(SIRS.format(back), query)
    found = Study(scenario).outlook.equilibria
    assert (found.fate, found.endemic, cause in found.note) == (Fate.UNKNOWN, [], True)
    with pytest.raises(SolveError, match=cause):
        bifurcation_diagram(scenario, Span("p.b", 0, 0.01), Progress())


def test_a_lag_that_keeps_the_total_keeps_the_endemic_state():
    text = (
        "S' = -b*S*I(t - 2) + g*I; I' = b*S*I(t - 2) - g*I\nb = 0.003, g = 0.1, S(0) = 99, I(0) = 1"
    )
    (point,) = Study(typed(text)).outlook.equilibria.stable
    assert point.state == pytest.approx([100 / 3, 200 / 3])
