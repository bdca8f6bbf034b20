"""The `lessons` command: checks a folder of lessons before a class meets them."""

import argparse
from pathlib import Path
from typing import Any

from analysis.study import Study
from models.errors import InputError
from teaching.lessons.files import BUILT_IN_FOLDER, read_folder


def _run(arguments: argparse.Namespace) -> None:
    lessons = read_folder(arguments.folder)
    if not lessons:
        raise InputError(f"{arguments.folder} holds no .toml file.")
    for key, lesson in lessons.items():
        marks = lesson.mark(Study(lesson.solution))
        if marks.tampered:
            raise InputError(
                f"{key}: its solution changes {marks.tampered[0]}, which may_change lacks."
            )
        for check, value, passed in zip(
            lesson.task.checks, marks.values, marks.passed, strict=True
        ):
            if not passed:
                raise InputError(
                    f"{key}: its solution fails the check on “{check.measure.label}”, with "
                    f"{value:.6g}."
                )
        if lesson.mark(Study(lesson.scenario)).solved:
            raise InputError(f"{key}: its task is already solved at the start.")
        print(f"{key}: the solution solves the task.")


def register(subparsers: Any) -> None:
    summary = "check that each lesson of a folder opens, and that its task can be solved"
    parser = subparsers.add_parser("lessons", help=summary, description=summary)
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=BUILT_IN_FOLDER,
        help="by default, the built-in ones",
    )
    parser.set_defaults(run=_run)
