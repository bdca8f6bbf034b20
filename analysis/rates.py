"""A scenario's flows and Jacobian at given states, and the totals that its flows conserve."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from models.ensemble import Ensemble
from models.limits import MOST_DAYS
from models.model import Model
from models.scenario import Scenario
from solvers.jit import Floats, Integers
from solvers.program import tabulate

_PROBE_TIMES = np.array([0.0, 0.7, 37.3, 411.9, MOST_DAYS - 0.1])


def flow_rates(scenario: Scenario, times: Floats, states: Floats) -> tuple[Floats, Floats]:
    """Each flow's rate by time, and its derivative by each compartment."""
    states = np.ascontiguousarray(states)
    return tabulate(scenario.model.flow_program, times, states, scenario.parameters_over(times))


def linearisations(model: Model, values: Floats, states: Floats) -> tuple[Floats, Floats]:
    """The right-hand side and its Jacobian at t = 0, for each row of parameters and states."""
    size, states = len(model.names), np.ascontiguousarray(states)
    rates, slopes = tabulate(model.program, np.zeros(len(states)), states, values)
    return rates[:, :size], slopes[:, :size]


@lru_cache(maxsize=64)
def _probe_states(model: Model, infected: bool) -> Floats:
    shares = np.outer([1e-3, 1.0], np.linspace(0.3, 0.7, len(model.names)))
    shares[:, model.infected] *= infected
    return shares.repeat(len(_PROBE_TIMES), axis=0)


def _probe(ensemble: Ensemble, infected: bool = True) -> Floats:
    """The flows at unremarkable states, as rates[member, state, time, flow], before any change."""
    model, count = ensemble.scenario.model, len(ensemble)
    shares, populations = _probe_states(model, infected), ensemble.starts.sum(axis=1)
    states = np.where(populations > 0, populations, 1)[:, None, None] * shares
    rates, _ = tabulate(
        model.flow_program,
        _PROBE_TIMES[None].repeat(2 * count, axis=0).ravel(),
        states.reshape(-1, len(model.names)),
        ensemble.values.repeat(len(shares), axis=0),
    )
    rates[np.isnan(rates)] = 0
    return rates.reshape(count, 2, len(_PROBE_TIMES), -1)


def members_depending_on_time(ensemble: Ensemble) -> NDArray[np.bool_]:
    if not ensemble.scenario.model.uses_time:
        return np.zeros(len(ensemble), dtype=bool)
    rates = _probe(ensemble)
    return np.asarray((rates != rates[:, :, :1]).any(axis=(1, 2, 3)))


def depends_on_time(scenario: Scenario) -> bool:
    return bool(members_depending_on_time(Ensemble.of(scenario))[0])


def by_conserved_totals(
    ensemble: Ensemble, infected: bool = True
) -> Iterator[tuple[list[int], Floats, Integers]]:
    """The members that conserve the same totals, those totals, and a spare equation of each.

    A total is a group that no flow enters or leaves, given as a row of 0 and 1.
    """
    members = defaultdict(list)
    flowing = np.asarray(_probe(ensemble, infected).any(axis=(1, 2)))
    for member, active in enumerate(flowing.tolist()):
        members[tuple(active)].append(member)
    for active, rows in members.items():
        yield rows, *_closed_groups(ensemble.scenario.model, active)


def conserved_totals(scenario: Scenario) -> tuple[Floats, Integers]:
    return next(by_conserved_totals(Ensemble.of(scenario)))[1:]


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
