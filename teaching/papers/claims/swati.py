"""Swati and Nilam's printed values and claims, with the parameters that Joshi credits to them."""

from analysis.simulation import simulate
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
    value_on,
)
from teaching.papers.claims.joshi import BISTABLE, CYCLING

_START = "model=sir&operator=caputo&init.S=85"
BASE = f"{_START}&init.I=3"
_UNSURE = "We could not reproduce this. Our copy lacks Table 2, so the paper's values may differ."


def _day_50(subject: str, printed: str, name: str, finding: str, cases: dict[str, str]) -> Claim:
    links = {label: f"{BASE}&{query}" for label, query in cases.items()}
    values = [value_on(query, name, 50) for query in links.values()]
    return compare(subject, printed, values, finding, links)


def _values() -> list[Claim]:
    nobody, classical = f"{_START}&init.I=0", f"{BASE}&alpha=1"
    highest = simulate(read_scenario(nobody)).peak[1]
    return [
        Claim(
            "The start",
            "I(0) = 0",
            f"I never exceeds {highest:g}",
            agrees_if(highest > 0, Verdict.QUALIFIED),
            "With nobody infected there is no epidemic. We infer I(0) = 3 from the next two rows.",
            {"As printed": nobody, "As inferred": BASE},
        ),
        _day_50(
            "S(50) in Figure 5",
            "76, 58, 43",
            "S",
            "With ξ₁ = 0.001 and ξ₂ = 0.",
            {f"α = {a}": f"xi1=0.001&xi2=0&alpha={a}" for a in (0.6, 0.8, 1)},
        ),
        _day_50(
            "I(50) in Figure 7",
            "24, 21",
            "I",
            "With α = 0.8 and ξ₂ = 0.001. The second value of ξ₁ is our choice.",
            {f"ξ₁ = {x}": f"xi1={x}&xi2=0.001&alpha=0.8" for x in (0, 0.001)},
        ),
        compare(
            "Peak of I in Figure 3",
            "68",
            [simulate(read_scenario(classical)).peak[1]],
            _UNSURE,
            {"α = 1": classical},
        ),
        _day_50(
            "S(50) in Figure 8",
            "51, 45",
            "S",
            _UNSURE,
            {f"ξ₁ = {x}": f"xi1={x}&xi2=0.001&alpha=1" for x in (0, 0.001)},
        ),
    ]


def _theorems() -> list[Claim]:
    cycling, bistable = f"{CYCLING}&operator=caputo", f"{BISTABLE}&operator=caputo"
    point = endemic_of(cycling)
    lasting = sum(p.endemic and p.stable for p in equilibria_of(bistable))
    return [
        Claim(
            "Theorems 4 and 6",
            "R₀ > 1 makes the endemic state stable",
            f"R₀ = {r0_of(cycling):.3f}; unstable above α = {point.critical_alpha:.4f}",
            agrees_if(point.stable),
            "R₀ alone does not decide it: limited treatment can drive recurring waves.",
            {"Counter-example": in_checklist(cycling, "swati"), "See the waves": cycling},
        ),
        Claim(
            "Theorem 5",
            "The disease dies out when R₀ is below 1",
            f"R₀ = {r0_of(bistable):.3f}, with {lasting} stable endemic state",
            agrees_if(not lasting),
            "An outbreak that is large enough to saturate treatment can persist.",
            {"Counter-example": in_checklist(bistable, "swati")},
        ),
    ]


def claims() -> list[Claim]:
    return [*_values(), *_theorems()]
