from itertools import groupby, pairwise

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from analysis.equilibria.bifurcation import bifurcation_diagram
from analysis.equilibria.planar import Plane
from analysis.equilibria.points import find_equilibria
from analysis.progress import Progress
from models.declaration.catalogue import BUILT_IN
from models.declaration.packing import pack
from models.errors import SolveError
from models.scenario.link import read_scenario
from models.scenario.spans import Span, quantities, slider_span
from solvers.operators import is_stable, unstable_outline

WAVES = "Lambda=2&mu=0.01&xi1=0&xi2=0&phi=0.3&rho=0.2"


def marked(query, span):
    diagram = bifurcation_diagram(read_scenario(query), span, Progress())
    return diagram, [(p.kind, float(span.at(p.share)), p.state[1]) for p in diagram.bifurcations]


def test_the_backward_branch_has_its_fold_and_crossing_where_the_algebra_puts_them():
    def beta_at(I):
        exits = 0.103 + 0.2 / (1 + 0.5 * I)
        S = (5 - exits * I) / 0.05
        return exits * (1 + 0.003 * S + 0.002 * I) / S

    fold = minimize_scalar(beta_at, bounds=(1, 20), options={"xatol": 1e-9})
    diagram, found = marked("phi=0.2&rho=0.5", Span("beta", 0, 0.01))
    assert found == [
        ("Fold", pytest.approx(fold.fun, rel=1e-7), pytest.approx(fold.x, rel=1e-6)),
        ("Transcritical", pytest.approx(beta_at(0), rel=1e-7), 0),
    ]
    (branch,) = diagram.endemic
    for point in branch:
        assert 0.01 * point.share == pytest.approx(beta_at(point.state[1]), rel=1e-8)
    verdicts = [stable for stable, _ in groupby(p.unstable == 0 for p in branch if not p.kind)]
    assert sorted(verdicts) == [False, True]


@pytest.mark.parametrize(("operator", "order"), [("caputo", 0.7026), ("abc", 0.7109)])
def test_memory_damps_the_waves_below_a_hopf_point(operator, order):
    _, ((kind, alpha, _),) = marked(f"{WAVES}&operator={operator}", Span("alpha", 0.1, 1))
    assert (kind, alpha) == ("Hopf", pytest.approx(order, abs=5e-5))


def test_without_memory_the_trace_vanishes_at_a_hopf_point():
    _, found = marked(f"{WAVES}&alpha=1", Span("beta", 0, 0.01))
    hopfs = [(beta, I) for kind, beta, I in found if kind == "Hopf"]
    assert len(hopfs) == 2
    for beta, I in hopfs:
        trace = -beta * I - 0.01 + 0.3 * 0.2 * I / (1 + 0.2 * I) ** 2
        assert trace == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("query", ["phi=0.2&rho=0.5", WAVES, "model=seir", "model=siq"])
def test_over_any_parameter_the_branches_hold_each_equilibrium_once(query):
    scenario = read_scenario(query)
    for key in quantities(scenario.model):
        span = slider_span(scenario, key)
        branches = bifurcation_diagram(scenario, span, Progress()).endemic
        for share in np.linspace(0.013, 0.99, 9):
            found = find_equilibria(scenario.with_numbers({key: span.at(share)})).points
            steps = (step for branch in branches for step in pairwise(branch))
            crossings = sum((a.share - share) * (b.share - share) < 0 for a, b in steps)
            assert crossings == sum(point.endemic for point in found), key


def test_rates_that_change_with_time_have_no_diagram():
    with pytest.raises(SolveError, match="change with time"):
        marked("model=seiqrpd", Span("beta", 0, 2))


@pytest.mark.parametrize("operator", ["caputo", "abc", "cf"])
@pytest.mark.parametrize("alpha", [0.3, 0.7, 1])
def test_the_drawn_region_is_where_the_test_fails(operator, alpha):
    outline = unstable_outline(operator, alpha, 4)
    for x, y in np.random.default_rng(0).uniform(-4, 4, (200, 2)):
        turns = np.angle((outline[1:] - complex(x, y)) / (outline[:-1] - complex(x, y))).sum()
        assert (abs(turns) > 1) != is_stable(np.array([complex(x, y)]), operator, alpha)


def test_nullclines_are_the_textbook_ones():
    plane = Plane(read_scenario("xi1=0&xi2=0&phi=0"), "S", "I")
    assert plane.obstacle() == ""
    still_s, still_i = plane.nullclines((20, 100), (0, 50))
    assert still_i[:, 0] == pytest.approx(0.103 / 0.003)
    assert still_s[:, 0] == pytest.approx(5 / (0.05 + 0.003 * still_s[:, 1]))


@pytest.mark.parametrize(
    ("query", "pair", "reason"),
    [
        ("", "IR", "depends on S"),
        ("model=seir", "SI", "depends on E"),
        ("model=seiqrpd", "SI", "change with time"),
        ("change=beta,5,9,0", "SI", "change with time"),
    ],
)
def test_a_pair_that_does_not_close_the_system_says_why(query, pair, reason):
    assert reason in Plane(read_scenario(query), *pair).obstacle()


def test_a_fixed_total_lets_any_pair_close_the_system():
    source = pack(BUILT_IN["sir"].source)
    plane = Plane(read_scenario(f"def={source}&p.Lambda=0&p.mu=0&p.eta=0"), "I", "R")
    assert plane.obstacle() == ""
    assert plane.states(np.array([30.0]), np.array([50.0])).tolist() == [[20, 30, 50]]
