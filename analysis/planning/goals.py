"""The goals that the page offers, and all that it says about the best plan for one."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from analysis.planning.caveats import a_week_late, beyond_the_horizon, with_more_transmission
from analysis.planning.question import EFFORT, FORMULA, Control, Plan, Question, judge
from analysis.planning.search import KEPT, Search, positions_of, search, usual_starts
from analysis.planning.timing import best_timing
from analysis.progress import Progress
from models.declaration.model import TOTALS
from models.errors import InputError, SolveError
from models.scenario.scenario import Scenario

CAPACITY, TIMING = "capacity", "timing"
KINDS = (CAPACITY, *TOTALS, TIMING, FORMULA)


@dataclass(frozen=True)
class Goal:
    scenario: Scenario
    controls: tuple[Control, ...]
    periods: int
    kind: str
    dial: float  # the capacity, the budget of effort, or the fixed length; 0 with a formula
    harm: str = "peak"  # what the timing lowers
    formula: str = ""

    @property
    def question(self) -> Question:
        asked = Question(self.scenario, self.controls, self.periods, EFFORT)
        if self.kind == CAPACITY:
            # Just below it, so that even what the search may pass its limit by stays within.
            return replace(asked, limits=((self.scenario.model.watch, (1 - KEPT) * self.dial),))
        if self.kind in TOTALS:
            return replace(asked, minimise=self.kind, budget=(1 - KEPT) * self.dial)
        return (
            replace(asked, minimise=FORMULA, formula=self.formula)
            if self.kind == FORMULA
            else asked
        )

    @property
    def measure(self) -> str:
        """The field of a plan that is traded against effort."""
        return {CAPACITY: "peak", TIMING: self.harm}.get(self.kind, self.kind)

    def solve(self, progress: Progress, near: Sequence[Plan] = ()) -> Search:
        """Plans `near` the answer spare most of the starts."""
        question = self.question
        if self.kind != FORMULA and not self.dial > 0:
            name = {CAPACITY: "capacity", TIMING: "length"}.get(self.kind, "budget")
            raise InputError(f"The {name} must be above 0.")
        if self.kind == TIMING:
            return best_timing(question, self.dial, self.harm, progress)
        starts = [positions_of(question, plan) for plan in near]
        return search(question, progress, starts + usual_starts(question)[:1] if near else None)


class Report(NamedTuple):
    search: Search
    idle: Plan
    constant: Plan | None  # None if no constant effort meets the goal
    late: Plan | None  # these are None where they do not apply or cannot be solved
    faster: Plan | None
    forgetful: Plan | None  # made without memory, and judged with it
    warning: str


def report_on(goal: Goal, progress: Progress) -> Report:
    question = goal.question
    found = goal.solve(progress.part(0, 0.65))
    constant = late = faster = forgetful = None
    with suppress(SolveError):
        if goal.kind == TIMING:  # the same effort, spread over the whole time
            share = math.sqrt(goal.dial / goal.scenario.days)
            values = question.usual + share * (question.strongest - question.usual)
            constant = judge(question, question.schedules(question.position_of(values)))
        else:
            constant = replace(goal, periods=1).solve(progress.part(0.65, 0.8)).best
    with suppress(SolveError):
        late = a_week_late(question, found.best)
    with suppress(SolveError):
        faster = with_more_transmission(question, found.best)
    if goal.scenario.has_memory:
        with suppress(SolveError):
            ordinary = replace(goal, scenario=goal.scenario.without_memory())
            forgetful = judge(
                question, ordinary.solve(progress.part(0.8, 1), [found.best]).best.schedules
            )
    warning = beyond_the_horizon(question, found.best)
    return Report(found, judge(question, ()), constant, late, faster, forgetful, warning)
