"""A model as a network of flows, with the tallies and conserved totals that its rates have."""

from operator import attrgetter
from typing import Any

import numpy as np

from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.declaration.populations import populations_of
from models.scenario.ensemble import Ensemble
from solvers.arrays import Complexes, Flags, Floats
from solvers.steady.conservation import find_laws
from solvers.steady.network import OUTSIDE, Network
from solvers.steady.search import LARGE, Systems


@model_cache(64)
def network_of(model: Model) -> Network:
    """The infected lead a search, and a conserved total fixes a susceptible where it can."""
    places = {name: k for k, name in enumerate(model.names)}
    ends = [[places.get(end or "", OUTSIDE) for end in (f.source, f.target)] for f in model.flows]
    susceptible = populations_of(model).susceptible
    ranking = sorted(
        places.values(),
        key=lambda k: (k in susceptible, k not in model.infected, k not in model.watched, -k),
    )
    # Many groups have too many subsets, so a compartment is then empty in all of them or in none.
    stems = [name.partition(".")[0] if len(places) > LARGE else name for name in model.names]
    kin = [model.members[stem][0] for stem in stems]
    return Network(model.flow_program, *(np.array(one, np.int64) for one in (ends, ranking, kin)))


@model_cache(64)
def infected_flags(model: Model) -> Flags:
    return np.isin(np.arange(len(model.names)), model.infected)


@model_cache(64)
def susceptible_flags(model: Model) -> Flags:
    return np.isin(np.arange(len(model.names)), list(populations_of(model).susceptible))


@model_cache(64)
def _possible_tallies(model: Model) -> Flags:
    possible = ~susceptible_flags(model)
    possible[[k for k in model.watched if k in model.infected]] = False
    possible[[wait.compartment for wait in model.waits]] = False
    return possible


def systems_of(ensemble: Ensemble) -> Systems:
    """Before any change. A tally is a compartment on which no rate depends."""
    model, constants, sizes = ensemble.scenario.model, ensemble.constants, ensemble.starts.sum(1)
    populations = np.where(sizes > 0, sizes, 1.0)
    tallies = _possible_tallies(model)[None].repeat(len(ensemble), axis=0)
    nobody = np.zeros(len(model.names), dtype=bool)
    laws = find_laws(network_of(model), constants, populations, nobody, tallies)
    return Systems(constants, np.ascontiguousarray(ensemble.starts), populations, tallies, laws)


def laws_that_fix(model: Model, system: Systems, followers: Flags) -> Floats:
    """Of one system, tallies included. Row k is 0, or the total that fixes follower k."""
    ranking = np.argsort(followers, kind="stable").astype(np.int64)
    nobody = np.zeros((1, len(ranking)), dtype=bool)
    network, population = (
        network_of(model)._replace(ranking=ranking),
        np.array([system.populations]),
    )
    laws = find_laws(network, system.constants[None], population, nobody[0], nobody.copy())[0]
    return np.where(followers[:, None], laws, 0.0)


def some_of(systems: Systems, rows: Any) -> Systems:
    return Systems(*(array[rows] for array in systems))


def free_of(tallies: Flags, laws: Floats) -> Flags:
    """The compartments that are no tally, and that no total fixes."""
    return np.asarray(~tallies & (laws.diagonal(axis1=1, axis2=2) == 0))


def _in_order(eigenvalues: list[complex]) -> Complexes:
    """By falling real part, with 0 for those that are lost in rounding."""
    noise = 1e-13 * max(map(abs, eigenvalues), default=0.0)
    cleaned = [0j if abs(value) <= noise else value + 0j for value in eigenvalues]
    return np.array(sorted(cleaned, key=attrgetter("real", "imag"), reverse=True), dtype=complex)


def eigenvalues_of(jacobians: Floats, tallies: Flags, laws: Floats) -> list[Complexes]:
    """For each Jacobian, by falling real part, without the tallies and what the totals fix."""
    if not np.isfinite(jacobians).all():
        jacobians = np.nan_to_num(jacobians, posinf=1e100, neginf=-1e100)
    if not np.count_nonzero(tallies) and not np.count_nonzero(laws):
        return list(map(_in_order, np.linalg.eigvals(jacobians).tolist()))
    free, within_totals = free_of(tallies, laws), jacobians - jacobians @ laws
    rows_by_pattern: dict[bytes, list[int]] = {}
    for row, pattern in enumerate(free):
        rows_by_pattern.setdefault(pattern.tobytes(), []).append(row)
    found: dict[int, list[complex]] = {}
    for rows in rows_by_pattern.values():
        kept = free[rows[0]]
        values = np.linalg.eigvals(within_totals[rows][:, kept][:, :, kept])
        found.update(zip(rows, values.tolist(), strict=True))
    return [_in_order(found[row]) for row in range(len(jacobians))]
