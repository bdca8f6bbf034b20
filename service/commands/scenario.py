"""The `simulate` and `analyse` commands."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from models.declaration.packing import LARGEST_MODEL_FILE, pack
from models.errors import InputError
from models.scenario.link import require_values, scenario_from, split_query
from models.scenario.scenario import Scenario
from models.text_files import read_text_file
from service.results import analysis_of, as_csv, time_courses


def read_scenario_arguments(arguments: argparse.Namespace) -> Scenario:
    pairs = split_query(arguments.scenario)
    if arguments.model_file:
        if dict(pairs).get("model", "custom") != "custom" or "def" in dict(pairs):
            raise InputError("Give the model in the scenario or with --model-file, not both.")
        pairs += (
            ("def", pack(read_text_file(arguments.model_file, "model file", LARGEST_MODEL_FILE))),
        )
    scenario = scenario_from(pairs)
    require_values(scenario)
    return scenario


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", nargs="?", default="", help="a query string or a whole link")
    parser.add_argument("--model-file", type=Path, help="a model file (TOML), or its equations")


def _simulate(arguments: argparse.Namespace) -> None:
    courses = time_courses(read_scenario_arguments(arguments))
    print(as_csv(courses), end="")
    for note in courses["notes"]:
        print(f"Note: {note}", file=sys.stderr)


def _analyse(arguments: argparse.Namespace) -> None:
    print(json.dumps(analysis_of(read_scenario_arguments(arguments)), indent=2))


def register(subparsers: Any) -> None:
    for name, run, summary in (
        ("simulate", _simulate, "print the time courses as CSV"),
        ("analyse", _analyse, "print R0, the equilibria and the peak as JSON"),
    ):
        parser = subparsers.add_parser(name, help=summary, description=summary)
        add_scenario_arguments(parser)
        parser.set_defaults(run=run)
