"""Raza et al.'s bound, closed-form equilibrium and local stability."""

import numpy as np

from solvers.arrays import Floats
from teaching.papers.theorems import common
from teaching.papers.theorems.checklist import (
    Checklist,
    Condition,
    Theorem,
    all_hold,
    eigenvalue_verdict,
    judge,
    outside,
)
from teaching.papers.theorems.evidence import Evidence


def reproduction_number(evidence: Evidence) -> float:
    """(23), with N = Λ/μ₁."""
    beta, *exits = evidence.rates("beta delta alpha1 mu1 mu2")
    return beta / sum(exits)


def endemic_state(evidence: Evidence) -> Floats:
    """The closed form of Section 6."""
    births, beta, delta, alpha2, mu1, mu2 = evidence.rates("Lambda beta delta alpha2 mu1 mu2")
    r0, quarantined = reproduction_number(evidence), delta / (alpha2 + mu1 + mu2)
    I = births * (r0 - 1) / (beta * (1 - 1 / r0) + mu1 + mu1 * quarantined)
    return np.array([(births - beta * I / r0) / mu1, I, quarantined * I])


def _closed_form(evidence: Evidence, above: Condition) -> Theorem:
    name, statement = "Section 6", "With R₀ > 1, the endemic equilibrium has a closed form."
    if evidence.highest is None:
        return outside(name, statement, common.NO_ENDEMIC, above)
    sides = zip("SIQ", endemic_state(evidence), evidence.highest.state, strict=True)
    equal = [Condition(f"{x}*: formula = numerical root", a, "=", b) for x, a, b in sides]
    return Theorem(name, statement, judge(above.holds, all_hold(*equal)), (above, *equal))


def _real_eigenvalues(evidence: Evidence, above: Condition) -> Theorem:
    name, statement = "Proof of 8.2", "With R₀ > 1, the endemic state's eigenvalues are real."
    point = evidence.highest
    if point is None:
        return outside(name, statement, common.NO_ENDEMIC, above)
    real = Condition("Largest imaginary part = 0", point.eigenvalues.imag.max(), "=", 0)
    remark = f"{eigenvalue_verdict(point)} Stability does not need them to be real."
    return Theorem(name, statement, judge(above.holds, real.holds), (above, real), remark)


def check(evidence: Evidence) -> Checklist:
    births, mu1, *extensions = evidence.rates("Lambda mu1 xi1 xi2 phi")
    bound = common.bound("Theorem 5.1", evidence, births / mu1)
    if any(extensions):
        rest = outside(
            "Sections 6 to 8",
            "The endemic equilibrium, R₀ and local stability.",
            "ξ₁, ξ₂ and φ are our extensions. These results are for the model with all three at 0.",
            *(
                Condition(f"{symbol} = 0", value, "=", 0)
                for symbol, value in zip(("ξ₁", "ξ₂", "φ"), extensions, strict=True)
            ),
        )
        return Checklist("raza", (bound, rest))
    r0 = reproduction_number(evidence)
    above = Condition("R₀ > 1", r0, ">", 1)
    statement = "The endemic state is locally stable when R₀ > 1."
    theorems = (
        bound,
        _closed_form(evidence, above),
        common.local_disease_free("Theorem 8.1", evidence, r0),
        common.stable_endemic("Theorem 8.2", statement, evidence, above),
        _real_eigenvalues(evidence, above),
    )
    return Checklist("raza", theorems, notes=("Here μ is the natural death rate μ₁.",))
