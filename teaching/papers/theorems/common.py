"""The theorems that several of the papers state in the same form."""

import numpy as np

from solvers.arrays import Floats
from teaching.papers.theorems.checklist import (
    ROUNDING,
    Condition,
    Status,
    Theorem,
    all_hold,
    eigenvalue_verdict,
    judge,
    outside,
)
from teaching.papers.theorems.evidence import Evidence

NO_ENDEMIC = "There is no endemic equilibrium at these values."
ONLY_SUFFICIENT = "The conditions are only sufficient: failing them does not rule the result out."


def volterra(values: Floats, rest: float) -> Floats:
    """x − x* − x* ln(x/x*), written so that it keeps its digits near x*."""
    excess = values / rest - 1
    return rest * (excess - np.log1p(excess))


def count_endemic(evidence: Evidence) -> str:
    levels = [f"{evidence.scenario.model.level(p.state):.6g}" for p in evidence.endemic]
    if not levels:
        return NO_ENDEMIC
    return f"The numerical search finds an endemic state at I = {' and another at '.join(levels)}."


def bound(name: str, evidence: Evidence, limit: float) -> Theorem:
    start = Condition("N(0) ≤ Λ/μ", sum(evidence.scenario.start), "≤", limit)
    top = Condition("Largest N(t) ≤ Λ/μ", evidence.states.sum(axis=1).max(), "≤", limit)
    remark = "" if start.holds else "From a start above Λ/μ, the bound holds only in the limit."
    statement = "The population N stays within Λ/μ."
    return Theorem(name, statement, judge(start.holds, top.holds), (start, top), remark)


def local_disease_free(name: str, evidence: Evidence, r0: float) -> Theorem:
    statement = "The disease-free state is locally stable when R₀ < 1, and unstable when R₀ > 1."
    below, point = Condition("R₀ < 1", r0, "<", 1), evidence.disease_free
    if point is None or abs(r0 - 1) < ROUNDING:
        return outside(name, statement, "The eigenvalues decide nothing at these values.", below)
    status = judge(below.holds, point.stable, converse=True)
    return Theorem(name, statement, status, (below,), eigenvalue_verdict(point))


def global_disease_free(
    name: str, statement: str, evidence: Evidence, *conditions: Condition, remark: str = ""
) -> Theorem:
    """Global stability cannot be computed, but a second equilibrium refutes it."""
    status = judge(all_hold(*conditions), not evidence.endemic)
    found = count_endemic(evidence)
    if evidence.endemic:
        found += " So the disease does not die out from every start."
    elif status is Status.UNMET:
        found += f" {ONLY_SUFFICIENT}"
    return Theorem(name, statement, status, conditions, f"{found} {remark}".strip())


def stable_endemic(
    name: str,
    statement: str,
    evidence: Evidence,
    *conditions: Condition,
    converse: bool = False,
    globally: bool = False,
) -> Theorem:
    point, met = evidence.highest, all_hold(*conditions)
    if point is None:
        return outside(name, statement, NO_ENDEMIC, *conditions)
    remark, stable = eigenvalue_verdict(point), point.stable
    if len(evidence.endemic) > 1:
        remark = f"Of the {len(evidence.endemic)} endemic states, this is the highest. {remark}"
        if globally and met:
            stable = False
            remark += " With the others there, it cannot attract every start."
    if stable and not met:
        remark += " So “unstable otherwise” does not hold here." if converse else ""
        remark += f" {ONLY_SUFFICIENT}"
    return Theorem(name, statement, judge(met, stable, converse), conditions, remark)
