"""The JSON that the `fit` command prints."""

import math
from typing import Any

from analysis.fitting.guided import Assumptions, Guided, Wave
from analysis.fitting.observations import NEW, TOTAL, Observation
from analysis.fitting.problem import FitProblem
from analysis.fitting.report import Fit
from analysis.fitting.verdict import Contender, MemoryTest
from models.scenario.link import write_scenario


def _compared(one: Observation) -> str:
    is_new = one.is_differenced and one.target.kind == TOTAL
    return one.target._replace(kind=NEW).key if is_new else one.target.key


def describe(found: Fit, problem: FitProblem, names: list[str]) -> dict[str, Any]:
    estimates = dict(zip(names, found.estimates, strict=True))
    series = zip(problem.observations, found.curves, strict=True)
    return {
        "parameters": {name: estimate.value for name, estimate in estimates.items()},
        "rmse": {_compared(one): curve.rmse for one, curve in series},
        "query": write_scenario(found.scenario),
        "r0": found.r0,
        "rt_end": found.rt_end,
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


def describe_memory(test: MemoryTest) -> dict[str, Any]:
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
        "reason": test.reason,
        "held_out_days": test.held_out_days,
        "fits": [row(one) for one in (test.plain, *test.with_memory)],
        "tail": row(test.tail) | {"tail": test.tail.tail} if test.tail else None,
        "rival": row(test.rival) if test.rival else None,
    }


def describe_guided(guided: Guided, wave: Wave, assumed: Assumptions) -> dict[str, Any]:
    one, clock = wave.data.observations[0], wave.data.clock
    return describe(guided.fit, guided.problem, guided.problem.keys) | {
        "r0_interval": guided.r0_interval,
        "until": wave.window.until,
        "observe": {one.target.key: one.column},
        "assumed": {
            "population": assumed.population,
            "infectious_days": assumed.infectious_days,
            "share": assumed.share_for(one.target),
        },
        "changes": [
            {"date": clock.spell(change.start), "factor": change.amount}
            for change in guided.fit.scenario.changes
        ],
    }
