"""A scenario as the tables from which random runs are made."""

import math
from collections.abc import Sequence

import numpy as np

from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.declaration.stays import STAGES, Wait
from models.formula.assembler import assemble
from models.formula.expression import multiply
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.chance.network import FIRST_COUNT, NO_STAY, OUTSIDE, Network, Table
from solvers.chance.runs import Experiment
from solvers.program import Program
from solvers.stays import stage_weights, tail_modes


@model_cache(32)
def _program(model: Model) -> tuple[Program, int]:
    """Of the flows' rates and then the stays' paces, with the first row that depends on a count."""
    loads = [f"the load of stay {k}" for k in range(len(model.waits))]
    rates = list(model.written_rates)
    for wait, load in zip(model.waits, loads, strict=True):
        rates[wait.flow] = multiply(wait.pace, load)
    # Given as parameters, the counts get no derivatives, and the rows in t come last.
    names = ["the outside", *model.names, *loads, *model.constants]
    program = assemble([*rates, *(wait.pace for wait in model.waits)], (), names)
    moving = set(range(FIRST_COUNT, FIRST_COUNT + len(model.names) + len(loads)))
    untimed = program.code[: program.fixed_rows]
    for _, target, left, right in untimed.tolist():
        if left in moving or right in moving:
            moving.add(target)
    moves = np.isin(untimed[:, 1], list(moving))
    code = np.vstack([untimed[~moves], untimed[moves], program.code[program.fixed_rows :]])
    return program._replace(code=code), int((~moves).sum())


def _table(rows: Sequence[Sequence[int]], columns: int) -> Table:
    return np.array(rows, dtype=np.uint32).reshape(-1, columns)


@model_cache(32)
def _flows(model: Model) -> Table:
    outputs = _program(model)[0].outputs.tolist()
    cells = {name: k for k, name in enumerate(model.names, FIRST_COUNT)}
    stays = {model.names[wait.compartment]: k for k, wait in enumerate(model.waits)}
    paces = {wait.flow: k for k, wait in enumerate(model.waits, len(model.flows))}
    rows = []
    for k, flow in enumerate(model.flows):
        ends = flow.source or "", flow.target or ""
        rows.append(
            [
                *(cells.get(end, OUTSIDE) for end in ends),
                outputs[k],
                outputs[paces.get(k, k)],
                *(stays.get(end, NO_STAY) for end in ends),
            ]
        )
    return _table(rows, 6)


def _parts(scenario: Scenario, wait: Wait) -> Floats:
    """The rows SHARE and SPEED."""
    kind, shape = wait.stay
    value = scenario.get(f"p.{shape}") if isinstance(shape, str) else shape
    if kind == STAGES:
        weights = stage_weights(np.array([value]), math.ceil(value))[0]
        speeds = np.full(weights.size, value)
    else:
        weights, speeds = tail_modes(value)
        likeliest = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
        weights, speeds = weights[likeliest], speeds[likeliest]
    left = np.cumsum(weights[::-1])[::-1]
    return np.array([np.divide(weights, left, out=np.ones(left.size), where=left > 0), speeds])


def whole_start(scenario: Scenario) -> Floats:
    """Without the rounding errors of a formula or of a group's share."""
    start = np.array(scenario.start)
    return np.where(np.isclose(start, start.round(), rtol=1e-12, atol=0), start.round(), start)


def experiment_of(
    scenario: Scenario, names: Sequence[str], times: Floats, may_leap: bool = True
) -> Experiment:
    """It records these of the model's `members`. The last time is the horizon."""
    model = scenario.model
    program, count_row = _program(model)
    parts, stays, first = [_parts(scenario, wait) for wait in model.waits], [], 0
    for k, (wait, own) in enumerate(zip(model.waits, parts, strict=True)):
        load, last = FIRST_COUNT + len(model.names) + k, first + own.shape[1] - 1
        stays.append([wait.flow, load, first, last, wait.stay.kind == STAGES])
        first = last + 1
    # A compartment's groups stand side by side.
    members = (model.members[name] for name in (model.watch, *names))
    sums = [[FIRST_COUNT + own[0], FIRST_COUNT + own[-1] + 1] for own in members]
    network = Network(
        program.code, count_row, program.fixed_rows, len(model.names) + len(stays), _flows(model),
        _table(stays, 5), np.hstack([np.empty((2, 0)), *parts]), _table(sums, 2),
        np.append(times, np.inf),
    )  # fmt: skip
    breaks = scenario.schedule[0]
    constants = scenario.constants_over(breaks)
    return Experiment(
        network, program.registers, whole_start(scenario), breaks, constants, may_leap
    )
