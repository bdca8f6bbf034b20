"""The order at which an equilibrium's stability changes, also where the rates use the order."""

import numpy as np

from analysis.equilibria.disease_free import everyone_susceptible, settled
from analysis.equilibria.equilibrium import Equilibrium
from analysis.equilibria.structure import eigenvalues_of, network_of, systems_of
from analysis.rates import linearisations
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.operators import critical_order, is_stable
from solvers.steady.search import follow_root

LOWEST_ORDER = 0.01
GRID = 33
REFINEMENTS = 6  # each narrows the interval GRID − 1 times


def _followed(scenario: Scenario, point: Equilibrium, state: Floats, orders: Floats) -> Floats:
    """The equilibrium at each order in turn, from its state at the first. NaN once it is gone."""
    model, systems = scenario.model, systems_of(Ensemble.of(scenario, {"alpha": orders}))
    if point.untouched:
        rests = settled(model, systems, everyone_susceptible(model, systems))
        return np.where(np.isinf(rests), 0.0, rests)
    return follow_root(network_of(model), systems, state) if state.any() else 0 * systems.starts


def _first_change(scenario: Scenario, point: Equilibrium, last: float) -> float | None:
    """On the way from the scenario's order to `last`."""
    first, state = scenario.alpha, np.nan_to_num(point.state)
    for _ in range(REFINEMENTS):
        orders = np.linspace(first, last, GRID)
        states = _followed(scenario, point, state, orders)
        count = int(np.isfinite(states[:, 0]).cumprod().sum())
        if count == 0:
            return None
        systems = systems_of(Ensemble.of(scenario, {"alpha": orders[:count]}))
        jacobians = linearisations(scenario.model, systems.constants, states[:count])[1]
        spectra = zip(
            eigenvalues_of(jacobians, systems.tallies, systems.laws), orders, strict=False
        )
        changed = [is_stable(values, scenario.operator, a) != point.stable for values, a in spectra]
        k = changed.index(True) if any(changed) else count
        if k in (0, GRID):
            return None
        first, last, state = orders[k - 1], orders[k], states[k - 1]
    # At a fold it is gone, or the search has leapt to another one.
    is_same = np.abs(states[k] - state).max() <= 1e-5 * state.max()
    return float((first + last) / 2) if is_same else None


def critical_alpha(scenario: Scenario, point: Equilibrium) -> float | None:
    """Between 0 and 1. Of several, the nearest to the scenario's own order."""
    if not scenario.model.uses_order:
        return critical_order(point.eigenvalues, scenario.operator)
    ends = (end for end in (LOWEST_ORDER, 1.0) if end != scenario.alpha)
    changes = [order for end in ends if (order := _first_change(scenario, point, end))]
    inside = [order for order in changes if order < 1 - 1e-8]
    return min(inside, key=lambda order: abs(order - scenario.alpha), default=None)
