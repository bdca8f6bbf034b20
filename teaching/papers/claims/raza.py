"""Raza et al.'s printed values and claims."""

import numpy as np

from analysis.study import Study
from models.scenario.link import read_scenario
from teaching.papers.claims.claim import (
    CLOSE,
    Claim,
    Verdict,
    agrees_if,
    compare,
    endemic_of,
    in_checklist,
    r0_of,
    spell,
    value_on,
)
from teaching.papers.theorems.checklist import spell_eigenvalues
from teaching.papers.theorems.evidence import Evidence
from teaching.papers.theorems.raza import endemic_state

BASE = "model=siq"


def _scheme() -> Claim:
    healthy = f"{BASE}&alpha=0.7&init.I=0&explore.show=S"
    printed = f"{healthy}&method=nsfd-printed&step=1"
    theirs, ours = value_on(printed, "S", 500), value_on(healthy, "S", 500)
    return Claim(
        "The scheme (28) to (34)",
        "Solves the Caputo model",
        f"With no disease and α = 0.7, S(500) = {theirs / 1e6:.1f} million, "
        f"against {ours / 1e6:.1f} million",
        agrees_if(abs(theirs - ours) <= CLOSE * ours),
        "As printed, the scheme omits the initial-value term of the Caputo derivative, so people "
        "vanish when α < 1. That may explain the decline described for Figure 1.",
        {"Counter-example": printed, "The Caputo solution": healthy},
    )


def claims() -> list[Claim]:
    point, formula = endemic_of(BASE), endemic_state(Evidence(Study(read_scenario(BASE))))
    rates = {f"δ = {delta}": f"{BASE}&delta={delta}" for delta in (0.5, 0.07)}
    captions = {f"δ = {delta}": f"{BASE}&delta={delta}" for delta in (0.07, 0.14, 0.21)}
    return [
        compare("R₀", "0.6653, 3.6441", [*map(r0_of, rates.values())], "With N = Λ/μ₁.", rates),
        Claim(
            "Endemic state S*, I*, Q*",
            f"A formula, which gives {spell(formula)}",
            spell(point.state),
            agrees_if(np.allclose(formula, point.state, rtol=1e-8)),
            "With N = S + I + Q.",
            {"See the checklist": in_checklist(BASE, "raza")},
        ),
        Claim(
            "Proof of Theorem 8.2",
            "The eigenvalues there are real",
            spell_eigenvalues(point),
            agrees_if(not point.eigenvalues.imag.any()),
            "Two are complex. Their real parts are negative, so the conclusion stands here.",
            {"Counter-example": in_checklist(BASE, "raza")},
        ),
        _scheme(),
        Claim(
            "Captions of Figures 4 to 6",
            "ρ = 0.07, 0.14, 0.21",
            f"Read as δ, they give R₀ = {spell(map(r0_of, captions.values()), 4)}",
            Verdict.QUALIFIED,
            "The paper's ρ is the order. Its text gives these values to the quarantine rate δ.",
            captions,
        ),
    ]
