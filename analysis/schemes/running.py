"""Runs a scenario with one of the papers' schemes, and says what went wrong if anything did."""

from functools import lru_cache
from itertools import islice

import numpy as np

from models.declaration.model import Model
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


@lru_cache(maxsize=32)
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
    totals = np.array([[f.infection for f in model.flows], [f.death for f in model.flows]], float)
    return Flows(
        program, np.vstack([model.stoichiometry, totals]), np.vstack([implicit, 0 * totals])
    )


def run_scheme(scenario: Scenario) -> tuple[GridSolution, str, tuple[str, ...]]:
    """The solution, why it ends early if it does, and warnings about the rest."""
    problem, step, warnings = scenario.problem(), step_of(scenario), []
    if scenario.method == "pece":
        solution = pece(problem, step)
    elif scenario.method == "toufik-atangana":
        solution = toufik_atangana(problem, step)
    elif scenario.method == "sumudu":
        wanted = scenario.iterations
        solution, following = islice(sumudu_iterates(problem, step), wanted - 1, wanted + 1)
        if (trusted := trusted_until(solution, following)) < solution.end:
            warnings.append(
                f"Iterate {wanted} can be trusted only up to day {trusted:.4g}: after that, one "
                f"more iteration still changes it. {_REMEDY}"
            )
    else:
        as_printed = scenario.method == "nsfd-printed"
        solution = nsfd(problem, step, _split_flows(scenario.model), as_printed)
        if as_printed and scenario.alpha < 1:
            warnings.append(
                "As printed, this scheme lacks the initial-value term, so people vanish at any "
                f"step size and it does not solve the Caputo model. {_REMEDY}"
            )

    method, failure = METHODS[scenario.method], ""
    if solution.end < scenario.days:
        failure = f"This scheme blows up after day {solution.end:.4g}: {method.weakness}. {_REMEDY}"
    states = solution.values[:, : len(scenario.start)]
    negative = np.argwhere(states < -1e-12 * np.maximum.accumulate(np.abs(states)))
    if len(negative) and not failure:
        row, column = negative[0]
        warnings.append(
            f"This scheme makes {scenario.model.names[column]} negative on day "
            f"{solution.times[row]:.4g}: {method.weakness}. {_REMEDY}"
        )
    return solution, failure, tuple(warnings)
