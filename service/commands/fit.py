"""The `fit` command."""

import argparse
import json
from pathlib import Path
from typing import Any

from analysis.fitting.guided import (
    CLOSED,
    INFECTIOUS_DAYS,
    Assumptions,
    choose_wave,
    guided_fit,
    read_changes,
    read_infectious_days,
)
from analysis.fitting.losses import LOSSES, SQUARES
from analysis.fitting.memory import compare_orders
from analysis.fitting.observations import Window, align, read_target, target_for, targets
from analysis.fitting.problem import FitProblem
from analysis.fitting.report import fit
from analysis.fitting.search import MOST_STARTS, USUAL_STARTS
from analysis.fitting.suggestions import (
    read_bounds,
    read_free_key,
    read_population,
    usual_bounds,
    usual_free,
)
from analysis.progress import Progress
from casedata.meanings import likeliest_column, meaning_of, population_in
from casedata.request import read_request
from models.errors import InputError
from models.limits import LARGEST_VALUE
from models.numbers import quoted, read_number
from models.scenario.link import read_count
from models.scenario.scenario import Scenario
from models.scenario.spans import Span
from service.commands.fit_answer import describe, describe_guided, describe_memory
from service.commands.read import FILE_HELP, Files, add_reading_options, as_typed
from service.commands.scenario import add_scenario_arguments, read_scenario_arguments

Outcome = tuple[dict[str, Any], FitProblem, Files]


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


def _number(text: str | None, option: str, high: float = LARGEST_VALUE) -> float | None:
    return None if text is None else read_number(text, option, 1e-9, high)


def _window(arguments: argparse.Namespace) -> Window:
    return Window(arguments.start, arguments.until, arguments.time_unit)


def _refuse(arguments: argparse.Namespace, options: tuple[str, ...], why: str) -> None:
    for option in options:
        if getattr(arguments, option):
            name = "A scenario" if option == "scenario" else "--" + option.replace("_", "-")
            raise InputError(f"{name} {why}.", option)


def _as_told(arguments: argparse.Namespace, starts: int) -> Outcome:
    _refuse(arguments, ("value", "infectious_days", "share", "changes"), "goes with --auto")
    if not arguments.observe:
        raise InputError("Give --observe TARGET=COLUMN, or --auto for a guided fit.", "observe")
    scenario = read_scenario_arguments(arguments)
    columns = _pairs(arguments.observe, "observe", "I=in_bed")
    wanted = [read_target(key, scenario.model, "observe") for key in columns]
    reported = {
        key: read_number(text, "reported", 1e-9, 1, f"The reporting fraction of {key}")
        for key, text in _pairs(arguments.reported, "reported", "I=0.3").items()
    }
    if unknown := sorted(reported.keys() - columns.keys()):
        raise InputError(f"--reported names {unknown[0]}, which --observe does not.", "reported")
    population = read_population(arguments.population, "--population")
    free = _free(arguments, scenario, population)
    requests = [read_request(text) for text in columns.values()]
    files = Files(arguments, requests)
    matched = list(zip(wanted, map(files.series, requests), strict=True))
    data = align(matched, _window(arguments), reported, scenario.model.period)
    data = data.by_increments() if arguments.increments else data
    problem = FitProblem(
        scenario, data, tuple(free.values()), arguments.loss or SQUARES, population
    )
    return describe(fit(problem, starts, Progress()), problem, list(free)), problem, files


def _guided(arguments: argparse.Namespace) -> Outcome:
    own_choices = ("scenario", "model_file", "free", "bounds", "reported", "loss")
    _refuse(arguments, own_choices, "does not go with --auto, which chooses the model and the fit")
    observed = _pairs(arguments.observe, "observe", "new.infections=cases")
    if len(observed) + bool(arguments.value) > 1:
        raise InputError("--auto fits one series; give one --observe, or --value.", "observe")
    key, column = next(iter(observed.items()), ("", as_typed(arguments.value or "")))
    request = read_request(column)
    files = Files(arguments, [request])
    table, rows = files.table(request.file), files.rows(request)
    series = files.series(request._replace(column=request.column or likeliest_column(table)))
    if not key:
        meaning = meaning_of(series, Path(request.file or arguments.file).name, rows)
        key = target_for(meaning, CLOSED.model)
        files.note(f'"{series.name}" was taken for: {targets(CLOSED.model)[key]}. '
                   "If that is wrong, give --observe TARGET=COLUMN.")  # fmt: skip
    population = read_population(arguments.population, "--population") or population_in(table, rows)
    if population is None:
        raise InputError("--auto needs --population, the number of people at risk.", "population")
    assumed = Assumptions(
        population,
        read_infectious_days(arguments.infectious_days or "", "--infectious-days"),
        _number(arguments.share, "--share", 1),
        read_changes(arguments.changes or "", "--changes"),
    )
    wave = choose_wave(read_target(key, CLOSED.model, "observe"), series, _window(arguments))
    guided = guided_fit(wave, assumed, Progress())
    return describe_guided(guided, wave, assumed), guided.problem, files


def _run(arguments: argparse.Namespace) -> None:
    starts = read_count(arguments.starts, "--starts", 1, MOST_STARTS)
    held_out = _number(arguments.hold_out, "--hold-out")
    answer, problem, files = _guided(arguments) if arguments.auto else _as_told(arguments, starts)
    if arguments.memory:
        answer["memory"] = describe_memory(compare_orders(problem, starts, held_out, Progress()))
    print(json.dumps(answer, indent=2, allow_nan=False))
    files.print_notes()


def register(subparsers: Any) -> None:
    summary = "fit a scenario to a case-data file, and print the result as JSON"
    parser = subparsers.add_parser("fit", help=summary, description=summary)
    add = parser.add_argument
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    add("file", metavar="FILE", help=FILE_HELP)
    add_scenario_arguments(parser)
    add("--observe", metavar="X=COLUMN", **several,
        help="X is a compartment or a named series; or total. or new. before a compartment, "
        "infections or deaths; "
        "COLUMN[LABEL=VALUE]@FILE has its own rows and file")  # fmt: skip
    add(
        "--free",
        metavar="KEYS",
        help="such as beta,gamma,init.E,alpha,reported.I,change.1,change.1.start",
    )
    add("--bounds", metavar="KEY=LOW:HIGH", help="in place of the suggested bounds", **several)
    add("--reported", metavar="X=FRACTION", help="the share that a column counts", **several)
    add("--start", metavar="DATE", default="", help="day 0 (the first row)")
    add("--until", metavar="DATE", default="", help="the last date to use (the last row)")
    add("--time-unit", metavar="DAYS", default="", help="days in one unit of numeric times")
    add("--population", metavar="N", default="", help="the susceptibles on day 0 are all the rest")
    add("--loss", choices=LOSSES, help=f"the measure of misfit ({SQUARES})")
    add("--increments", action="store_true", help="fit running totals by their increments")
    add(
        "--starts",
        metavar="N",
        default=str(USUAL_STARTS),
        help="starts of the search (%(default)s)",
    )
    add("--memory", action="store_true", help="also test no memory against a free alpha")
    add("--hold-out", metavar="DAYS", help="the last days that --memory predicts (a fifth)")
    add = parser.add_argument_group("the guided fit").add_argument
    add("--auto", action="store_true", help="choose the column, the wave and the model")
    add("--value", metavar="COLUMN", help="the column to fit (that of new cases)")
    add("--infectious-days", metavar="DAYS", help=f"the infectious period ({INFECTIOUS_DAYS:g})")
    add("--share", metavar="FRACTION", help="of all infections, that the column counts")
    add("--changes", metavar="N", help="of transmission (as many as the data support)")
    add_reading_options(parser)
    parser.set_defaults(run=_run)
