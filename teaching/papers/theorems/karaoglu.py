"""Karaoğlu's Theorems 2 to 5. Numbers in brackets are the paper's equations."""

from dataclasses import replace

from teaching.papers.theorems import common, hypotheses
from teaching.papers.theorems.checklist import (
    Checklist,
    Condition,
    Plot,
    Status,
    Theorem,
    all_hold,
    judge,
)
from teaching.papers.theorems.evidence import Evidence


def reproduction_number(evidence: Evidence) -> float:
    """(5)."""
    births, mu, sigma, r, p, theta = evidence.rates("Lambda mu sigma r p theta")
    rest = hypotheses.terms(evidence.scenario, births / mu, 0)
    exits = (sigma + mu + r) * (theta + mu) + (sigma * (1 - p) + mu + r) * rest.t_i[0]
    return sigma * rest.f_i[0] / exits


def _assumptions(evidence: Evidence, assumed: tuple[Condition, ...]) -> Theorem:
    at_zero = hypotheses.slope_at_zero(evidence.scenario)
    remark = "Each is shown at its worst point on a grid of S and I up to Λ/μ."
    if all_hold(*assumed) and not at_zero.holds:
        remark += " Only T′(0) > 0 fails. The proofs allow T′(0) = 0, so the theorems are checked."
    return Theorem(
        "H1 to H6",
        "What the theorems assume of the incidence f and the treatment T.",
        Status.MET if all_hold(*assumed, at_zero) else Status.UNMET,
        (*assumed[:-1], at_zero, assumed[-1]),
        remark,
    )


def _plots(evidence: Evidence) -> tuple[Plot, ...]:
    mu, sigma, r, p = evidence.rates("mu sigma r p")
    times, (S, E, I, _) = evidence.times, evidence.states.T
    title = "Lyapunov function (16), for the disease-free state"
    values = sigma * E + (sigma + mu + r) * I
    first = Plot("karaoglu-16", title, "V = σE + (σ + μ + r)I.", times, {"V": values})
    if evidence.highest is None:
        return (first,)
    rest = evidence.highest.state
    values = common.volterra(S, rest[0]) + common.volterra(E, rest[1])
    values += p * common.volterra(I, rest[2])
    title = "Lyapunov function (21), for the endemic state"
    caption = "L = g(S) + g(E) + p g(I), with g(x) = x − x* − x* ln(x/x*)."
    compared = Plot(
        "karaoglu-ratios",
        "The ratios in (18) to (20)",
        "(18) wants f/f* on the same side of 1 as S/S*, and (19) wants it between 1 and E/E*. "
        "(20) wants T/T* and I/I* on the same side of E/E*.",
        times,
        hypotheses.ratios(evidence, rest),
        lyapunov=False,
    )
    return first, Plot("karaoglu-21", title, caption, times, {"L": values}), compared


def check(evidence: Evidence) -> Checklist:
    scenario, (births, mu) = evidence.scenario, evidence.rates("Lambda mu")
    r0, assumed = reproduction_number(evidence), hypotheses.hypotheses(scenario, births / mu)
    above = Condition("R₀ > 1", r0, ">", 1)
    along: tuple[Condition, ...] = ()
    if evidence.highest is not None:
        ratios = hypotheses.ratios(evidence, evidence.highest.state)
        along = hypotheses.along_solution(evidence.times, ratios)
    theorems = [
        Theorem(
            "Theorem 2",
            "With R₀ > 1 there is exactly one endemic equilibrium.",
            judge(above.holds, len(evidence.endemic) == 1),
            (above,),
            common.count_endemic(evidence),
        ),
        common.local_disease_free("Theorem 3", evidence, r0),
        common.global_disease_free(
            "Theorem 4",
            "The disease dies out from any start with R₀ < 1 and (15).",
            evidence,
            Condition("R₀ < 1", r0, "<", 1),
            hypotheses.fewer_susceptibles(scenario, births / mu),
        ),
        common.stable_endemic(
            "Theorem 5",
            "The endemic state is uniformly asymptotically stable with R₀ > 1 and (18) to (20).",
            evidence,
            above,
            *along,
        ),
    ]
    if failing := ", ".join(dict.fromkeys(c.label[:2] for c in assumed if not c.holds)):
        reason = f"It assumes {failing}, which f and T do not meet here."
        theorems = [
            replace(theorem, status=Status.OUTSIDE, remark=f"{reason} {theorem.remark}")
            for theorem in theorems
        ]
    return Checklist("karaoglu", (_assumptions(evidence, assumed), *theorems), _plots(evidence))
