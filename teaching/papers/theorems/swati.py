"""Swati and Nilam's Theorems 2 and 4 to 6, for Joshi's equations under the Caputo operator."""

from teaching.papers.theorems import common
from teaching.papers.theorems.checklist import Checklist, Condition
from teaching.papers.theorems.evidence import Evidence
from teaching.papers.theorems.joshi import reproduction_number

_NOTE = (
    "Theorems 1 and 3 correspond to Joshi's 3 and 6. Our copy of this paper lacks its formulas, "
    "so its Lyapunov functions are not drawn, and the threshold in Theorem 5 is inferred."
)


def check(evidence: Evidence) -> Checklist:
    r0 = reproduction_number(evidence)
    above, below = Condition("R₀ > 1", r0, ">", 1), Condition("R₀ ≤ 1", r0, "≤", 1)
    fourth = "The endemic state is locally stable when R₀ > 1, and unstable otherwise."
    fifth = "The disease dies out from any start when R₀ ≤ 1."
    sixth = "The endemic state is globally stable when R₀ > 1."
    theorems = (
        common.local_disease_free("Theorem 2", evidence, r0),
        common.stable_endemic("Theorem 4", fourth, evidence, above, converse=True),
        common.global_disease_free("Theorem 5", fifth, evidence, below),
        common.stable_endemic("Theorem 6", sixth, evidence, above, globally=True),
    )
    return Checklist("swati", theorems, notes=(_NOTE,))
