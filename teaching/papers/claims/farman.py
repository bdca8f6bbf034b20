"""Farman et al.'s claims. The paper prints no parameter values, so these are at ours."""

import numpy as np

from analysis.simulation import simulate
from models.errors import SolveError
from models.scenario.link import read_scenario
from teaching.papers.claims.claim import Claim, Verdict, agrees_if

BASE = "model=seiqrpd"
_ITERATIONS = 40


def _iteration_error(query: str, days: int) -> float:
    """The largest error in I as a share of its peak; infinite if the iterates overflow."""
    accurate = simulate(read_scenario(f"{BASE}&days={days}")).series("I")
    try:
        iterate = simulate(read_scenario(query))
    except SolveError:
        return np.inf
    if iterate.failure:
        return np.inf
    return float(np.abs(iterate.series("I") - accurate).max() / accurate.max())


def _iteration() -> Claim:
    links, outcomes, errors = {}, [], []
    for days in (20, 50):
        query = f"{BASE}&days={days}&method=sumudu&iterations={_ITERATIONS}"
        error = _iteration_error(query, days)
        links[f"To day {days}"] = query
        errors.append(error)
        outcome = f"are within {100 * error:.2g}%" if error < 1 else "diverge"
        outcomes.append(f"{outcome} to day {days}")
    return Claim(
        "The iteration (10)",
        "Converges to the solution",
        f"{_ITERATIONS} iterates {', and '.join(outcomes)}",
        agrees_if(max(errors) < 1e-2, Verdict.QUALIFIED),
        "A given number of iterates can be trusted on a limited window only.",
        links,
    )


def claims() -> list[Claim]:
    S = simulate(read_scenario(BASE)).series("S")
    shape = Claim(
        "Figure 1",
        "S falls steeply, then levels off near 0",
        f"S ends at {S[-1] / S[0]:.1%} of its start",
        Verdict.QUALIFIED,
        "The paper gives no parameter values, starts or incidence functions. Ours are "
        "illustrative, so only shapes can be compared.",
        {"Open our values": f"{BASE}&explore.show=S"},
    )
    return [shape, _iteration()]
