"""Formulas with lags, evaluated along a solution or linearised at rest."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.formula.assembler import assemble, calculator, name_lags
from models.formula.expression import Expression
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.problem import Solution
from solvers.program import Program, tabulate, tabulate_values


class _Probe(NamedTuple):
    program: Program  # its inputs are the unfolded states, then the lagged values
    components: list[int]  # of the lagged values
    lags_from: Callable[[Floats], Floats]  # rows of constants


@model_cache(64)
def _probe(model: Model, formulas: tuple[Expression, ...]) -> _Probe:
    outputs, lagged = name_lags(formulas, model.names) if model.has_lags else (formulas, {})
    states, constants = model.unfolding.states, model.unfolding.constants
    return _Probe(
        assemble(outputs, (*states, *lagged), constants, is_sparse=model.is_sparse),
        [model.names.index(name) for name, _ in lagged.values()],
        calculator([lag for _, lag in lagged.values()], constants),
    )


def along(
    scenario: Scenario, solution: Solution, formulas: tuple[Expression, ...], times: Floats,
    values: Floats | None = None,
) -> Floats:  # fmt: skip
    """Each expanded formula by time. `values` are the solution's at those times, if at hand."""
    probe, unfolding = _probe(scenario.model, formulas), scenario.model.unfolding
    constants = scenario.constants_over(times if scenario.changes else times[:1])
    constants = unfolding.constants_from(constants)
    inputs = solution.at(times) if values is None else values  # the totals in it are not read
    if probe.components:
        columns = [inputs[:, : len(unfolding.states)]]
        for k, lags in zip(probe.components, probe.lags_from(constants).T, strict=True):
            then = times - lags
            columns.append(np.where(then < 0, scenario.start[k], solution.at(then.clip(0))[:, k]))
        inputs = np.column_stack(columns)
    return tabulate_values(probe.program, times, np.ascontiguousarray(inputs), constants)


def lagged_slopes(model: Model, constants: Floats, states: Floats) -> tuple[Floats, Floats]:
    """At rest in each unfolded state: each lag's length, and the Jacobian's part that has it."""
    count, size = states.shape
    if not model.has_lags:
        return np.empty((count, 0)), np.empty((count, 0, size, size))
    probe = _probe(model, tuple(model.unfolding.equations))
    inputs = np.ascontiguousarray(np.hstack([states, states[:, probe.components]]))
    slopes = np.nan_to_num(tabulate(probe.program, np.zeros(count), inputs, constants)[1])
    jacobians = np.zeros((count, len(probe.components), size, size))
    for k, component in enumerate(probe.components):
        jacobians[:, k, :, component] = slopes[:, :, size + k].clip(-1e100, 1e100)
    return probe.lags_from(constants), jacobians
