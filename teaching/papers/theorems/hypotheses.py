"""Karaoğlu's conditions on the incidence f(S, I) and the treatment T(I), for any f and T."""

from typing import NamedTuple

import numpy as np

from analysis.rates import depends_on_time, flow_rates
from models.declaration.caches import model_cache
from models.declaration.catalogue import BUILT_IN
from models.declaration.model import Model
from models.declaration.roles import incidence_of, treatment_of
from models.formula.assembler import assemble
from models.formula.expression import Call, Expression
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.program import Program, tabulate
from teaching.papers.theorems.checklist import ROUNDING, Condition
from teaching.papers.theorems.evidence import Evidence

GRID = 25


class Terms(NamedTuple):
    f: Floats
    f_s: Floats
    f_i: Floats
    t: Floats
    t_i: Floats


def _flows(model: Model, source: str, *targets: str) -> list[int]:
    return [k for k, f in enumerate(model.flows) if f.source == source and f.target in targets]


def _same(a: Expression, b: Expression) -> bool:
    if isinstance(a, Call) and isinstance(b, Call):
        alike = (a.function, len(a.arguments)) == (b.function, len(b.arguments))
        return alike and all(map(_same, a.arguments, b.arguments))
    return a == b


def has_general_form(scenario: Scenario) -> bool:
    """Whether this is the SEIR model with nothing changed but the formulas of f and T."""
    model, seir = scenario.model, BUILT_IN["seir"]
    ours, theirs = ([(f.source, f.target) for f in m.flows] for m in (model, seir))
    if model.names != seir.names or ours != theirs or model.waits or depends_on_time(scenario):
        return False
    if not all(_same(a.formula, b.formula) for a, b in zip(model.flows, seir.flows, strict=True)):
        return False
    if not {"Lambda", "mu", "sigma", "r", "p", "theta"} <= set(model.keys):
        return False
    slopes = flow_rates(scenario, np.zeros(1), np.array([[7.0, 5.0, 3.0, 2.0]]))[1][0]
    incidence, treatment = slopes[_flows(model, "S", "E")], slopes[_flows(model, "I", "E", "R")]
    return not (incidence[:, [1, 3]].any() or treatment[:, [0, 1, 3]].any())


@model_cache(32)
def _program(model: Model) -> Program:
    formulas = (model.expand(role.formula) for role in (incidence_of(model), treatment_of(model)))
    return assemble(list(formulas), model.names, model.constants)


def terms(scenario: Scenario, S: Floats | float, I: Floats | float) -> Terms:
    """On day 0, with every other compartment empty. T's argument is whoever is treated."""
    S, I = np.broadcast_arrays(np.atleast_1d(S), I)
    model, values = scenario.model, np.tile(scenario.constants, (len(S), 1))
    healthy, sick = model.names.index(incidence_of(model).source), model.watched[0]
    patients, found = model.names.index(treatment_of(model).source), []
    for second in (sick, patients):
        states = np.zeros((len(S), len(model.names)))
        states[:, healthy], states[:, second] = S, I
        found.append(tabulate(_program(model), np.zeros(len(S)), states, values))
    (f, f_by), (t, t_by) = found
    return Terms(f[:, 0], f_by[:, 0, healthy], f_by[:, 0, sick], t[:, 1], t_by[:, 1, patients])


def hypotheses(scenario: Scenario, population: float) -> tuple[Condition, ...]:
    """H1 to H6 at their worst points on a grid, with H5 for I > 0 only."""
    levels = population * np.geomspace(1e-6, 1, GRID)
    S, I = np.repeat(levels, GRID), np.tile(levels, GRID)
    inside, healthy, empty = terms(scenario, S, I), terms(scenario, S, 0), terms(scenario, 0, I)
    zero = np.zeros_like(S)

    def worst(
        label: str, left: Floats, relation: str, right: Floats = zero, **at: Floats
    ) -> Condition:
        with np.errstate(all="ignore"):
            excess = np.nan_to_num((left - right) / (np.abs(left) + np.abs(right)))
        badness = {">": -left, "=": np.abs(left), "≤": np.where(np.isnan(left), 2, excess)}[
            relation
        ]
        k = np.argmax(badness)  # NaN counts as the largest
        place = ", ".join(f"{name} = {values[k]:.4g}" for name, values in at.items())
        return Condition(label, left[k], relation, right[k], place)

    edges, on_edges = (
        np.append(healthy.f, empty.f),
        {"S": np.append(S, zero), "I": np.append(zero, I)},
    )
    return (
        worst("H1: f(S, I) > 0", inside.f, ">", S=S, I=I),
        worst("H1: f(S, 0) = f(0, I) = 0", edges, "=", np.zeros_like(edges), **on_edges),
        worst("H2: ∂f/∂S > 0", inside.f_s, ">", S=S, I=I),
        worst("H2: ∂f/∂I > 0", inside.f_i, ">", S=S, I=I),
        worst("H3: ∂f/∂S(S, 0) = 0", healthy.f_s, "=", S=S),
        worst("H3: ∂f/∂I(S, 0) > 0", healthy.f_i, ">", S=S),
        worst("H4: f(S, I)/I ≤ ∂f/∂I(S, 0)", inside.f / I, "≤", healthy.f_i, S=S, I=I),
        worst("H5: T(0) = 0", healthy.t, "=", I=zero),
        worst("H5: T′(I) > 0 for I > 0", inside.t_i, ">", I=I),
        worst("H6: T(I)/I ≤ T′(I)", inside.t / I, "≤", inside.t_i, I=I),
    )


def slope_at_zero(scenario: Scenario) -> Condition:
    return Condition("H5: T′(0) > 0", terms(scenario, 1, 0).t_i[0], ">", 0)


def fewer_susceptibles(scenario: Scenario, population: float) -> Condition:
    """(15), whose limit is a ratio of slopes."""
    slopes = terms(scenario, population * np.linspace(0.01, 1, 100), 0).f_i
    label = "(15): f(S⁰, I)/f(S, I) > 1 as I → 0, for S up to 0.99 S⁰"
    return Condition(label, (slopes[-1] / slopes[:-1]).min(), ">", 1)


def ratios(evidence: Evidence, rest: Floats) -> dict[str, Floats]:
    """What (18) to (20) compare: each quantity over its endemic value, along the solution."""
    S, E, I, _ = evidence.states.T
    now, then = terms(evidence.scenario, S, I), terms(evidence.scenario, rest[0], rest[2])
    return {
        "S/S*": S / rest[0],
        "E/E*": E / rest[1],
        "I/I*": I / rest[2],
        "f/f*": now.f / then.f,
        "T/T*": now.t / then.t,
    }


def along_solution(times: Floats, ratio: dict[str, Floats]) -> tuple[Condition, ...]:
    """(18) to (20), each on the day when it is furthest from holding."""
    ratio = ratio | {"1": np.ones(len(times))}
    # Each reads: `left` is on the same side of `right` as `lead` is of `mark`.
    rules = (
        ("(18)", "f/f*", "1", "S/S*", "1"),
        ("(19)", "f/f*", "1", "E/E*", "1"),
        ("(19)", "E/E*", "f/f*", "E/E*", "1"),
        ("(20)", "E/E*", "T/T*", "E/E*", "I/I*"),
    )
    conditions = []
    for name, left, right, lead, mark in rules:
        side = np.where(ratio[lead] > ratio[mark], 1, -1)
        margin = np.nan_to_num(side * (ratio[left] - ratio[right]), nan=-np.inf)
        margin[np.abs(ratio[lead] - ratio[mark]) <= ROUNDING] = np.inf  # on neither side
        k, share = np.argmin(margin), np.mean(margin >= -ROUNDING)
        relation = "≥" if side[k] > 0 else "≤"
        label = (
            f"{name}: {left} {relation} {right} while {lead} {relation} {mark}, worst on day "
            f"{times[k]:.4g} (holds {np.floor(100 * share):.0f}% of the time)"
        )
        conditions.append(Condition(label, ratio[left][k], relation, ratio[right][k]))
    return tuple(conditions)
