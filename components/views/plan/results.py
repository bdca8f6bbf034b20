"""Searches, kept under all that decides them."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from analysis.planning.goals import Goal
from analysis.progress import Progress
from components.page.state import Page
from models.scenario.link import write_scenario

Result = TypeVar("Result")


def result_of(page: Page, goal: Goal, compute: Callable[[Goal, Progress], Result]) -> Result:
    """Putting a plan on the timeline changes no search."""
    goal = replace(goal, scenario=goal.question.idle)
    settings = [value for name, value in vars(goal).items() if name != "scenario"]
    key = f"{compute.__name__} {write_scenario(goal.scenario)} {settings}"
    return page.tasks.result(key, lambda progress: compute(goal, progress))
