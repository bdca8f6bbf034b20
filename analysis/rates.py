"""A scenario's flows and Jacobian at given states, and whether they change with time."""

import numpy as np

from models.declaration.model import Model
from models.limits import MOST_DAYS
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from solvers.arrays import Flags, Floats
from solvers.intervals import vary_with_time
from solvers.program import tabulate

A_TRACE = 1e-150


def flow_rates(scenario: Scenario, times: Floats, states: Floats) -> tuple[Floats, Floats]:
    """Each flow's rate by time, and its derivative by each compartment."""
    states = np.ascontiguousarray(states)
    return tabulate(scenario.model.flow_program, times, states, scenario.constants_over(times))


def with_a_trace_of_infection(model: Model, states: Floats) -> Floats:
    """Where to take slopes: max(0, I) and if(I > 0, …) have the one that matters just above 0."""
    if not model.switching_flows:
        return states
    traced = states.copy()
    traced[:, model.infected] = np.maximum(states[:, model.infected], A_TRACE)
    return traced


def linearisations(model: Model, constants: Floats, states: Floats) -> tuple[Floats, Floats]:
    """The right-hand side and its Jacobian at t = 0, for each row of constants and states."""
    size, states, times = len(model.names), np.ascontiguousarray(states), np.zeros(len(states))
    rates, slopes = tabulate(model.resting_program, times, states, constants)
    if model.switching_flows:
        traced = with_a_trace_of_infection(model, states)
        slopes = tabulate(model.resting_program, times, traced, constants)[1]
    # S I / N has no slope in an empty group that others infect. A newcomer is infected at once,
    # so the slopes that matter are those with a few infected in it.
    if not np.abs(slopes).max(initial=0) < 1e50:
        singular = ~(np.abs(slopes).max(axis=(1, 2)) < 1e50)
        near, times, constants = states[singular], times[singular], constants[singular]
        sick, few = near[:, model.infected], 1e-7 * near.max(axis=1, keepdims=True).clip(1e-30)
        near[:, model.infected] = np.maximum(sick, A_TRACE)
        limits = tabulate(model.resting_program, times, near, constants)[0]
        rates[singular] = np.where(np.isnan(rates[singular]), limits, rates[singular])
        near[:, model.infected] = np.maximum(sick, few)
        slopes[singular] = tabulate(model.resting_program, times, near, constants)[1]
    return rates[:, :size], slopes[:, :size]


def members_depending_on_time(ensemble: Ensemble) -> Flags:
    """Before any change."""
    model = ensemble.scenario.model
    if not model.uses_time:
        return np.zeros(len(ensemble), dtype=bool)
    return vary_with_time(model.flow_program, ensemble.constants, float(MOST_DAYS)) > 0


def depends_on_time(scenario: Scenario) -> bool:
    return scenario.model.uses_time and bool(members_depending_on_time(Ensemble.of(scenario))[0])
