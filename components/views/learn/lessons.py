"""The Lessons section: the list, and a lesson beside the live view that it is about."""

import math
import re
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from components.page.edits import PRESET
from components.page.settings import Setting, counted
from components.page.state import BASELINE, Page
from components.page.view import view_named
from components.parts.deferred import deferred
from components.parts.differences import differences
from components.widgets import blocks
from components.widgets.base import Child, aria
from components.widgets.inputs import Button, ScenarioLink, TourButton
from components.widgets.lesson_records import LessonMark, LessonRecord, LessonSummary
from components.widgets.numbers import number
from models.scenario.link import join_query, read_option, scenario_from, write_scenario
from models.scenario.scenario import Scenario
from models.scenario.spans import quantities
from service.settings import current_settings
from teaching.lessons.files import all_lessons
from teaching.lessons.lesson import Check, Lesson

LESSON, GUESS = "learn.lesson", "learn.guess"


def _lessons() -> dict[str, Lesson]:
    return all_lessons(current_settings().lesson_folder)


SETTINGS = (
    Setting(
        LESSON, "", lambda text: text and read_option(text, LESSON, _lessons()), resets=(GUESS,)
    ),
    counted(GUESS, 0, 0, 99, "The answer"),
)


def lesson_query(key: str, guess: str = "0") -> str:
    lesson = _lessons()[key]
    start = lesson.opening if guess == "0" else lesson.start
    own = [
        (BASELINE, write_scenario(scenario_from(start))),
        ("view", "learn"),
        (LESSON, key),
        (GUESS, guess),
    ]
    return join_query([*start, *own])


def _list() -> Component:
    entries = (
        html.Li(
            [
                ScenarioLink(lesson.title, lesson_query(key)),
                LessonMark(key),
                blocks.hint(lesson.summary),
            ],
            className="card",
        )
        for key, lesson in _lessons().items()
    )
    return html.Div(
        [
            html.P(
                [
                    "Each lesson sets a scenario, asks what you expect, and gives you a task. "
                    "Opening one moves the sliders. ",
                    TourButton(),
                ]
            ),
            html.Ol(list(entries), className="lesson-list"),
            LessonSummary(list(_lessons())),
        ]
    )


def _prediction(lesson: Lesson, guess: int) -> list[Child]:
    question, options, answer, explanation, before = lesson.prediction
    if not 0 < guess <= len(options):
        start = {PRESET: write_scenario(lesson.scenario)} if before else {}
        choices = (Button(text, start | {GUESS: str(k)}) for k, text in enumerate(options, 1))
        return [
            html.P(lesson.text),
            html.H3(question),
            html.Div(list(choices), className="choices"),
        ]
    verdict = (
        "Right. " if guess == answer else f"Not quite: the answer is “{options[answer - 1]}”. "
    )
    return [
        blocks.fold("The situation", html.P(lesson.text)),
        html.H3(question),
        html.P([html.Strong(verdict), explanation], id="explanation", role="status"),
    ]


def _check_row(check: Check, value: float, passed: bool) -> Component:
    low, high = (
        number(end) if math.isfinite(end) else "" for end in (check.at_least, check.at_most)
    )
    wanted = (
        f"between {low} and {high}"
        if low and high
        else f"to {low} or more"
        if low
        else f"to {high} or less"
    )
    goal = check.goal or f"Bring “{check.measure.label}” {wanted}. It is now {{}}."
    if math.isnan(value):
        goal = (
            " ".join(part for part in re.split(r"(?<=\.) ", goal) if "{}" not in part)
            or check.measure.label
        )
    mark = (
        html.Span("Met", className="verdict good")
        if passed
        else html.Span("Not yet", className="verdict differs")
    )
    return html.Li([mark, " ", goal.replace("{}", number(value))])


def _settings_made(lesson: Lesson, scenario: Scenario) -> str:
    return "; ".join(differences(scenario, lesson.scenario)) or "As it started"


def has_readouts(page: Page) -> bool:
    """Before the prediction they could give its answer away."""
    return bool(page.count(GUESS)) and view_named(_lessons()[page[LESSON]].view).has_readouts(page)


def _task(page: Page, key: str) -> list[Child]:
    lesson, keys = _lessons()[key], list(_lessons())
    task, marks = lesson.task, lesson.mark(page.study)
    rows = (_check_row(*row) for row in zip(task.checks, marks.values, marks.passed, strict=True))
    status: Child = None
    if marks.tampered:
        known = quantities(page.scenario.model)
        tampered = ", ".join(
            known[key].symbol
            if key in known
            else "the interventions"
            if "change." in key
            else f"the {key}"
            for key in marks.tampered
        )
        status = blocks.notice(
            f"This task leaves {tampered} unchanged. Put that back, or start again."
        )
    elif marks.solved:
        status = html.P([html.Strong("Solved. "), task.conclusion], className="solved")
    following = keys[keys.index(key) + 1 :]
    question, options, answer = lesson.prediction[:3]
    guess = min(page.count(GUESS), len(options))
    record = LessonRecord(
        lesson=key,
        title=lesson.title,
        question=question,
        answer=options[guess - 1],
        isRight=guess == answer,
        solution=_settings_made(lesson, page.scenario) if marks.solved else "",
    )
    return [
        record,
        html.H3("Your task"),
        html.P(task.text),
        html.Ul(list(rows), className="checks"),
        html.Div(status, id="marks", **aria(live="polite")),
        blocks.fold("A hint", html.P(task.hint)) if task.hint and not marks.solved else None,
        blocks.toolbar(
            ScenarioLink("Start again", lesson_query(key, page[GUESS]), "button"),
            ScenarioLink("Next lesson", lesson_query(following[0]), "button")
            if following
            else None,
        ),
    ]


def render(page: Page) -> Component:
    key = page[LESSON]
    if not key:
        return _list()
    lesson, guess = _lessons()[key], page.count(GUESS)
    card = html.Section(
        [
            html.H2(lesson.title),
            *_prediction(lesson, guess),
            *(_task(page, key) if guess else ()),
            blocks.toolbar(Button("All lessons", {LESSON: None})),
        ],
        className="card lesson",
    )
    beside = replace(page, is_quiz=not guess)
    shown = deferred(page, "lesson", "", lambda: [view_named(lesson.view).render(beside)])
    return html.Div([card, shown], className="in-lesson")
