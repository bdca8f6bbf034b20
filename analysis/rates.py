"""A scenario's flows and Jacobian at given states, and the totals that its flows conserve."""

from functools import lru_cache

import numpy as np

from models.model import Model
from models.scenario import Scenario
from solvers.jit import Floats, Integers
from solvers.program import tabulate


def flow_rates(scenario: Scenario, times: Floats, states: Floats) -> tuple[Floats, Floats]:
    """Each flow's rate by time, and its derivative by each compartment."""
    states = np.ascontiguousarray(states)
    return tabulate(scenario.model.flow_program, times, states, scenario.parameters_over(times))


def linearisation(scenario: Scenario, state: Floats) -> tuple[Floats, Floats]:
    """The right-hand side at a state and its Jacobian, at t = 0 and before any change."""
    program, size = scenario.model.program, len(state)
    values, slopes = tabulate(program, np.zeros(1), np.array([state]), np.array([scenario.values]))
    return values[0, :size], slopes[0, :size]


def probe(scenario: Scenario, infected: bool = True) -> Floats:
    """The flows at unremarkable states, as rates[state, time, flow], before any change."""
    model = scenario.model
    times = np.array([0.0, 0.7, 37.3, 411.9, scenario.days])
    shares = np.outer([1e-3, 1.0], np.linspace(0.3, 0.7, len(model.names)))
    states = np.repeat(shares * (sum(scenario.start) or 1.0), len(times), axis=0)
    if not infected:
        states[:, model.infected] = 0
    parameters = np.tile(scenario.values, (len(states), 1))
    rates, _ = tabulate(model.flow_program, np.tile(times, 2), states, parameters)
    return np.nan_to_num(rates).reshape(2, len(times), -1)


def depends_on_time(scenario: Scenario) -> bool:
    rates = probe(scenario)
    return bool(np.any(rates != rates[:, :1]))


def conserved_totals(scenario: Scenario, infected: bool = True) -> tuple[Floats, Integers]:
    """Groups that no flow enters or leaves, as rows of 0 and 1, and a spare equation of each."""
    active = np.any(probe(scenario, infected) != 0, axis=(0, 1))
    return _closed_groups(scenario.model, tuple(active.tolist()))


@lru_cache(maxsize=256)
def _closed_groups(model: Model, active: tuple[bool, ...]) -> tuple[Floats, Integers]:
    groups: list[set[str | None]] = [{name} for name in (*model.names, None)]  # None is outside
    for flow, is_active in zip(model.flows, active, strict=True):
        if is_active:
            joined = [group for group in groups if group & {flow.source, flow.target}]
            groups = [group for group in groups if group not in joined] + [set().union(*joined)]
    closed = [[name in group for name in model.names] for group in groups if None not in group]
    spare = [
        min(np.flatnonzero(row).tolist(), key=lambda k: (k in model.infected, k)) for row in closed
    ]
    laws = np.array(closed, dtype=float).reshape(len(closed), len(model.names))
    return laws, np.array(spare, dtype=np.int64)
