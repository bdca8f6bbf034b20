"""The Lessons section: the list, and a lesson beside the live view that it is about."""

import math

from components.page import BASELINE, Page, Setting, counted
from components.parts.deferred import deferred
from components.views.compare import view as compare
from components.views.dynamics import view as dynamics
from components.views.explore import view as explore
from components.views.fit import view as fit
from components.views.sensitivity import view as sensitivity
from components.widgets import ui
from components.widgets.ui import Child, Node, el, number
from models.scenario.link import join_query, read_option, write_scenario
from service.settings import current_settings
from teaching.lessons.files import all_lessons
from teaching.lessons.lesson import Check, Lesson

LESSON, GUESS = "learn.lesson", "learn.guess"
_VIEWS = {module.VIEW.key: module.VIEW for module in (explore, compare, dynamics, sensitivity, fit)}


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
    own = [
        (BASELINE, write_scenario(lesson.scenario)),
        ("view", "learn"),
        (LESSON, key),
        (GUESS, guess),
    ]
    return join_query([*lesson.start, *own])


def _list() -> Node:
    entries = (
        el(
            "li",
            "card",
            ui.scenario_link(lesson.title, lesson_query(key)),
            ui.hint(lesson.text),
        )
        for key, lesson in _lessons().items()
    )
    return el(
        "div",
        "",
        el(
            "p",
            "",
            "Each lesson sets a scenario, asks what you expect, and gives you a task. Opening "
            "one moves the sliders. ",
            el("TourButton"),
        ),
        el("ol", "lesson-list", *entries),
    )


def _prediction(lesson: Lesson, guess: int) -> list[Child]:
    question, options, answer, explanation = lesson.prediction
    if not 0 < guess <= len(options):
        choices = (ui.button(text, {GUESS: str(k)}) for k, text in enumerate(options, 1))
        return [el("p", "", lesson.text), el("h3", "", question), el("div", "choices", *choices)]
    verdict = (
        "Right. " if guess == answer else f"Not quite: the answer is “{options[answer - 1]}”. "
    )
    return [
        ui.fold("The situation", el("p", "", lesson.text)),
        el("h3", "", question),
        el("p", "", el("strong", "", verdict), explanation, id="explanation", role="status"),
    ]


def _check_row(check: Check, value: float, passed: bool) -> Node:
    low, high = (
        number(end) if math.isfinite(end) else "" for end in (check.at_least, check.at_most)
    )
    wanted = f"{low} to {high}" if low and high else f"at least {low}" if low else f"at most {high}"
    now = "none yet" if math.isnan(value) else number(value)
    mark = el("span", "verdict good", "Met") if passed else el("span", "verdict differs", "Not yet")
    return el("li", "", mark, f" {check.measure.label}: {now} (needs {wanted})")


def _task(page: Page, key: str) -> list[Child]:
    lesson, keys = _lessons()[key], list(_lessons())
    task, marks = lesson.task, lesson.mark(page.scenario)
    rows = (_check_row(*row) for row in zip(task.checks, marks.values, marks.passed, strict=True))
    status: Child = None
    if marks.tampered:
        status = ui.notice(
            f"This task leaves {', '.join(marks.tampered)} as it was. Put that back, or start "
            "again."
        )
    elif marks.solved:
        status = el("p", "solved", el("strong", "", "Solved. "), task.conclusion)
    following = keys[keys.index(key) + 1 :]
    return [
        el("h3", "", "Your task"),
        el("p", "", task.text),
        el("ul", "checks", *rows),
        el("div", "", status, id="marks", aria_live="polite"),
        ui.fold("A hint", el("p", "", task.hint)) if task.hint and not marks.solved else None,
        ui.toolbar(
            ui.scenario_link("Start again", lesson_query(key, page[GUESS]), "button"),
            ui.scenario_link("Next lesson", lesson_query(following[0]), "button")
            if following
            else None,
        ),
    ]


def render(page: Page) -> Node:
    key = page[LESSON]
    if not key:
        return _list()
    lesson, guess = _lessons()[key], page.count(GUESS)
    card = el(
        "section",
        "card lesson",
        el("h2", "", lesson.title),
        *_prediction(lesson, guess),
        *(_task(page, key) if guess else ()),
        ui.toolbar(ui.button("All lessons", {LESSON: None})),
    )
    shown = deferred(page, "lesson", "", lambda: [_VIEWS[lesson.view].render(page)])
    return el("div", "in-lesson", card, shown)
