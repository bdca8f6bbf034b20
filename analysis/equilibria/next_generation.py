"""The spectral radius of F V⁻¹, from per-head rates: R0 without infection, and Rt along a run.

F holds the flows marked as infections. V holds every other way into or out of an infected
compartment, so shedding, the release of virus and infected births count.
"""

import numpy as np

from analysis.equilibria.structure import network_of
from analysis.rates import A_TRACE
from models.declaration.caches import model_cache
from models.declaration.model import Model
from solvers.arrays import Floats
from solvers.steady.generations import Lineage, Outcome, generations
from solvers.steady.network import OUTSIDE

SELF_SUSTAINING = -np.inf  # stands for the ratio where V alone lets the infection grow


@model_cache(64)
def _lineage(model: Model) -> tuple[Lineage, list[int]]:
    """With the places of the compartments that new cases enter."""
    places = {model.names[k]: place for place, k in enumerate(model.infected)}
    ends = [[places.get(end or "", OUTSIDE) for end in (f.source, f.target)] for f in model.flows]
    lineage = Lineage(
        np.array(model.infected, np.int64),
        np.array(ends, np.int64),
        np.array([flow.infection for flow in model.flows]),
        A_TRACE if model.switching_flows else 0.0,
    )
    entries = {places[f.target] for f in model.flows if f.infection and f.target in places}
    return lineage, sorted(entries)


def ratios(model: Model, times: Floats, states: Floats, constants: Floats) -> Floats:
    """One for each row: inf where nobody stops being infectious, and NaN where it is undefined."""
    if not model.infected or not any(flow.infection for flow in model.flows):
        return np.full(len(times), np.nan)
    (lineage, entries), states = _lineage(model), np.ascontiguousarray(states)
    products, exits, outcomes = generations(network_of(model), lineage, times, states, constants)
    if len(entries) > 1:
        among_entries = np.nan_to_num(products[:, entries][:, :, entries])
        radii = np.abs(np.linalg.eigvals(among_entries)).max(axis=1)
    else:
        radii = np.abs(products[:, entries[0], entries[0]]) if entries else np.zeros(len(times))
    radii[radii < 1e-40] = 0
    if np.count_nonzero(outcomes):
        radii[outcomes == Outcome.ENDLESS] = np.inf
        radii[outcomes == Outcome.UNDEFINED] = np.nan
        suspect = np.flatnonzero(outcomes == Outcome.SUSPECT)
        grows = np.linalg.eigvals(exits[suspect]).real.min(axis=1, initial=0) < 0
        radii[suspect[grows]] = SELF_SUSTAINING
    return radii
