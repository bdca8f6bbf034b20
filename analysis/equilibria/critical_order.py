"""The order at which an equilibrium's stability changes, also where the rates use the order."""

from itertools import islice, pairwise

import numpy as np

from analysis.equilibria.disease_free import everyone_susceptible, settled
from analysis.equilibria.equilibrium import Equilibrium
from analysis.equilibria.stability import leaking_totals, root_counter, spectra_of
from analysis.equilibria.structure import network_of, some_of, systems_of
from analysis.rates import linearisations
from models.declaration.elements import THE_ORDER
from models.limits import LOWEST_ORDER
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from solvers.arrays import Flags, Floats
from solvers.operators import critical_order
from solvers.steady.search import follow_root

FAINTEST_ORDER = 0.01
# The sizes of ever finer grids. A count of roots costs far more than Matignon's test.
GRIDS, GRIDS_OF_ROOTS = (33,) * 6, (10, *(4,) * 14)
SCAN, BISECTIONS = 0.1, 24


def _followed(scenario: Scenario, point: Equilibrium, state: Floats, orders: Floats) -> Floats:
    """The equilibrium at each order in turn, from its state at the first. NaN once it is gone."""
    model, systems = scenario.model, systems_of(Ensemble.of(scenario, {"alpha": orders}))
    if point.untouched:
        rests = settled(model, systems, everyone_susceptible(model, systems))
        return np.where(np.isinf(rests), 0.0, rests)
    return follow_root(network_of(model), systems, state) if state.any() else 0 * systems.starts


def _first_change(
    scenario: Scenario, point: Equilibrium, last: float, grids: tuple[int, ...]
) -> float | None:
    """On the way from the scenario's order to `last`."""
    first, state = scenario.alpha, np.nan_to_num(point.state)
    for size in grids:
        orders = np.linspace(first, last, size)
        states = _followed(scenario, point, state, orders)
        count = int(np.isfinite(states[:, 0]).cumprod().sum())
        if count == 0:
            return None
        members = Ensemble.of(scenario, {"alpha": orders[:count]})
        systems = systems_of(members)
        if leaking_totals(members, systems):
            return None
        jacobians = linearisations(scenario.model, systems.constants, states[:count])[1]
        spectra = spectra_of(members, systems, states[:count], jacobians)
        changed = [bool(spectrum.unstable) == point.stable for spectrum in spectra]
        k = changed.index(True) if any(changed) else count
        if k in (0, size):
            return None
        first, last, state = orders[k - 1], orders[k], states[k - 1]
    # At a fold it is gone, or the search has leapt to another one.
    is_same = np.abs(states[k] - state).max() <= 1e-5 * state.max()
    return float((first + last) / 2) if is_same else None


def _changes_in_place(scenario: Scenario, point: Equilibrium, follows: Flags) -> list[float]:
    """With lags or several orders, for an equilibrium that does not move with α."""
    # An odd number of real roots on the right stays there at every order.
    if not follows.any() or np.prod(-point.eigenvalues).real < 0:
        return []
    grid = np.union1d(np.arange(LOWEST_ORDER, 1, SCAN), [scenario.alpha, 1])
    members = Ensemble.of(scenario, {"alpha": grid})
    systems, state = systems_of(members), np.nan_to_num(point.state)[None]
    if leaking_totals(members, systems):
        return []
    system, orders = some_of(systems, [0]), np.array(scenario.orders)
    jacobian = linearisations(scenario.model, system.constants, state)[1]
    count = root_counter(scenario, system, state, jacobian)

    def is_changed(alpha: float) -> bool:
        return bool(count(0, np.where(follows, alpha, orders))) == point.stable

    changes = []
    for side in (grid[grid <= scenario.alpha][::-1], grid[grid >= scenario.alpha]):
        for same, other in islice((pair for pair in pairwise(side) if is_changed(pair[1])), 1):
            for _ in range(BISECTIONS):
                middle = (same + other) / 2
                same, other = (same, middle) if is_changed(middle) else (middle, other)
            changes.append(float(same))
    return changes


def critical_alpha(scenario: Scenario, point: Equilibrium) -> float | None:
    """Between 0 and 1. Of several, the nearest to the scenario's own order."""
    follows = [source == THE_ORDER for source in scenario.order_sources]
    is_plain = not scenario.model.has_lags and all(follows)
    if scenario.model.uses_order:
        lowest, grids = (FAINTEST_ORDER, GRIDS) if is_plain else (LOWEST_ORDER, GRIDS_OF_ROOTS)
        ends = (end for end in (lowest, 1.0) if end != scenario.alpha)
        changes = [order for end in ends if (order := _first_change(scenario, point, end, grids))]
    elif is_plain:
        return critical_order(point.eigenvalues, scenario.operator)
    else:
        changes = _changes_in_place(scenario, point, np.array(follows))
    inside = [order for order in changes if order < 1 - 1e-8]
    return min(inside, key=lambda order: abs(order - scenario.alpha), default=None)
