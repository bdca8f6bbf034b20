"""Karaoğlu's printed values and claims."""

from analysis.simulation import simulate
from analysis.study import Study
from models.errors import SolveError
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
    value_on,
)
from teaching.papers.theorems import hypotheses
from teaching.papers.theorems.checklist import all_hold
from teaching.papers.theorems.evidence import Evidence

BASE = "model=seir"
FADING = f"{BASE}&xi1=0&xi2=0&beta=5e-6&init.E=10000"
BILINEAR = f"{BASE}&xi1=0&xi2=0&beta=0.005&init.S=5000&init.E=20000"
SATURATED = f"{BASE}&treatment=saturated"
_TRIAL_DAYS = 100


def _values() -> list[Claim]:
    cases = {"Figure 2": FADING, "Figure 4": BILINEAR, "Figure 6": BASE}
    states = [
        ("S*, E*, I*, bilinear", "5335.5, 28455, 27.0856", BILINEAR, "Figure 4"),
        ("S*, E*, I*, Beddington–DeAngelis", "53221, 1278.8, 3.26", BASE, "Figure 6"),
        ("S*, saturated treatment", "115", SATURATED, "Figure 8"),
    ]
    rows = [compare("R₀", "0.1704, 170.4087, 6.1298", [*map(r0_of, cases.values())], "", cases)]
    for subject, printed, query, figure in states:
        values = endemic_of(query).state[: printed.count(",") + 1].tolist()
        rows.append(compare(subject, printed, values, "", {figure: query}))
    return rows


def _conditions() -> list[Claim]:
    quadratic, saturated = read_scenario(BASE), read_scenario(SATURATED)
    at_zero = hypotheses.slope_at_zero(quadratic)
    sixth = hypotheses.hypotheses(saturated, saturated.get("Lambda") / saturated.get("mu"))[-1]
    evidence, point = Evidence(Study(read_scenario(BILINEAR))), endemic_of(BILINEAR)
    along = hypotheses.along_solution(evidence.times, hypotheses.ratios(evidence, point.state))
    failing = dict.fromkeys(condition.label[:4] for condition in along if not condition.holds)
    return [
        Claim(
            "Quadratic treatment",
            "Meets H1 to H6",
            f"T′(0) = {at_zero.left:g}",
            agrees_if(at_zero.holds, Verdict.QUALIFIED),
            "H5 asks for T′ > 0 at I = 0 too. The proofs do not need that.",
            {"See the checklist": in_checklist(BASE, "karaoglu")},
        ),
        Claim(
            "Saturated treatment",
            "An example of the model, which assumes H6",
            f"T(I)/I = {sixth.left:.3g} against T′(I) = {sixth.right:.3g} at I = Λ/μ",
            agrees_if(sixth.holds),
            "H6 needs treatment per head to rise with I. Here it falls, so the theorems do not "
            "cover this example.",
            {"Counter-example": in_checklist(SATURATED, "karaoglu")},
        ),
        Claim(
            "Theorem 5 in Figures 4 and 5",
            "Stable by conditions (18) to (20)",
            f"{'Stable' if point.stable else 'Unstable'}; failing on some days: "
            f"{', '.join(failing) or 'none'}",
            agrees_if(all_hold(*along), Verdict.QUALIFIED),
            "The eigenvalues confirm local stability. The conditions are only sufficient, and "
            "do not hold all along this solution.",
            {"See the checklist": in_checklist(BILINEAR, "karaoglu")},
        ),
    ]


def _follows(query: str, accurate: float) -> bool:
    try:
        simulation = simulate(read_scenario(query))
    except SolveError:
        return False
    return not simulation.failure and abs(simulation.final("I") / accurate - 1) <= CLOSE


def _scheme() -> Claim:
    short = f"{BILINEAR}&days={_TRIAL_DAYS}"
    links = {f"Step {step}": f"{short}&method=pece&step={step}" for step in (0.5, 0.1)}
    accurate = value_on(short, "I", _TRIAL_DAYS)
    works = {label: _follows(query, accurate) for label, query in links.items()}
    return Claim(
        "Adams–Bashforth–Moulton",
        "Used for the figures; no step is given",
        "; ".join(f"{label} {'works' if good else 'fails'}" for label, good in works.items()),
        agrees_if(all(works.values()), Verdict.QUALIFIED),
        "The bilinear example is stiff, so at α = 0.9 this explicit scheme needs a small step.",
        links,
    )


def claims() -> list[Claim]:
    return [*_values(), *_conditions(), _scheme()]
