"""Joshi et al.'s printed values and claims."""

import numpy as np

from analysis.study import Study
from models.scenario.link import read_scenario
from teaching.papers.claims.claim import (
    Claim,
    Verdict,
    agrees_if,
    compare,
    endemic_of,
    equilibria_of,
    in_checklist,
    r0_of,
    spell,
    value_on,
)
from teaching.papers.theorems import joshi
from teaching.papers.theorems.checklist import all_hold
from teaching.papers.theorems.evidence import Evidence

TABLE_2 = "model=sir"
BISTABLE = "model=sir&phi=0.2&rho=0.5"
CYCLING = "model=sir&days=1500&Lambda=2&mu=0.01&xi1=0&xi2=0&phi=0.3&rho=0.2&init.S=60&init.I=9"


def _table_2() -> list[Claim]:
    evidence, (S, I, _) = Evidence(Study(read_scenario(TABLE_2))), endemic_of(TABLE_2).state
    root = np.roots(joshi.cubic(evidence)[::-1]).real.max()
    condition = joshi.global_condition(evidence, S, I)
    checklist = {"See the checklist": in_checklist(TABLE_2, "joshi")}
    return [
        compare(
            "Endemic state S*, I*",
            "52.6, 17.97",
            [S, I],
            f"For the values of Table 2, where R₀ = {r0_of(TABLE_2):.4f}.",
            {"Open Table 2": TABLE_2},
        ),
        Claim(
            "The cubic (32), (33)",
            "I* is its positive root",
            f"Root {root:.6g}; I* = {I:.6g}",
            agrees_if(bool(np.isclose(root, I, rtol=1e-8))),
            "I* is found separately, by a numerical search that does not use the cubic.",
            checklist,
        ),
        Claim(
            "Condition (51)",
            "Holds for Table 2",
            f"{condition.left:.3e} < {condition.right:.3e}",
            agrees_if(condition.holds),
            "This is the condition for the global stability of the endemic state.",
            checklist,
        ),
        Claim(
            "R₁ in Theorem 9",
            "A threshold: R₁ ≤ 1",
            f"R₁ = {joshi.second_threshold(evidence):.4g} at S = Λ/μ",
            Verdict.QUALIFIED,
            "R₁ contains S(t), so it is not one number. We take it where it is smallest.",
            checklist,
        ),
    ]


def _count() -> Claim:
    points = equilibria_of(BISTABLE)
    return Claim(
        "Theorem 4",
        "At most two equilibria",
        f"{len(points)} equilibria, {sum(p.stable for p in points)} of them stable, "
        f"at R₀ = {r0_of(BISTABLE):.3f}",
        agrees_if(len(points) <= 2),
        "When treatment is strong but soon saturated, a large outbreak can persist although a "
        "small one dies out (a backward bifurcation).",
        {"Counter-example": in_checklist(BISTABLE, "joshi")},
    )


def _converses() -> list[Claim]:
    damped, plain = f"{CYCLING}&alpha=0.6", f"{TABLE_2}&xi2=0"
    point, other = endemic_of(damped), endemic_of(plain)
    met = all_hold(*joshi.routh_hurwitz(Evidence(Study(read_scenario(damped))), *point.state[:2]))
    condition = joshi.global_condition(Evidence(Study(read_scenario(plain))), *other.state[:2])
    return [
        Claim(
            "Theorem 7",
            "Unstable unless (36) holds",
            f"(36) {'holds' if met else 'fails'}; stable below α = {point.critical_alpha:.4f}",
            agrees_if(met == point.stable),
            "(36) is sufficient but not necessary: enough memory damps the oscillation.",
            {"Counter-example": in_checklist(damped, "joshi"), "With less memory": CYCLING},
        ),
        Claim(
            "Theorem 10",
            "Unstable unless (51) holds",
            f"(51) reads {condition.left:g} < {condition.right:g} at ξ₂ = 0; "
            f"{'stable' if other.stable else 'unstable'}",
            agrees_if(condition.holds == other.stable),
            "The endemic state can be stable without (51).",
            {"Counter-example": in_checklist(plain, "joshi")},
        ),
    ]


def _settling() -> Claim:
    rest = endemic_of(TABLE_2).state[1]
    last = [value_on(f"{TABLE_2}&alpha={alpha}", "I", 300) for alpha in (1, 0.9, 0.8)]
    return Claim(
        "Figure 2",
        "A lower α settles sooner",
        f"I(300) = {spell(last, 4)} at α = 1, 0.9, 0.8",
        agrees_if(abs(last[-1] - rest) < abs(last[0] - rest)),
        f"Memory does flatten the peak, but the last approach to I* = {rest:.2f} is slower.",
        {"Compare the orders": f"{TABLE_2}&explore.show=I&explore.overlay=1"},
    )


def claims() -> list[Claim]:
    return [*_table_2(), _count(), *_converses(), _settling()]
