"""The `fit` command."""

import argparse
import json
import math
import sys
from typing import Any

from analysis.fitting.losses import LOSSES, SQUARES
from analysis.fitting.memory import Contender, MemoryTest, compare_orders
from analysis.fitting.observations import Window, align, read_target
from analysis.fitting.problem import FitProblem
from analysis.fitting.report import Fit, fit
from analysis.fitting.search import MOST_STARTS, USUAL_STARTS
from analysis.fitting.suggestions import read_bounds, read_free_key, usual_bounds, usual_free
from analysis.progress import Progress
from models.errors import InputError
from models.numbers import quoted, read_number
from models.scenario.link import read_count, write_scenario
from models.scenario.scenario import Scenario
from models.scenario.spans import Span
from service.commands.read import add_reading_options, as_typed, read_series
from service.commands.scenario import add_scenario_arguments, read_scenario_arguments


def _pairs(words: list[str], option: str, example: str) -> dict[str, str]:
    pairs = [as_typed(word).partition("=") for word in words]
    for key, equals, _ in pairs:
        if not equals:
            raise InputError(
                f"--{option} takes words such as {example}, not {quoted(key)}.", option
            )
    if len({key for key, _, _ in pairs}) < len(pairs):
        raise InputError(f"--{option} names the same thing twice.", option)
    return {key.strip(): text.strip() for key, _, text in pairs}


def _free(
    arguments: argparse.Namespace, scenario: Scenario, population: float | None
) -> dict[str, Span]:
    """By the names that the user typed."""
    model = scenario.model
    typed = as_typed(arguments.free or "").replace(",", " ").split() or usual_free(model)
    names = {read_free_key(name, model, "--free"): name for name in typed}
    spans = {key: usual_bounds(scenario, key, population) for key in names}
    for name, text in _pairs(arguments.bounds, "bounds", "gamma=0.1:1").items():
        key, (low, _, high) = read_free_key(name, model, "--bounds"), text.partition(":")
        if key not in spans:
            raise InputError(f"--bounds names {key}, which --free does not.", "bounds")
        spans[key] = read_bounds(key, low, high, model, "bounds")
    return {names[key]: span for key, span in spans.items()}


def _describe(found: Fit, problem: FitProblem, names: list[str]) -> dict[str, Any]:
    estimates = dict(zip(names, found.estimates, strict=True))
    series = zip(problem.observations, found.curves, strict=True)
    return {
        "parameters": {name: estimate.value for name, estimate in estimates.items()},
        "rmse": {one.target.key: curve.rmse for one, curve in series},
        "query": write_scenario(found.scenario),
        "intervals": {name: [estimate.low, estimate.high] for name, estimate in estimates.items()},
        "pooled_error": found.pooled_error,
        "aicc": found.aicc,
        "dispersion": found.dispersion,
        "points": len(problem.values),
        "start": str(problem.data.clock.zero),
        "starts": found.starts,
        "starts_agreeing": found.agreeing,
        "warnings": list(found.warnings),
    }


def _describe_memory(test: MemoryTest) -> dict[str, Any]:
    def row(one: Contender) -> dict[str, Any]:
        return {
            "operator": one.operator,
            "alpha": one.scenario.alpha,
            "interval": one.interval,
            "aicc": one.aicc,
            "pooled_error": one.error,
            "held_out_error": one.held_out_error if math.isfinite(one.held_out_error) else None,
            "query": write_scenario(one.scenario),
        }

    return {
        "verdict": test.verdict,
        "reason": " ".join([test.reason, *test.caveats]),
        "held_out_days": test.held_out_days,
        "fits": [row(one) for one in (test.plain, *test.with_memory)],
    }


def _run(arguments: argparse.Namespace) -> None:
    scenario = read_scenario_arguments(arguments)
    columns = _pairs(arguments.observe, "observe", "I=in_bed")
    targets = [read_target(key, scenario.model, "observe") for key in columns]
    reported = {
        key: read_number(text, "reported", 1e-9, 1, f"The reporting fraction of {key}")
        for key, text in _pairs(arguments.reported, "reported", "I=0.3").items()
    }
    if unknown := sorted(reported.keys() - columns.keys()):
        raise InputError(f"--reported names {unknown[0]}, which --observe does not.", "reported")
    population, held_out = (
        None if text is None else read_number(text, option, 1e-9)
        for text, option in (
            (arguments.population, "--population"),
            (arguments.hold_out, "--hold-out"),
        )
    )
    starts = read_count(arguments.starts, "--starts", 1, MOST_STARTS)
    free = _free(arguments, scenario, population)
    series, notes = read_series(arguments, [column or None for column in columns.values()])
    window = Window(arguments.start, arguments.until, arguments.time_unit)
    data = align(list(zip(targets, series, strict=True)), window, reported)
    problem = FitProblem(scenario, data, tuple(free.values()), arguments.loss, population)
    answer = _describe(fit(problem, starts, Progress()), problem, list(free))
    if arguments.memory:
        answer["memory"] = _describe_memory(compare_orders(problem, starts, held_out, Progress()))
    print(json.dumps(answer, indent=2, allow_nan=False))
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def register(subparsers: Any) -> None:
    summary = "fit a scenario to a case-data file, and print the result as JSON"
    parser = subparsers.add_parser("fit", help=summary, description=summary)
    add = parser.add_argument
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    add("file", metavar="FILE", help="a CSV, TSV or xlsx file")
    add_scenario_arguments(parser)
    add("--observe", metavar="X=COLUMN", required=True, **several,
        help="X is a compartment, or total. or new. before one, infections or deaths")  # fmt: skip
    add("--free", metavar="KEYS", help="such as beta,gamma,init.E,alpha,reported.I")
    add("--bounds", metavar="KEY=LOW:HIGH", help="in place of the suggested bounds", **several)
    add("--reported", metavar="X=FRACTION", help="the share that a column counts", **several)
    add("--start", metavar="DATE", default="", help="day 0 (the first row)")
    add("--until", metavar="DATE", default="", help="the last date to use (the last row)")
    add("--time-unit", metavar="DAYS", default="", help="days in one unit of numeric times (1)")
    add("--population", metavar="N", help="the susceptibles on day 0 are all the rest")
    add("--loss", choices=LOSSES, default=SQUARES, help="the measure of misfit (%(default)s)")
    add(
        "--starts",
        metavar="N",
        default=str(USUAL_STARTS),
        help="starts of the search (%(default)s)",
    )
    add("--memory", action="store_true", help="also test no memory against a free alpha")
    add("--hold-out", metavar="DAYS", help="the last days that --memory predicts (a fifth)")
    add_reading_options(parser)
    parser.set_defaults(run=_run)
