"""The best plan: descents from several starts, each checked by the default solver."""

import math
from typing import Any, NamedTuple

import numpy as np

from analysis.planning.descent import creep, descend
from analysis.planning.question import FORMULA, Plan, Question, judge
from analysis.planning.transcription import Transcription
from analysis.progress import Progress
from analysis.simulation import simulate
from models.declaration.units import at
from models.errors import SolveError
from solvers.arrays import Floats

KEPT = 5e-4  # the share by which a plan may pass a limit or the budget
AGREEMENT = 1e-3  # between the mesh and the default solver; the cost's own error is far smaller
MOST_MESHES = 5


class OutOfReachError(SolveError):
    """No plan was found that keeps the limits."""


class Search(NamedTuple):
    best: Plan
    costs: tuple[float, ...]  # from each start that kept the limits


def positions_of(question: Question, plan: Plan) -> Floats:
    """For a start. The plan may have other periods, or fewer controls."""
    values = question.usual.repeat(question.periods, axis=1)
    keys = [control.key for control in question.controls]
    middles = (np.arange(question.periods) + 0.5) / question.periods
    for one in plan.schedules:
        values[keys.index(one.key)] = np.array(one.values)[(middles * len(one.values)).astype(int)]
    return question.position_of(values)


def usual_starts(question: Question) -> list[Floats]:
    """Suppressing an outbreak and letting it through are often separate optima."""
    idle, strongest = question.position_of(question.usual), question.position_of(question.strongest)
    share = (np.arange(question.periods) + 0.5) / question.periods
    strengths: list[Any] = [np.full(question.periods, level) for level in (0.5, 0.0, 1.0)]
    if question.periods > 1:
        strengths += [1.0 * (share < 0.3), 1.0 * (share > 0.15) * (1 - share)]
    starts = []
    for strength in strengths:
        start = idle + strength * (strongest - idle)
        effort = question.effort(question.values_at(start), question.scenario.days)[0]
        starts.append(idle + (start - idle) * min(1.0, math.sqrt(question.budget / (effort or 1))))
    return starts


def improve(question: Question, positions: Floats, is_cautious: bool = False) -> Plan:
    """A local optimum. The mesh is refined until the default solver agrees with it."""
    limits = np.array([most for _, most in question.limits], dtype=float)
    aims, halvings, last_gap = limits, 0, math.inf
    schedules = question.schedules(positions)
    run = simulate(question.planned(schedules))
    plans = [judge(question, schedules, run)]
    if is_cautious:
        positions = creep(Transcription(question, run), positions, limits)
    for _ in range(MOST_MESHES):
        found = descend(Transcription(question, run, halvings), positions, aims)
        schedules = question.schedules(found.positions)
        reached = simulate(question.planned(schedules))
        if reached.failure or not math.isfinite(found.cost):
            halvings += 1
            continue
        positions, run = found.positions, reached
        plans.append(plan := judge(question, schedules, run))
        ratios = np.maximum(plan.highest, 1e-9 * limits) / found.highest
        is_tight = np.maximum(plan.highest, found.highest) > (1 - KEPT) * aims
        miss = float(np.abs(ratios[is_tight] - 1).max(initial=0))
        gap = max(abs(found.cost - plan.cost) / (abs(plan.cost) or 1), miss / 10)
        if AGREEMENT < gap < last_gap / 2:  # a finer mesh does not help where a run is chaotic
            aims, halvings, last_gap = limits, halvings + 1, gap
        elif found.is_feasible and (
            plan.excess(question) > KEPT or (aims is limits and miss > KEPT)
        ):
            aims = limits / np.where(is_tight, ratios, 1)  # by as much as the mesh misses the peak
        else:
            break
    return min(plans, key=lambda plan: _rank(question, plan))


def _rank(question: Question, plan: Plan) -> tuple[float, float]:
    return max(plan.excess(question), KEPT), plan.cost


def _why_out_of_reach(question: Question, nearest: Plan) -> str:
    scenario, model = question.scenario, question.scenario.model
    least = question.effort(
        question.values_at(question.position_of(question.usual)), scenario.days
    )[0]
    if least > question.budget:
        return (
            f"The bounds leave out the sliders' values, so even the least effort is {least:.4g}, "
            "which is above the budget."
        )
    for (name, most), highest in zip(question.limits, nearest.highest, strict=True):
        if (start := scenario.get(f"init.{name}")) > most * (1 + KEPT):
            return f"No plan can keep {name} below {most:.6g}, because it starts at {start:.6g}."
        if highest > most * (1 + KEPT):
            run = simulate(question.planned(nearest.schedules))
            when = at(model, float(f"{run.solution.peak(model.members[name])[0]:.3g}"))
            return (
                f"No plan was found that keeps {name} below {most:.6g}: with the best one it still "
                f"reaches {highest:.6g} {when}. "
                "Widen the bounds, add a control, or raise the limit."
            )
    return "No plan was found within the budget."


def search(question: Question, progress: Progress, starts: list[Floats] | None = None) -> Search:
    question.check()
    attempts, plans, failures = (
        [(start, False) for start in starts or usual_starts(question)],
        [],
        [],
    )
    if not starts and question.minimise == FORMULA:
        attempts.append(
            (question.position_of(question.strongest).repeat(question.periods, axis=1), True)
        )
    for done, attempt in enumerate(attempts, 1):
        try:
            plans.append(improve(question, *attempt))
        except SolveError as error:
            if error.field == "cost":
                raise
            failures.append(error)
        progress.report(done / len(attempts))
    if not plans:
        raise SolveError(
            f"No plan within these bounds can be solved. {failures[0].message}", "control"
        )
    best = min(plans, key=lambda plan: _rank(question, plan))
    if best.excess(question) > KEPT:
        raise OutOfReachError(_why_out_of_reach(question, best), "limit")
    return Search(best, tuple(plan.cost for plan in plans if plan.excess(question) <= KEPT))
