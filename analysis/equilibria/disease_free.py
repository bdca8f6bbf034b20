"""The population that has never met the disease, and where it settles."""

import numpy as np

from analysis.equilibria.structure import infected_flags, network_of
from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.declaration.populations import populations_of
from models.declaration.transfers import outflows_that_infect
from solvers.arrays import Floats
from solvers.steady.conservation import find_laws
from solvers.steady.network import OUTSIDE, Network
from solvers.steady.search import Systems
from solvers.steady.settling import settle_many


def _restore_totals(model: Model, systems: Systems, healthy: Floats) -> None:
    """For a total that the arrows do not show, as where the infected are counted in thousands.

    One that weighs the recovered is passed over: it may count in those who have died.
    """
    populations = populations_of(model)
    emptied = [k for k, homes in enumerate(populations.homes) if k not in (*homes, *model.infected)]
    laws = np.where(systems.laws[:, :, emptied].any(axis=2, keepdims=True), 0.0, systems.laws)
    missing = laws @ (systems.starts - healthy)[:, :, None]
    if (np.abs(missing[:, :, 0]) > 1e-12 * systems.populations[:, None]).any():
        gained = np.linalg.pinv(laws[:, :, populations.susceptible]) @ missing
        healthy[:, populations.susceptible] += gained[:, :, 0]
        healthy.clip(0, out=healthy)


def everyone_susceptible(model: Model, systems: Systems) -> Floats:
    """Each start with everyone back among the susceptibles of their own group, and no pathogens."""
    populations, starts = populations_of(model), systems.starts
    healthy = np.zeros(starts.shape)
    for k, homes in enumerate(populations.homes):
        if len(homes) == 1:
            healthy[:, homes[0]] += starts[:, k]
        elif homes:
            shares = starts[:, homes]
            shares[~shares.any(axis=1), 0] = 1
            healthy[:, homes] += starts[:, [k]] * shares / shares.sum(axis=1, keepdims=True)
    if populations.susceptible and np.count_nonzero(systems.laws):
        _restore_totals(model, systems, healthy)
    return healthy


@model_cache(64)
def _without_infection(model: Model) -> Network:
    """The network that remains once the infected are kept out of it."""
    network = network_of(model)
    ends = network.ends.copy()
    ends[outflows_that_infect(model)] = OUTSIDE
    return network._replace(ends=ends)


def settled(model: Model, systems: Systems, healthy: Floats) -> Floats:
    """Where each row rests without infection: NaN if nowhere, infinite in a growing tally."""
    network, infected = _without_infection(model), infected_flags(model)
    constants, tallies = systems.constants, systems.tallies
    laws = find_laws(network, constants, systems.populations, infected, tallies.copy())
    return settle_many(network, constants, healthy, infected, tallies, laws)
