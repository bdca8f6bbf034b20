"""What a lesson's task can ask about a scenario."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.batches.metrics import METRICS, endemic_level
from analysis.chance.dying_out import dying_out
from analysis.chance.outbreaks import LARGEST_SEED, Draw, draw_outbreaks
from analysis.fitting.examples import EXAMPLES
from analysis.fitting.observations import Window, align, read_target
from analysis.fitting.problem import FitProblem
from analysis.fitting.report import pooled_error
from analysis.outcomes import Outcomes, outcomes, overload
from analysis.schemes.trials import scheme_error
from analysis.simulation import simulate
from analysis.study import Study
from casedata import extract_series, read_table
from models.declaration.model import Model
from models.limits import MOST_RUNS
from models.numbers import read_number
from models.scenario.link import read_count, read_option, split_query
from models.scenario.spans import quantities, read_key

PageKeys = Mapping[str, str]  # those of the lesson's start, which a student cannot change


class Measure(NamedTuple):
    label: str
    of: Callable[[Study, PageKeys], float]


def _outcome(name: str) -> Measure:
    def of(study: Study, _: PageKeys) -> float:
        value = getattr(outcomes(study), name)
        return math.nan if value is None else float(value)

    return Measure(METRICS[name].label, of)


def _days_over_capacity(study: Study, keys: PageKeys) -> float:
    return overload(study.simulation, read_number(keys.get("capacity", ""), "capacity"))[0]


def _change_days(study: Study, _: PageKeys) -> float:
    scenario = study.scenario
    edges = np.append(scenario.schedule[0], math.inf).clip(max=scenario.days)
    return float(
        sum(days for t, days in zip(edges, np.diff(edges), strict=False) if scenario.changes_at(t))
    )


def _change_factor(study: Study, _: PageKeys) -> float:
    scenario = study.scenario
    usual = np.array(scenario.values)
    return round(float((scenario.schedule[1][:, usual > 0] / usual[usual > 0]).min(initial=1)), 12)


def _change_effort(study: Study, _: PageKeys) -> float:
    scenario = study.scenario
    (breaks, rows), usual = scenario.schedule, np.array(scenario.values)
    lengths = np.diff(np.append(breaks, math.inf).clip(max=scenario.days))
    return float(lengths @ ((1 - rows[:, usual > 0] / usual[usual > 0]) ** 2).sum(axis=1))


def _scheme_error(study: Study, _: PageKeys) -> float:
    scenario = study.scenario
    if scenario.method == "auto":
        return math.nan
    run = study.simulation
    run.require_complete()
    return 100 * scheme_error(run, simulate(replace(scenario, method="auto", step=None)))


def _fit_error(study: Study, keys: PageKeys) -> float:
    scenario = study.scenario
    example = EXAMPLES[read_option(keys.get("fit.data", ""), "fit.data", EXAMPLES)]
    table, settings = read_table(example.table()), example.settings
    matched = [
        (read_target(key, scenario.model, "fit.observe"), extract_series(table, column))
        for key, column in split_query(settings["observe"])
    ]
    problem = FitProblem(scenario, align(matched, Window(settings["start"]), {}))
    return 100 * pooled_error(problem, problem.means_at({}))


def _dies_out(study: Study, keys: PageKeys) -> float:
    """Of the outbreaks that Explore draws at the lesson's start."""
    usual = Draw()
    runs = read_count(keys.get("explore.runs", str(usual.runs)), "explore.runs", 1, MOST_RUNS)
    seed = read_count(keys.get("explore.seed", str(usual.seed)), "explore.seed", 0, LARGEST_SEED)
    early = dying_out(study.simulation, draw_outbreaks(study.scenario, Draw(runs, seed)))
    return 100 * early.died.sum() / runs if early else math.nan


MEASURES = {name: _outcome(name) for name in Outcomes._fields} | {
    "endemic": Measure(
        "Endemic level",
        lambda study, _: endemic_level(study.equilibria, study.scenario.model),
    ),
    "settles": Measure("Stable equilibria", lambda study, _: len(study.equilibria.stable)),
    "days_over_capacity": Measure("Days over the capacity", _days_over_capacity),
    "change_days": Measure("Days of intervention", _change_days),
    "change_factor": Measure("Lowest factor of an intervention", _change_factor),
    "change_effort": Measure("Effort of the interventions", _change_effort),
    "scheme_error": Measure("The scheme's error (%)", _scheme_error),
    "dies_out": Measure("Outbreaks that die out early (%)", _dies_out),
    "fit_error": Measure("Typical error (%)", _fit_error),
}


def read_measure(name: str, model: Model) -> Measure:
    """One of MEASURES, or the value of a parameter."""
    if name in MEASURES:
        return MEASURES[name]
    key = read_key(read_option(name, "measure", [*MEASURES, *quantities(model)]), model, "measure")
    return Measure(quantities(model)[key].symbol, lambda study, _: study.scenario.get(key))
