"""Whether equilibria are stable: by their eigenvalues, or with lags or several orders by more."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from analysis.equilibria.structure import eigenvalues_of, free_of
from analysis.equilibria.unfolded import unfolded_at_rest
from analysis.lagged import lagged_slopes
from analysis.rates import with_a_trace_of_infection
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from solvers.arrays import Complexes, Flags, Floats
from solvers.characteristic import Linearised, count_growing, linearised
from solvers.operators import count_unstable, integral_forms
from solvers.program import NO_LAG
from solvers.steady.search import Systems

LEAKING = (
    "The rates keep a total fixed, but {cause}, so the total is not that of the start. Where the "
    "run can come to rest then depends on its whole course, and the long run is not known."
)
ACROSS_ORDERS = LEAKING.format(cause="people move between compartments of different orders")
IN_TRANSIT = LEAKING.format(cause="a lag keeps some people on their way")


class Spectrum(NamedTuple):
    eigenvalues: Complexes  # of the Jacobian, as if there were no lags
    unstable: int  # the number of modes that grow


def eigenvalue_note(scenario: Scenario) -> str:
    if not scenario.model.has_lags and scenario.common_order is not None:
        return ""
    cause = "With a lag" if scenario.model.has_lags else "With several orders"
    return (
        f"{cause}, the eigenvalues of the Jacobian do not decide stability. The verdict comes "
        "from the roots of the characteristic equation."
    )


def _by_lag(jacobian: Floats, lags: Floats, parts: Floats) -> tuple[Floats, Floats]:
    """The part without a lag, then one for each length."""
    lengths = np.unique(lags[lags > NO_LAG])
    lagged = [parts[lags == length].sum(axis=0) for length in lengths]
    return np.array([jacobian - sum(lagged), *lagged]), np.append(0.0, lengths)


def root_counter(
    scenario: Scenario, systems: Systems, states: Floats, jacobians: Floats
) -> Callable[[int, Floats], int]:
    """A function from a row of these arrays, and the orders, to the number of modes that grow."""
    systems, states, jacobians = unfolded_at_rest(scenario.model, systems, states, jacobians)
    owners, traced = (
        scenario.model.unfolding.owners,
        with_a_trace_of_infection(scenario.model, states),
    )
    lags, parts = lagged_slopes(scenario.model, systems.constants, traced)
    spectra = eigenvalues_of(jacobians, systems.tallies, systems.laws)
    free, jacobians = free_of(systems.tallies, systems.laws), np.nan_to_num(jacobians)

    @cache
    def within_totals(k: int) -> Linearised:
        slopes, lengths = _by_lag(jacobians[k].clip(-1e100, 1e100), lags[k], parts[k])
        slopes = (slopes - slopes @ systems.laws[k])[:, free[k]][:, :, free[k]]
        slowest = np.abs(spectra[k][spectra[k] != 0]).min(initial=np.inf)
        return linearised(slopes, lengths, slowest)

    def count(k: int, orders: Floats) -> int:
        if not (lags[k] >= 0).all():
            return 1  # an equation that looks ahead has modes that grow at any speed
        forms = integral_forms(scenario.operator, orders[owners][free[k]])
        return count_growing(within_totals(k), forms)

    return count


def spectra_of(
    members: Ensemble, systems: Systems, states: Floats, jacobians: Floats
) -> list[Spectrum]:
    """Each argument has a row for each state. Tallies and what the totals fix are left out."""
    scenario, orders = members.scenario, members.orders
    whole, _, slopes = unfolded_at_rest(scenario.model, systems, states, jacobians)
    spectra = eigenvalues_of(slopes, whole.tallies, whole.laws)
    needs_roots = have_lags_or_orders(members).tolist()
    count = root_counter(scenario, systems, states, jacobians) if any(needs_roots) else None
    return [
        Spectrum(values, count(k, orders[k]))
        if count and needs_roots[k]
        else Spectrum(values, count_unstable(values, scenario.operator, orders[k, 0]))
        for k, values in enumerate(spectra)
    ]


def have_lags_or_orders(members: Ensemble) -> Flags:
    orders = members.orders
    return np.asarray((orders != orders[:, :1]).any(axis=1) | members.scenario.model.has_lags)


def leaking_totals(members: Ensemble, systems: Systems) -> dict[int, str]:
    """The members whose rates conserve a total that their solutions do not, and why."""
    if not systems.laws.any() or not have_lags_or_orders(members).any():
        return {}
    laws, orders = systems.laws, members.orders
    is_mixed = ((np.abs(laws) > 1e-12) & (orders[:, :, None] != orders[:, None, :])).any(
        axis=(1, 2)
    )
    unfolding = members.scenario.model.unfolding
    somewhere = systems.populations[:, None] * np.linspace(0.11, 0.23, len(unfolding.states))
    constants = unfolding.constants_from(systems.constants)
    lags, parts = lagged_slopes(members.scenario.model, constants, somewhere)
    parts = parts[:, :, : laws.shape[2]]
    parts = parts * (lags > NO_LAG)[:, :, None, None]
    moved, sizes = np.abs(laws[:, None] @ parts), np.abs(laws[:, None]) @ np.abs(parts)
    is_late = (moved > 1e-9 * sizes).any(axis=(1, 2, 3))
    found = dict.fromkeys(np.flatnonzero(is_late).tolist(), IN_TRANSIT)
    return found | dict.fromkeys(np.flatnonzero(is_mixed).tolist(), ACROSS_ORDERS)
