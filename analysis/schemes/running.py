"""Runs a scenario with one of the papers' schemes, and says what went wrong if anything did."""

from itertools import islice

import numpy as np

from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.declaration.units import at
from models.formula.assembler import assemble
from models.formula.expression import substitute
from models.scenario.methods import METHODS, step_of
from models.scenario.scenario import Scenario
from solvers.program import tabulate
from solvers.schemes.grid import GridSolution
from solvers.schemes.nsfd import Flows, nsfd
from solvers.schemes.pece import pece
from solvers.schemes.sumudu import sumudu_iterates, trusted_until
from solvers.schemes.toufik_atangana import toufik_atangana

_REMEDY = "The default solver (method=auto) has no such trouble."
_LAGGED_TOTAL = "lagged N"  # no formula can hold this name


@model_cache(32)
def _split_flows(model: Model) -> Flows:
    meanings = model.meanings(everyone=_LAGGED_TOTAL)
    rates = [substitute(flow.formula, meanings) for flow in model.flows]
    program = assemble(rates, (*model.names, _LAGGED_TOTAL), model.constants)
    # Row i has compartment i empty, to see which flows vanish with it.
    size = len(model.names)
    states = (1 - np.eye(size, size + 1)) * np.linspace(1.1, 2.3, size + 1)
    constants = np.full((size, len(model.constants)), 0.37)
    emptied = tabulate(program, np.ones(size), states, constants)[0]
    implicit = (model.stoichiometry < 0) | ((model.stoichiometry > 0) & (emptied == 0))
    totals = np.array([model.counted("infection"), model.counted("death")], float)
    return Flows(
        program, np.vstack([model.stoichiometry, totals]), np.vstack([implicit, 0 * totals])
    )


def run_scheme(scenario: Scenario) -> tuple[GridSolution, str, tuple[str, ...]]:
    """The solution, why it ends early if it does, and warnings about the rest."""
    problem, step, warnings = scenario.problem(), step_of(scenario), []
    period = scenario.model.period
    if scenario.method == "pece":
        solution = pece(problem, step)
    elif scenario.method == "toufik-atangana":
        solution = toufik_atangana(problem, step)
    elif scenario.method == "sumudu":
        wanted = scenario.iterations
        solution, following = islice(sumudu_iterates(problem, step), wanted - 1, wanted + 1)
        if (trusted := trusted_until(solution, following)) < solution.end:
            warnings.append(
                f"Iterate {wanted} can be trusted only up to {period} {trusted:.4g}: after that, "
                f"one more iteration still changes it. {_REMEDY}"
            )
    else:
        as_printed = scenario.method == "nsfd-printed"
        solution = nsfd(problem, step, _split_flows(scenario.model), as_printed)
        if as_printed and scenario.has_memory:
            warnings.append(
                "As printed, this scheme lacks the initial-value term, so people vanish at any "
                f"step size and it does not solve the Caputo model. {_REMEDY}"
            )

    method, failure = METHODS[scenario.method], ""
    if solution.end < scenario.days:
        failure = (
            f"This scheme blows up after {period} {solution.end:.4g}: {method.weakness}. {_REMEDY}"
        )
    states = solution.values[:, : len(scenario.start)]
    negative = np.argwhere(states < -1e-12 * np.maximum.accumulate(np.abs(states)))
    if len(negative) and not failure:
        row, column = negative[0]
        warnings.append(
            f"This scheme makes {scenario.model.names[column]} negative "
            f"{at(scenario.model, format(solution.times[row], '.4g'))}: "
            f"{method.weakness}. {_REMEDY}"
        )
    return solution, failure, tuple(warnings)
