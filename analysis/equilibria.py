"""Every non-negative equilibrium, with its eigenvalues and stability."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analysis.rates import by_conserved_totals, linearisations, members_depending_on_time
from analysis.reproduction import threshold, thresholds
from models.ensemble import Ensemble
from models.scenario import Scenario
from solvers.jit import Complexes, Floats, Integers
from solvers.operators import critical_order, is_stable
from solvers.steady import find_roots_of_many

# Starting levels of infection for the search, as shares of the population.
LEVELS = np.concatenate([np.geomspace(1e-11, 1e-4, 8), np.geomspace(2e-4, 0.98, 24), [10, 1e3]])


@dataclass(frozen=True)
class Equilibrium:
    state: Floats
    endemic: bool
    eigenvalues: Complexes  # within the conserved totals, by falling real part
    stable: bool
    operator: str

    @property
    def critical_alpha(self) -> float | None:
        return critical_order(self.eigenvalues, self.operator)

    @property
    def neutral(self) -> bool:
        """Stable but for a zero eigenvalue: a nudge along it neither grows nor fades."""
        return self.stable and bool(np.any(self.eigenvalues == 0))


@dataclass(frozen=True)
class Equilibria:
    points: tuple[Equilibrium, ...]  # by rising level of the watched compartment
    note: str = ""


CHANGING = Equilibria((), "The rates change with time, so there is no isolated equilibrium.")


def eigenvalues_of(jacobians: Floats, laws: Floats, spare: Integers) -> Complexes:
    """A row for each Jacobian, without the spare compartments that conserved totals fix."""
    reduced = jacobians
    if len(spare):
        free = [k for k in range(laws.shape[1]) if k not in spare]
        reduced = (jacobians - jacobians[:, :, spare] @ laws)[:, free][:, :, free]
    if not np.isfinite(reduced).all():
        reduced = np.nan_to_num(reduced, posinf=1e100, neginf=-1e100)
    values = np.linalg.eigvals(reduced).astype(complex)
    values[np.abs(values) <= 1e-14 * np.abs(reduced).max(axis=(1, 2), initial=0)[:, None]] = 0
    return -np.sort(-values, axis=1) + 0


def _endemic_states(
    ensemble: Ensemble, rests: Floats, laws: Floats, spare: Integers
) -> tuple[Floats, Integers]:
    """The states, and the member to which each belongs."""
    model, starting = ensemble.scenario.model, ensemble.starts.sum(axis=1)
    resting = rests.sum(axis=1)
    populations = np.where(resting > 0, resting, np.where(starting > 0, starting, 1.0))
    # Strains can persist without each other, so each one's entry leads a search of its own.
    entries = {model.names.index(f.target) for f in model.flows if f.infection and f.target}
    leads = sorted(entries | {model.watch_index}) if len(entries) > 1 else [model.watch_index]
    states, counts = find_roots_of_many(
        model.program, ensemble.values, populations,
        np.array([k for k in leads if k not in spare], dtype=np.int64), LEVELS, laws, spare,
        ensemble.starts @ laws.T,
    )  # fmt: skip
    owners, places = np.nonzero(np.arange(states.shape[1]) < counts[:, None])
    return states[owners, places], owners


def _points(
    ensemble: Ensemble, rests: Floats, laws: Floats, spare: Integers
) -> list[list[Equilibrium]]:
    model, operator = ensemble.scenario.model, ensemble.scenario.operator
    endemic, owners = _endemic_states(ensemble, rests, laws, spare)
    settled = np.flatnonzero(~np.isnan(rests[:, 0]))
    states, owners = np.concatenate([endemic, rests[settled]]), np.concatenate([owners, settled])
    rates, jacobians = linearisations(model, ensemble.values[owners], states)
    eigenvalues = eigenvalues_of(jacobians, laws, spare)
    infected = np.asarray(states[:, model.infected].any(axis=1)).tolist()
    # Imported cases leave no disease-free equilibrium.
    imported = np.asarray(rates[:, model.infected].any(axis=1)).tolist()
    points: list[list[Equilibrium]] = [[] for _ in range(len(ensemble))]
    for k in np.argsort(states[:, model.watch_index], kind="stable").tolist():
        if k < len(endemic) or not imported[k]:
            stable = is_stable(eigenvalues[k], operator, ensemble.alphas[owners[k]])
            point = Equilibrium(states[k], infected[k], eigenvalues[k], stable, operator)
            points[owners[k]].append(point)
    return points


def _note(points: list[Equilibrium]) -> str:
    if not points:
        return "There is no isolated equilibrium: part of the population grows without end."
    if any(0 in point.eigenvalues.tolist() for point in points):
        return (
            "An eigenvalue is zero, so there is a whole family of resting states (or R₀ is "
            "exactly 1), and where the outbreak ends depends on its course. "
            "The disease-free state shown has everyone susceptible."
        )
    return ""


def equilibria_of(ensemble: Ensemble, rests: Floats | None = None) -> list[Equilibria]:
    """Each member's equilibria before any change, within the totals that its start fixes."""
    found = [CHANGING] * len(ensemble)
    steady = np.flatnonzero(~members_depending_on_time(ensemble))
    if len(steady):
        rests = thresholds(ensemble).rests if rests is None else rests
        for rows, laws, spare in by_conserved_totals(ensemble[steady]):
            members = steady[rows]
            grouped = _points(ensemble[members], rests[members], laws, spare)
            for member, points in zip(members.tolist(), grouped, strict=True):
                found[member] = Equilibria(tuple(points), _note(points))
    return found


@lru_cache(maxsize=256)
def find_equilibria(scenario: Scenario) -> Equilibria:
    rest = threshold(scenario).rest
    rests = np.full((1, len(scenario.start)), np.nan) if rest is None else rest[None]
    return equilibria_of(Ensemble.of(scenario), rests)[0]
