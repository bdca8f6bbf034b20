"""Joshi et al.'s Theorems 3 to 10. Numbers in brackets are the paper's equations."""

import numpy as np

from teaching.papers.theorems import common
from teaching.papers.theorems.checklist import Checklist, Condition, Plot, Theorem, all_hold, judge
from teaching.papers.theorems.evidence import Evidence


def removal(evidence: Evidence) -> np.float64:
    mu, eta, gamma = evidence.rates("mu eta gamma")
    return mu + eta + gamma


def reproduction_number(evidence: Evidence) -> float:
    """(23)."""
    births, mu, beta, xi1, phi = evidence.rates("Lambda mu beta xi1 phi")
    return births * beta / ((mu + births * xi1) * (phi + removal(evidence)))


def cubic(evidence: Evidence) -> tuple[float, float, float, float]:
    """c₀ to c₃ of (33): the endemic levels of I are among the roots."""
    births, mu, beta, xi1, xi2, phi, rho = evidence.rates("Lambda mu beta xi1 xi2 phi rho")
    m = removal(evidence)
    k = m + phi
    untreated, treated = beta - xi1 * m, beta - xi1 * k
    return (
        births * treated - mu * k,
        births * rho * (untreated + treated) - mu * (rho * m + k * (rho + xi2)) - k * treated,
        births * rho**2 * untreated
        - mu * rho * (xi2 * (m + k) + rho * m)
        - rho * (m * treated + k * untreated),
        -m * rho**2 * (mu * xi2 + untreated),
    )


def routh_hurwitz(evidence: Evidence, S: float, I: float) -> tuple[Condition, Condition]:
    """(36) with (37): the trace is negative and the determinant is positive."""
    mu, beta, xi1, xi2, phi, rho = evidence.rates("mu beta xi1 xi2 phi rho")
    crowding = (1 + xi1 * S + xi2 * I) ** 2
    by_i, by_s = beta * S * (1 + xi1 * S) / crowding, beta * I * (1 + xi2 * I) / crowding
    leaving = removal(evidence) + phi / (1 + rho * I) ** 2
    return (
        Condition("(36) I: ∂f/∂I < l₁, with f the incidence", by_i, "<", mu + by_s + leaving),
        Condition("(36) II: μ ∂f/∂I < l₂", mu * by_i, "<", (mu + by_s) * leaving),
    )


def global_condition(evidence: Evidence, S: float, I: float) -> Condition:
    """(51) with (52)."""
    births, mu, beta, xi1, xi2 = evidence.rates("Lambda mu beta xi1 xi2")
    crowding = 1 + xi1 * S + xi2 * I
    scale = mu * beta / ((mu + births * (xi1 + xi2)) * crowding)
    left = beta**2 * xi2 * S * I * (1 + xi2 * I) / crowding**2
    right = (mu + scale * I * (1 + xi2 * I)) * scale * xi2 * S
    return Condition("(51): β²ξ₂S*I*(1 + ξ₂I*) / (1 + ξ₁S* + ξ₂I*)² < m₁m₂", left, "<", right)


def second_threshold(evidence: Evidence) -> float:
    """R₁ at S = Λ/μ."""
    births, mu, xi1, phi = evidence.rates("Lambda mu xi1 phi")
    m = removal(evidence)
    return ((phi + m) * reproduction_number(evidence) + phi / (xi1 * births / mu)) / m


def _count(evidence: Evidence) -> Theorem:
    count = Condition("Number of equilibria ≤ 2", len(evidence.points), "≤", 2)
    statement = "There are at most two equilibria."
    status = judge(True, count.holds)
    return Theorem("Theorem 4", statement, status, (count,), common.count_endemic(evidence))


def _uniqueness(evidence: Evidence, above: Condition) -> Theorem:
    _, c1, c2, c3 = cubic(evidence)
    # Of the three patterns in (35), show the one that these coefficients come nearest to.
    case, first, second = ("III", "<", "<") if c1 <= 0 else ("II", ">", "<")
    if c1 > 0 and c2 > 0:
        case, second = "I", ">"
    signs = [
        Condition(f"(35) {case}: {symbol} {relation} 0", value, relation, 0)
        for symbol, value, relation in (("c₁", c1, first), ("c₂", c2, second), ("c₃", c3, "<"))
    ]
    unique, remark = len(evidence.endemic) == 1, common.count_endemic(evidence)
    if unique and not all_hold(*signs):
        remark += f" {common.ONLY_SUFFICIENT}"
    return Theorem(
        "Theorem 6",
        "With R₀ > 1 and one of the sign patterns (35), the cubic c₀ + c₁I + c₂I² + c₃I³ "
        "gives exactly one endemic equilibrium.",
        judge(all_hold(above, *signs), unique),
        (above, Condition("(34): c₀ > 0", cubic(evidence)[0], ">", 0), *signs),
        remark,
    )


def _extinction(evidence: Evidence, r0: float) -> Theorem:
    statement = "The disease dies out from any start if R₀ ≤ 1 (φ = 0) or R₁ ≤ 1 (φ > 0)."
    condition, remark = Condition("R₀ ≤ 1", r0, "≤", 1), ""
    if evidence.scenario.get("phi"):
        condition = Condition("R₁ ≤ 1", second_threshold(evidence), "≤", 1)
        remark = (
            "R₁ contains φ/(ξ₁S(t)), so it changes with time and is infinite for ξ₁ = 0. "
            "It is shown at S = Λ/μ, where it is smallest."
        )
    return common.global_disease_free("Theorem 9", statement, evidence, condition, remark=remark)


def _plots(evidence: Evidence) -> tuple[Plot, ...]:
    births, mu, xi1 = evidence.rates("Lambda mu xi1")
    S, I, _ = evidence.states.T
    values = common.volterra(S, births / mu) / (1 + xi1 * births / mu) + I
    title = "Lyapunov function (43), for the disease-free state"
    caption = "L = (S − S⁰ − S⁰ ln(S/S⁰)) / (1 + ξ₁S⁰) + I, with S⁰ = Λ/μ."
    plots = [Plot("joshi-43", title, caption, evidence.times, {"L": values})]
    if evidence.highest is not None:
        rest = evidence.highest.state
        values = (S - rest[0]) ** 2 / 2 + common.volterra(I, rest[1])
        title = "Lyapunov function (53), for the endemic state"
        caption = "L = (S − S*)²/2 + I − I* − I* ln(I/I*)."
        plots.append(Plot("joshi-53", title, caption, evidence.times, {"L": values}))
    return tuple(plots)


def check(evidence: Evidence) -> Checklist:
    births, mu = evidence.rates("Lambda mu")
    r0 = reproduction_number(evidence)
    above = Condition("R₀ > 1", r0, ">", 1)
    local, overall = [above], [above]
    if evidence.highest is not None:
        S, I, _ = evidence.highest.state
        local += routh_hurwitz(evidence, S, I)
        overall.append(global_condition(evidence, S, I))
    seventh = "The endemic state is locally stable with R₀ > 1 and (36), and unstable otherwise."
    tenth = "The endemic state is globally stable with R₀ > 1 and (51), and unstable otherwise."
    theorems = (
        common.bound("Theorem 3", evidence, births / mu),
        _count(evidence),
        common.local_disease_free("Theorem 5", evidence, r0),
        _uniqueness(evidence, above),
        common.stable_endemic("Theorem 7", seventh, evidence, *local, converse=True),
        _extinction(evidence, r0),
        common.stable_endemic(
            "Theorem 10", tenth, evidence, *overall, converse=True, globally=True
        ),
    )
    return Checklist("joshi", theorems, _plots(evidence))
