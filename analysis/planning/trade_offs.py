"""What effort buys: along one goal's dial, and by each combination of the controls."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from analysis.planning.goals import CAPACITY, TIMING, Goal
from analysis.planning.question import Control, Plan, judge
from analysis.planning.search import OutOfReachError
from analysis.progress import Progress
from models.declaration.model import TOTALS
from models.errors import InputError, SolveError

POINTS = 10
MOST_COMBINED = 4
ALIKE = 2e-3  # efforts and totals this close count as equal: the search is no more exact


def _dials(goal: Goal) -> list[float]:
    """From a gentle plan to the strongest."""
    question, days = goal.question, goal.scenario.days
    shares = np.arange(1, POINTS + 1) / POINTS
    if goal.kind == TIMING:
        dials = 0.99 * days * shares**1.5
    elif goal.kind == CAPACITY:
        strongest = question.schedules(question.position_of(question.strongest))
        highest, lowest = judge(question, ()).peak, judge(question, strongest).peak
        dials = highest + (1.01 * lowest - highest) * (1 - (1 - shares) ** 1.5)
    else:
        dials = question.effort(question.strongest, days)[0] * shares**2
    return list(dict.fromkeys(float(f"{dial:.3g}") for dial in dials if dial > 0))


def frontier(goal: Goal, progress: Progress) -> list[tuple[float, Plan]]:
    """The best plan for each of several settings of the dial."""
    goal.question.check()
    dials, found = _dials(goal), list[tuple[float, Plan]]()
    for k, dial in enumerate(dials):
        part, near = progress.part(k / len(dials), (k + 1) / len(dials)), [p for _, p in found[-1:]]
        with suppress(SolveError):
            found.append((dial, replace(goal, dial=dial).solve(part, near).best))
    return found


class Strategy(NamedTuple):
    controls: tuple[Control, ...]
    plan: Plan | None  # None if these controls cannot meet the goal
    averted: float = 0.0  # infections
    ratio: float | None = None  # effort for each further infection averted, unless it is dominated
    dominated: str = ""  # "strictly", or "by a mix"


def ranked(strategies: list[Strategy]) -> list[Strategy]:
    """By effort, with incremental ratios along the efficient frontier from doing nothing."""
    points = {k: (one.plan.effort, one.averted) for k, one in enumerate(strategies) if one.plan}
    spend, gain = (
        ALIKE * max((abs(p[axis]) for p in points.values()), default=0) for axis in (0, 1)
    )
    marks: dict[int, str] = {}
    chain: list[tuple[int, float, float]] = [(-1, 0.0, 0.0)]  # a place, its effort and its gain

    def ratio(cheaper: tuple[int, float, float], dearer: tuple[int, float, float]) -> float:
        return max(dearer[1] - cheaper[1], 0) / (dearer[2] - cheaper[2])

    order = sorted(points, key=lambda k: (points[k][0], len(strategies[k].controls)))
    for k in order:
        effort, averted = points[k]
        is_beaten = any(e <= effort + spend and a > averted + gain for e, a in points.values())
        if is_beaten or averted <= chain[-1][2] + gain:
            marks[k] = "strictly"
            continue
        while len(chain) > 1 and ratio(chain[-2], chain[-1]) > ratio(
            chain[-1], (k, effort, averted)
        ):
            marks[chain.pop()[0]] = "by a mix"
        chain.append((k, effort, averted))
    ratios = {dearer[0]: ratio(cheaper, dearer) for cheaper, dearer in pairwise(chain)}
    judged = [
        strategies[k]._replace(ratio=ratios.get(k), dominated=marks.get(k, "")) for k in order
    ]
    return judged + [one for one in strategies if one.plan is None]


def strategies(goal: Goal, progress: Progress) -> list[Strategy]:
    """The best plan of each combination. With a budget, each control brings its share of it."""
    count = len(goal.controls)
    if count > MOST_COMBINED:
        raise InputError(
            f"At most {MOST_COMBINED} controls can be combined in every way; remove some."
        )
    goal.question.check()
    goal, found = replace(goal, scenario=goal.question.idle), []
    idle = judge(goal.question, ())
    subsets = [one for size in range(1, count + 1) for one in combinations(goal.controls, size)]
    for k, controls in enumerate(subsets):
        dial = goal.dial * len(controls) / count if goal.kind in TOTALS else goal.dial
        part = progress.part(k / len(subsets), (k + 1) / len(subsets))
        try:
            plan = replace(goal, controls=controls, dial=dial).solve(part).best
            found.append(Strategy(controls, plan, idle.infections - plan.infections))
        except OutOfReachError:
            found.append(Strategy(controls, None))
    return ranked(found)
