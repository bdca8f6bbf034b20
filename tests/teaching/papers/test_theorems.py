"""The papers' closed forms against the general analysis, and the checklist's verdicts."""

import json
from dataclasses import replace

import numpy as np
import pytest

from analysis.equilibria.reproduction import threshold
from analysis.rates import linearisations
from analysis.study import Studies, Study
from components.page.state import Page
from components.views.learn import theorems as section
from models.declaration.catalogue import BUILT_IN
from models.declaration.reader import read_model
from models.scenario.link import read_scenario
from models.scenario.scenario import Change, Scenario
from teaching.papers.claims.joshi import BISTABLE, CYCLING
from teaching.papers.theorems import checklists, hypotheses, joshi, karaoglu, raza
from teaching.papers.theorems.checklist import Status, all_hold
from teaching.papers.theorems.evidence import Evidence
from tests.pages import packed

SEIR = BUILT_IN["seir"].source
INCIDENCE = "beta * S * I / (1 + xi1 * S + xi2 * I)"


def draws(query, count, spread=10):
    """Every rate scaled at random by up to `spread` either way."""
    base, random = read_scenario(query), np.random.default_rng(2023)
    limits = [parameter.maximum for parameter in base.model.parameters]
    for _ in range(count):
        values = np.minimum(base.values * spread ** random.uniform(-1, 1, len(limits)), limits)
        yield Evidence(Study(replace(base, values=tuple(values.tolist()))))


def theorems_of(scenario, paper):
    scenario = read_scenario(scenario) if isinstance(scenario, str) else scenario
    (checklist,) = (one for one in checklists(scenario, Studies()) if one.paper == paper)
    return {theorem.name: theorem for theorem in checklist.theorems}


def with_status(status, scenario, paper):
    return [name for name, one in theorems_of(scenario, paper).items() if one.status is status]


def custom(old, new):
    assert old in SEIR
    return Scenario.default(read_model(SEIR.replace(old, new)))


@pytest.mark.parametrize(
    ("paper", "query"),
    [(joshi, ""), (raza, "model=siq"), (karaoglu, "model=seir"),
     (karaoglu, "model=seir&treatment=saturated")],
)  # fmt: skip
def test_closed_form_r0_is_the_spectral_radius(paper, query):
    for evidence in draws(query, 60):
        assert paper.reproduction_number(evidence) == pytest.approx(threshold(evidence.scenario).r0)


def test_the_cubic_gives_every_endemic_equilibrium():
    counts = set()
    for evidence in [*draws("", 100), *draws(BISTABLE, 200, 2)]:
        births, mu, phi, rho = evidence.rates("Lambda mu phi rho")
        roots = np.roots(joshi.cubic(evidence)[::-1])
        I = np.sort(roots[(roots.imag == 0) & (roots.real > 0)].real)
        feasible = I[joshi.removal(evidence) * I + phi * I / (1 + rho * I) < births]  # S > 0
        assert [point.state[1] for point in evidence.endemic] == pytest.approx(feasible, rel=1e-6)
        assert all(point.state.sum() <= births / mu for point in evidence.endemic)
        counts.add(len(feasible))
    assert counts >= {0, 1, 2}


def test_routh_hurwitz_is_the_trace_and_determinant_and_decides_without_memory():
    seen = set()
    for evidence in draws("Lambda=2&mu=0.01&xi1=1e-4&xi2=1e-3&phi=0.3&rho=0.2&alpha=1", 150, 2):
        for point in evidence.endemic:
            first, second = joshi.routh_hurwitz(evidence, *point.state[:2])
            model, values = evidence.scenario.model, np.array([evidence.scenario.constants])
            jacobian = linearisations(model, values, point.state[None])[1][0, :2, :2]
            assert first.left - first.right == pytest.approx(np.trace(jacobian))
            assert second.right - second.left == pytest.approx(np.linalg.det(jacobian))
            assert all_hold(first, second) == point.stable
            seen.add(point.stable)
    assert seen == {True, False}


def test_r1_at_most_one_rules_out_an_endemic_state():
    below = [e for e in draws("xi1=0.1", 200) if joshi.second_threshold(e) <= 1]
    assert len(below) > 20
    assert not any(evidence.endemic for evidence in below)


def test_razas_formula_is_the_endemic_equilibrium():
    above = [e for e in draws("model=siq", 100) if raza.reproduction_number(e) > 1]
    assert len(above) > 20
    for evidence in above:
        assert raza.endemic_state(evidence) == pytest.approx(evidence.highest.state, rel=1e-6)


def test_karaoglus_theorems_hold_with_quadratic_treatment():
    for evidence in draws("model=seir", 30):
        assert with_status(Status.DISAGREES, evidence.scenario, "karaoglu") == []
        failing = theorems_of(evidence.scenario, "karaoglu")["H1 to H6"].conditions
        assert [c.label for c in failing if not c.holds] == ["H5: T′(0) > 0"]


@pytest.mark.parametrize(
    ("query", "paper", "expected"),
    [
        ("", "joshi", []),
        ("", "swati", []),
        ("beta=0.0005", "joshi", []),
        ("xi2=0", "joshi", ["Theorem 10"]),
        (BISTABLE, "joshi", ["Theorem 4", "Theorem 7", "Theorem 10"]),
        (BISTABLE, "swati", ["Theorem 4", "Theorem 5"]),
        (CYCLING, "joshi", []),
        (f"{CYCLING}&alpha=0.6", "joshi", ["Theorem 7", "Theorem 10"]),
        (CYCLING, "swati", ["Theorem 4", "Theorem 6"]),
        ("model=siq", "raza", ["Proof of 8.2"]),
        ("model=siq&delta=0.5", "raza", []),
    ],
)
def test_disagreements(query, paper, expected):
    assert with_status(Status.DISAGREES, query, paper) == expected


def test_theorems_do_not_apply_outside_their_assumptions():
    assert with_status(Status.OUTSIDE, "model=siq&xi1=1", "raza") == ["Sections 6 to 8"]
    saturated = theorems_of("model=seir&treatment=saturated", "karaoglu")
    assert saturated["Theorem 4"].status is Status.OUTSIDE
    assert "H6" in saturated["Theorem 4"].remark
    assert theorems_of("mu=0", "joshi") == {}


def test_a_start_above_the_bound_does_not_refute_it():
    bound = theorems_of("init.S=500", "joshi")["Theorem 3"]
    assert bound.status is Status.UNMET
    assert (bound.conditions[0].left, bound.conditions[0].right) == (506, 100)


def test_conditions_along_the_solution_report_the_worst_day():
    ratios = {"S/S*": [2, 2], "f/f*": [1.5, 0.5], "E/E*": [2, 2], "I/I*": [1, 1], "T/T*": [1, 1]}
    arrays = {name: np.array(values, dtype=float) for name, values in ratios.items()}
    found = hypotheses.along_solution(np.array([0.0, 7.0]), arrays)
    assert [condition.holds for condition in found] == [False, False, True, True]
    assert (found[0].left, found[0].relation, found[0].right) == (0.5, "≥", 1)
    assert "day 7 (holds 50%" in found[0].label


@pytest.mark.parametrize(
    ("query", "key"),
    [
        ("phi=0&beta=0.001&alpha=1", "joshi-43"),
        ("model=seir&xi1=0&xi2=0&beta=5e-6&alpha=1", "karaoglu-16"),
    ],
)
def test_disease_free_lyapunov_functions_fall_without_memory(query, key):
    plots = {plot.key: plot for plot in checklists(read_scenario(query), Studies())[0].plots}
    (values,) = plots[key].curves.values()
    assert np.diff(values).max() < 1e-7 * values[0]
    assert 0 <= values[-1] < 1e-3 * values[0]


@pytest.mark.parametrize("query", ["alpha=1", "model=seir&alpha=1&init.I=1"])
def test_endemic_lyapunov_functions_tend_to_zero(query):
    (values,) = checklists(read_scenario(query), Studies())[0].plots[1].curves.values()
    assert values.min() >= 0
    assert values[-1] < 1e-4 * values[0]


def test_a_users_incidence_is_checked_against_the_hypotheses():
    found = theorems_of(custom(INCIDENCE, "beta * S * I / (1 + xi1 * S + xi2 * I^2)"), "karaoglu")
    assert "H2: ∂f/∂I > 0" in [c.label for c in found["H1 to H6"].conditions if not c.holds]
    assert found["Theorem 2"].status is Status.OUTSIDE


@pytest.mark.parametrize(
    ("old", "new"),
    [(INCIDENCE, "beta * S * I / N"), (INCIDENCE, "beta * S * I * t"), ('"r * E"', '"r * E^2"')],
)
def test_other_models_have_no_checklist(old, new):
    scenario = custom(old, new)
    assert checklists(scenario, Studies()) == ()
    assert "No theorem applies" in json.dumps(packed(section.render(Page(scenario, {}))))


def test_interventions_are_left_out_with_a_note():
    scenario = replace(read_scenario(""), changes=(Change("beta", 0, 50, 0.1),))
    assert theorems_of(scenario, "joshi") == theorems_of("", "joshi")
    assert "interventions" in checklists(scenario, Studies())[0].notes[0]


@pytest.mark.parametrize("model", BUILT_IN.values(), ids=BUILT_IN)
def test_the_section_is_drawn_with_any_number_at_zero(model):
    keys = [*model.keys, *(f"init.{name}" for name in model.names)]
    groups = [[key] for key in keys] + [model.keys, keys[len(model.keys) :], keys]
    for group in groups:
        scenario = Scenario.default(model).with_numbers(dict.fromkeys(group, 0))
        text = json.dumps(packed(section.render(Page(scenario, {}))))
        assert "the theorems at your values" in text
