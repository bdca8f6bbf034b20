"""How the papers' schemes fare on a scenario, against the default solver."""

import math
import timeit
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from analysis.simulation import Simulation, simulate
from models.errors import SolveError
from models.scenario.methods import DEFAULT_STEPS, METHODS, require_a_plain_model
from models.scenario.scenario import Scenario
from solvers.schemes.grid import GridSolution
from solvers.schemes.sumudu import sumudu_iterates, trusted_until

STEP_COUNTS = (75, 150, 300, DEFAULT_STEPS, 1200, 2400)


class Trial(NamedTuple):
    step: float
    seconds: float
    error: float  # NaN where the scheme blew up
    simulation: Simulation | None


def fitting_schemes(scenario: Scenario) -> list[str]:
    require_a_plain_model(scenario)
    fits = (
        k for k, m in METHODS.items() if scenario.operator in m.operators or not scenario.has_memory
    )
    return [key for key in fits if key != "auto"]


def scheme_error(simulation: Simulation, accurate: Simulation) -> float:
    """The error is the largest over all compartments, each relative to its largest value.

    It is taken at the coarsest grid's times, which every finer grid shares.
    """
    times, size = (
        np.linspace(0, accurate.scenario.days, STEP_COUNTS[0] + 1)[1:],
        len(accurate.scenario.start),
    )
    missed = np.abs(simulation.solution.at(times) - accurate.solution.at(times)).max(axis=0)
    return float((missed / (np.abs(accurate.values).max(axis=0) + 1e-300))[:size].max())


def trial(accurate: Simulation, method: str, steps: int) -> Trial:
    scenario = replace(accurate.scenario, method=method, step=accurate.scenario.days / steps)
    simulation, seconds, error = None, math.nan, math.nan
    with suppress(SolveError):
        simulation = simulate(scenario)
    if simulation is not None and not simulation.failure:
        # Timed afresh, since the first run may have loaded the compiled code.
        seconds = min(timeit.repeat(lambda: simulate(scenario), number=1, repeat=2))
        error = scheme_error(simulation, accurate)
    return Trial(scenario.days / steps, seconds, error, simulation)


def successive_iterates(scenario: Scenario) -> tuple[dict[int, GridSolution], float]:
    """A few Sumudu iterates up to the scenario's own, and how long the last can be trusted."""
    last = scenario.iterations
    stream = sumudu_iterates(scenario.problem(), scenario.days / DEFAULT_STEPS)
    iterates = list(islice(stream, last + 1))
    shown = sorted({max(1, round(last * share)) for share in (0.05, 0.1, 0.25, 0.5, 1)})
    return {m: iterates[m - 1] for m in shown}, trusted_until(*iterates[-2:])
