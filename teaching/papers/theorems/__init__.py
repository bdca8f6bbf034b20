"""The papers' theorems, checked for a scenario against the general analysis."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.study import Studies
from models.scenario.scenario import Scenario
from solvers.operators import OPERATORS
from teaching.papers.theorems import joshi, karaoglu, raza, swati
from teaching.papers.theorems.checklist import Checklist
from teaching.papers.theorems.evidence import Evidence
from teaching.papers.theorems.hypotheses import has_general_form


class Source(NamedTuple):
    model: str
    operator: str  # the one that the paper's proofs are for
    death_rate: str
    check: Callable[[Evidence], Checklist]


SOURCES = {
    "joshi": Source("sir", "abc", "mu", joshi.check),
    "swati": Source("sir", "caputo", "mu", swati.check),
    "raza": Source("siq", "caputo", "mu1", raza.check),
    "karaoglu": Source("seir", "caputo", "mu", karaoglu.check),
}

_FARMAN = (
    "Theorem 3.1 is about the Sumudu iteration, and sets no condition on the parameters that "
    "could be evaluated. The model's rates change with time, so it has no isolated equilibrium "
    "whose stability could be checked."
)


def _check(paper: str, scenario: Scenario, studies: Studies) -> Checklist:
    source = SOURCES[paper]
    if not (scenario.get("Lambda") > 0 and scenario.get(source.death_rate) > 0):
        reason = (
            "The theorems do not apply: they rest on the disease-free state S = Λ/μ, "
            "which needs both immigration and the natural death rate to be above 0."
        )
        return Checklist(paper, notes=(reason,))
    if scenario.orders != (scenario.alpha,) * len(scenario.orders) or scenario.model.has_lags:
        reason = "The theorems do not apply: they are for one order, α, and no lags."
        return Checklist(paper, notes=(reason,))
    notes = []
    if scenario.operator != source.operator and scenario.alpha < 1:
        notes.append(
            f"Checked under the paper's {OPERATORS[source.operator]} operator, "
            f"not the {OPERATORS[scenario.operator]} operator that you have chosen."
        )
    if scenario.changes:
        notes.append("The theorems assume constant rates, so your interventions are left out.")
    if scenario.method != "auto":
        notes.append("The solution here comes from the default solver.")
    evidence = Evidence(
        studies.of(
            replace(scenario, operator=source.operator, changes=(), method="auto", step=None)
        )
    )
    with np.errstate(all="ignore"):
        checklist = source.check(evidence)
    if checklist.plots and evidence.simulation is None:
        notes.append("No solution could be computed, so only the start is checked.")
        checklist = replace(checklist, plots=())
    elif checklist.plots and evidence.simulation and evidence.simulation.failure:
        notes.append(evidence.simulation.failure)
    return replace(checklist, notes=(*notes, *checklist.notes))


def checklists(scenario: Scenario, studies: Studies) -> tuple[Checklist, ...]:
    """One for each paper that is about the scenario's model; none for other models."""
    if scenario.model.key == "seiqrpd":
        return (Checklist("farman", notes=(_FARMAN,)),)
    model = "seir" if has_general_form(scenario) else scenario.model.key
    return tuple(
        _check(paper, scenario, studies) for paper in SOURCES if SOURCES[paper].model == model
    )
