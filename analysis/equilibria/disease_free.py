"""The population that has never met the disease, and where it settles."""

import numpy as np

from analysis.equilibria.structure import network_of
from models.model import Model
from models.populations import populations_of
from solvers.jit import Floats
from solvers.steady.conservation import find_laws
from solvers.steady.search import Systems
from solvers.steady.settling import settle_many


def everyone_susceptible(model: Model, systems: Systems) -> Floats:
    """Each start with everyone back among the susceptibles of their own group, and no pathogens."""
    populations, starts = populations_of(model), systems.starts
    healthy, homeless = np.zeros_like(starts), []
    for k, homes in enumerate(populations.homes):
        if len(homes) == 1:
            healthy[:, homes[0]] += starts[:, k]
        elif homes:
            shares = starts[:, homes]
            shares[~shares.any(axis=1), 0] = 1
            healthy[:, homes] += starts[:, [k]] * shares / shares.sum(axis=1, keepdims=True)
        else:
            homeless.append(k)
    if homeless and populations.susceptible and systems.laws[:, :, homeless].any():
        # No arrow shows where they came from, but a conserved total does.
        missing = systems.laws[:, :, homeless] @ starts[:, homeless, None]
        gained = np.linalg.pinv(systems.laws[:, :, populations.susceptible]) @ missing
        healthy[:, populations.susceptible] += gained[:, :, 0].clip(0)
    return healthy


def settled(model: Model, systems: Systems, healthy: Floats) -> Floats:
    """Where each row rests without infection: NaN if nowhere, infinite in a growing tally."""
    network, infected = network_of(model), np.zeros(len(model.names), dtype=bool)
    infected[model.infected] = True
    constants, tallies = systems.constants, systems.tallies
    laws = find_laws(network, constants, systems.populations, infected, tallies.copy())
    return settle_many(network, constants, healthy, infected, tallies, laws)
