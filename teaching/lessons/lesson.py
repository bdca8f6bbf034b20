"""A lesson: a scenario, a prediction, and a task that is checked against the live result."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from analysis.study import Study
from models.errors import SolveError
from models.scenario.changes import READERS
from models.scenario.link import Pairs, scenario_from, scenario_pairs
from models.scenario.scenario import Scenario
from teaching.lessons.measures import Measure


class Prediction(NamedTuple):
    question: str
    options: list[str]
    answer: int  # its position, from 1
    explanation: str
    before: Pairs = ()  # in place of the start's until the answer, which the start would give away


class Check(NamedTuple):
    measure: Measure
    at_least: float = -math.inf
    at_most: float = math.inf
    goal: str = ""  # in words, with {} for the present value


class Task(NamedTuple):
    text: str
    may_change: list[str]  # link keys; `change.KEY` for the interventions on KEY
    checks: list[Check]
    solution: Pairs  # in place of the start's
    hint: str = ""
    conclusion: str = ""


class Marks(NamedTuple):
    values: list[float]  # for each check; NaN where there is none
    passed: list[bool]
    tampered: list[str]  # keys that differ from the start although they may not

    @property
    def solved(self) -> bool:
        return all(self.passed) and not self.tampered


@dataclass(frozen=True, eq=False)
class Lesson:
    title: str
    text: str
    start: Pairs  # of a link, with any keys of the page
    view: str
    prediction: Prediction
    task: Task
    summary: str = ""  # for the list of lessons

    def _start_with(self, pairs: Pairs) -> Pairs:
        return (*(pair for pair in self.start if pair[0] not in dict(pairs)), *pairs)

    @property
    def opening(self) -> Pairs:
        """What is shown until the prediction is made."""
        return self._start_with(self.prediction.before)

    @property
    def scenario(self) -> Scenario:
        return scenario_from(self.start)

    @property
    def solution(self) -> Scenario:
        return scenario_from(self._start_with(self.task.solution))

    def mark(self, study: Study) -> Marks:
        scenario = study.scenario
        differing = set(scenario_pairs(scenario)) ^ set(scenario_pairs(self.scenario))
        keys = {
            f"change.{text.partition(',')[0]}" if key in READERS else key for key, text in differing
        }
        tampered = sorted(keys - set(self.task.may_change))
        if scenario.model.source != self.scenario.model.source:
            return Marks(
                [math.nan] * len(self.task.checks), [False] * len(self.task.checks), ["model"]
            )
        values = []
        for check in self.task.checks:
            try:
                values.append(check.measure.of(study, dict(self.start)))
            except SolveError:
                values.append(math.nan)
        pairs = zip(self.task.checks, values, strict=True)
        return Marks(values, [c.at_least <= value <= c.at_most for c, value in pairs], tampered)
