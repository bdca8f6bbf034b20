"""The `plan` command."""

import argparse
import json
import sys
from typing import Any

from analysis.progress import Progress
from models.declaration.model import Model
from models.errors import InputError
from models.limits import MOST_PERIODS, USUAL_PERIODS
from models.numbers import quoted, read_number
from models.scenario.changes import read_changeable_key
from models.scenario.link import read_count, read_option, valid_range, write_scenario
from service.commands.scenario import add_scenario_arguments, read_scenario_arguments


def _read_control(text: str, model: Model) -> tuple[str, float, float]:
    key, _, bounds = (part.strip() for part in text.partition("="))
    if bounds.count(":") != 1:
        raise InputError(
            f"--control must be KEY=LOW:HIGH, as in beta=0.001:0.003, not {quoted(text)}."
        )
    key = read_changeable_key(key, model, "--control")
    low, high = (
        read_number(part, "--control", *valid_range(model, f"p.{key}"), f"The {end} bound of {key}")
        for part, end in zip(bounds.split(":"), ("low", "high"), strict=True)
    )
    return key, low, high


def _read_limits(texts: list[str], model: Model) -> dict[str, float]:
    limits: dict[str, float] = {}
    for text in texts:
        name, sign, most = (part.strip() for part in text.partition("="))
        if not sign:
            raise InputError(f"--limit must be X=MOST, as in I=100, not {quoted(text)}.")
        read_option(name, "--limit", model.members)
        value = read_number(most, "--limit", 1e-100, name=f"The limit on {name}")
        limits[name] = min(value, limits.get(name, value))
    return limits


def _plan(arguments: argparse.Namespace) -> None:
    # Imported here, so that the other commands start without SciPy's optimisers.
    from analysis.planning.caveats import beyond_the_horizon
    from analysis.planning.question import FORMULA, Control, Question
    from analysis.planning.search import search

    scenario = read_scenario_arguments(arguments)
    model = scenario.model
    question = Question(
        scenario,
        tuple(Control(*_read_control(text, model)) for text in arguments.control),
        read_count(arguments.periods, "--periods", 1, MOST_PERIODS),
        FORMULA,
        arguments.cost,
        tuple(_read_limits(arguments.limit, model).items()),
    )
    best = search(question, Progress()).best
    # By the names that the caller used.
    names = [text.partition("=")[0].strip() for text in arguments.control]
    result = {
        "cost": best.cost,
        "schedule": {name: one.values for name, one in zip(names, best.schedules, strict=True)},
        "query": write_scenario(question.planned(best.schedules)),
    }
    print(json.dumps(result, indent=2))
    if warning := beyond_the_horizon(question, best):
        print(f"Note: {warning}", file=sys.stderr)


def register(subparsers: Any) -> None:
    summary = "print the schedule of controls that minimises a cost, as JSON"
    parser = subparsers.add_parser("plan", help=summary, description=summary)
    add_scenario_arguments(parser)
    parser.add_argument(
        "--control", action="extend", nargs="+", required=True, metavar="KEY=LOW:HIGH",
        help="a parameter and its bounds; may repeat",
    )  # fmt: skip
    parser.add_argument(
        "--cost", required=True, metavar="FORMULA", help="its integral is minimised"
    )
    parser.add_argument(
        "--periods", default=str(USUAL_PERIODS), metavar="N", help="equal periods (%(default)s)"
    )
    parser.add_argument(
        "--limit", action="extend", nargs="+", default=[], metavar="X=MOST",
        help="the most that a compartment may hold; may repeat",
    )  # fmt: skip
    parser.set_defaults(run=_plan)
