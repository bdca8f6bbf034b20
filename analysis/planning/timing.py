"""The best time for the controls to be at full strength for a fixed while."""

import math
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize_scalar

from analysis.planning.question import Plan, Question, judge
from analysis.planning.search import Search
from analysis.progress import Progress
from models.errors import InputError, SolveError

TRIAL_STARTS = 61


def best_timing(question: Question, length: float, harm: str, progress: Progress) -> Search:
    """`harm` is a field of a plan. One number is free, so all its range is scanned first."""
    question.check()
    latest, strongest = question.scenario.days - length, question.position_of(question.strongest)
    if not 0 < length <= question.scenario.days:
        raise InputError(
            f"The length must be above 0, and at most the horizon of {question.scenario.days:g}."
        )

    def plan_from(start: float) -> Plan:
        plan = judge(question, question.schedules(strongest, start, round(start + length, 9)))
        return plan._replace(cost=getattr(plan, harm))

    def harm_from(start: float) -> float:
        with suppress(SolveError):
            return plan_from(start).cost
        return math.inf

    # Closer together early on, where a brief wave in a long horizon is.
    trials = np.union1d(
        *(latest * np.linspace(0, 1, TRIAL_STARTS // 2 + 1) ** power for power in (1, 4))
    )
    harms = []
    for done, start in enumerate(trials.tolist(), 1):
        harms.append(harm_from(start))
        progress.report(0.8 * done / len(trials))
    k = int(np.argmin(harms))
    best, around = float(trials[k]), (trials[max(k - 1, 0)], trials[min(k + 1, len(trials) - 1)])
    if latest > 0 and math.isfinite(harms[k]):
        with np.errstate(all="ignore"):
            found = minimize_scalar(harm_from, bounds=around, options={"xatol": 1e-5 * latest})
        best = float(found.x) if found.fun < harms[k] else best
    plan = plan_from(min(float(f"{best:.4g}"), latest))
    return Search(plan, (plan.cost,))
