"""The people whom differing orders create or lose.

A flow is remembered with one weight where it leaves and with another where it enters, so what
arrives is not what left (Dokoumetzidis, Magin and Macheras, 2010).
"""

import numpy as np

from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.formula.expression import signed_sum
from models.scenario.scenario import Scenario
from solvers.program import Program
from solvers.radau.solution import solve


def crossing_flows(scenario: Scenario) -> tuple[int, ...]:
    """Those between compartments of different orders."""
    if scenario.common_order is not None:
        return ()
    order = dict(zip(scenario.model.names, scenario.orders, strict=True))
    flows = enumerate(scenario.model.flows)
    return tuple(
        k for k, f in flows if f.source and f.target and order[f.source] != order[f.target]
    )


@model_cache(32)
def _program(model: Model, flows: tuple[int, ...]) -> Program:
    """With a total for each compartment: what these flows have brought it, under its own order."""
    effects = model.stoichiometry * np.isin(np.arange(len(model.flows)), flows)
    totals = [signed_sum(row, model.unfolding.rates) for row in effects.tolist()]
    return model.program_with(totals, range(len(totals)))


def created_by(scenario: Scenario, t: float) -> float:
    """Up to time t; negative for a loss. NaN if that cannot be solved."""
    model, flows = scenario.model, crossing_flows(scenario)
    if not flows:
        return 0.0
    problem, size = scenario.problem(), len(model.unfolding.states)
    start = np.append(problem.start[:size], np.zeros(len(model.names)))
    problem = problem._replace(program=_program(model, flows), start=start, horizon=t)
    solution = solve(problem, budget=model.step_budget)
    if not solution.steps or solution.end < t:
        return np.nan
    return float(solution.at(np.array([t]))[0, size:].sum())
