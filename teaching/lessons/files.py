"""Reads lesson files: ours, and a lecturer's own."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from models.declaration.model import Model
from models.errors import InputError
from models.scenario.link import read_option, scenario_from, split_query
from models.scenario.view_names import VIEW_NAMES
from models.text_files import read_text_file
from models.toml_checks import checked, read_toml
from teaching.lessons.lesson import Check, Lesson, Prediction, Task
from teaching.lessons.measures import read_measure

BUILT_IN_FOLDER = Path(__file__).parent / "builtin"
LARGEST_LESSON = 200_000  # bytes
VIEWS = tuple(name for name in VIEW_NAMES if name not in ("editor", "learn"))

_TOP = dict.fromkeys(["title", "text", "summary", "start", "view"], str) | {
    "prediction": dict,
    "task": dict,
}
_PREDICTION = {"question": str, "options": list, "answer": float, "explanation": str}
_TASK = dict.fromkeys(["text", "hint", "solution", "conclusion"], str) | {
    "may_change": list,
    "checks": list,
}
_CHECK = {"measure": str, "at_least": float, "at_most": float, "goal": str}


def _texts(values: list[Any], name: str) -> list[str]:
    if not values or not all(isinstance(value, str) for value in values):
        raise InputError(f"{name} must be a list of texts in quotes.")
    return values


def _prediction(table: Any) -> Prediction:
    given = checked(table, _PREDICTION | {"before": str}, "The prediction", *_PREDICTION)
    if given["answer"] not in range(1, len(_texts(given["options"], "options")) + 1):
        raise InputError("answer must be the position of one of the options, counting from 1.")
    before = split_query(given.get("before", ""))
    return Prediction(**given | {"answer": int(given["answer"]), "before": before})


def _check(table: Any, model: Model) -> Check:
    given = checked(table, _CHECK, "A check", "measure")
    if "at_least" not in given and "at_most" not in given:
        raise InputError("A check needs at_least, at_most or both.")
    return Check(**given | {"measure": read_measure(given["measure"], model)})


def _task(table: Any, model: Model) -> Task:
    given = checked(table, _TASK, "The task", "text", "may_change", "solution", "checks")
    if not given["checks"]:
        raise InputError("The task has no checks.")
    _texts(given["may_change"], "may_change")
    checks = [_check(one, model) for one in given["checks"]]
    return Task(**given | {"checks": checks, "solution": split_query(given["solution"])})


def read_lesson(path: Path) -> Lesson:
    try:
        document = read_toml(read_text_file(path, "lesson", LARGEST_LESSON), "lesson")
        top = checked(document, _TOP, "The lesson", "title", "text", "start", "prediction", "task")
        start = split_query(top["start"])
        view = top.get("view", dict(start).get("view", VIEWS[0]))
        lesson = Lesson(
            top["title"],
            top["text"],
            tuple(pair for pair in start if not re.fullmatch(r"view|mode|learn\..*", pair[0])),
            read_option(view, "view", VIEWS),
            _prediction(top["prediction"]),
            _task(top["task"], scenario_from(start).model),
            top.get("summary", top["text"]),
        )
        _ = lesson.solution, scenario_from(lesson.opening)
    except InputError as error:
        raise InputError(f"{path}: {error.message}") from None
    return lesson


def read_folder(folder: Path) -> dict[str, Lesson]:
    """By file name, in its order. A leading number, as in 2-flatten.toml, is no part of the key."""
    if not folder.is_dir():
        raise InputError(f"The folder of lessons, {folder}, does not exist.")
    paths = [path for path in folder.glob("*.toml") if not path.name.startswith(".")]
    paths.sort(key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(9), path.stem))
    lessons = {re.sub(r"^\d+-", "", path.stem): read_lesson(path) for path in paths}
    if len(lessons) < len(paths):
        raise InputError(f"Two lessons in {folder} have the same name after their numbers.")
    return lessons


@cache
def all_lessons(own_folder: Path | None) -> dict[str, Lesson]:
    """A lecturer's lesson replaces ours of the same name."""
    return read_folder(BUILT_IN_FOLDER) | (read_folder(own_folder) if own_folder else {})
