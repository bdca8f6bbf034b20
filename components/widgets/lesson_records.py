"""A student's answers, which their own browser keeps. See assets/lesson_records.js."""

from collections.abc import Sequence
from dataclasses import dataclass

from components.widgets.base import Widget


@dataclass(eq=False, kw_only=True)
class LessonRecord(Widget):
    """Draws nothing. It keeps the first answer, and the latest settings that solved the task."""

    lesson: str
    title: str
    question: str
    answer: str
    isRight: bool
    solution: str  # empty while the task is not solved


@dataclass(eq=False)
class LessonMark(Widget):
    """Says whether this lesson was begun or solved."""

    lesson: str


@dataclass(eq=False)
class LessonSummary(Widget):
    """The answers to these lessons, and a file of them to hand in."""

    lessons: Sequence[str]
