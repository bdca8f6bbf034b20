"""Every non-negative equilibrium, with its eigenvalues and stability."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analysis.rates import conserved_totals, depends_on_time, linearisation
from analysis.reproduction import threshold
from models.scenario import Scenario
from solvers.jit import Complexes, Floats, Integers
from solvers.operators import critical_order, is_stable
from solvers.steady import find_roots

# Starting levels of infection for the search, as shares of the population.
LEVELS = np.concatenate([np.geomspace(1e-11, 1e-4, 8), np.geomspace(2e-4, 0.98, 24), [10, 1e3]])


@dataclass(frozen=True)
class Equilibrium:
    state: Floats
    endemic: bool
    eigenvalues: Complexes  # within the conserved totals, by falling real part
    stable: bool
    critical_alpha: float | None

    @property
    def neutral(self) -> bool:
        """Stable but for a zero eigenvalue: a nudge along it neither grows nor fades."""
        return self.stable and bool(np.any(self.eigenvalues == 0))


@dataclass(frozen=True)
class Equilibria:
    points: tuple[Equilibrium, ...]  # by rising level of the watched compartment
    note: str = ""


def _eigenvalues(jacobian: Floats, laws: Floats, spare: Integers) -> Complexes:
    """A conserved total fixes its spare compartment, which is eliminated."""
    free = [k for k in range(len(jacobian)) if k not in spare]
    reduced = np.nan_to_num(jacobian - jacobian[:, spare] @ laws)[free][:, free]
    values = np.linalg.eigvals(reduced).astype(complex)
    values[np.abs(values) <= 1e-14 * np.abs(reduced).max(initial=0)] = 0
    return values[np.lexsort((-values.imag, -values.real))]


def _endemic_states(scenario: Scenario, laws: Floats, spare: Integers) -> list[Floats]:
    model, rest = scenario.model, threshold(scenario).rest
    population = (0 if rest is None else rest.sum()) or sum(scenario.start) or 1.0
    guess = np.full(len(model.names), population / len(model.names))
    # Strains can persist without each other, so each one's entry leads a search of its own.
    entries = {model.names.index(f.target) for f in model.flows if f.infection and f.target}
    leads = sorted(entries | {model.watch_index}) if len(entries) > 1 else [model.watch_index]
    parameters, totals = np.array(scenario.values), laws @ scenario.start
    states: list[Floats] = []
    for lead in (k for k in leads if k not in spare):
        levels = population * LEVELS
        roots = find_roots(model.program, parameters, guess, lead, levels, laws, spare, totals)
        roots[roots < 1e-15 * roots.sum(axis=1, keepdims=True)] = 0
        while len(roots):
            state = roots[0]
            if not any(np.allclose(state, known, rtol=1e-6, atol=0) for known in states):
                states.append(state)
            roots = roots[(np.abs(roots - state) > 1e-6 * state + 1e-13 * state.sum()).any(axis=1)]
    return states


@lru_cache(maxsize=256)
def find_equilibria(scenario: Scenario) -> Equilibria:
    """The equilibria before any change, within the totals that the start fixes."""
    if depends_on_time(scenario):
        return Equilibria((), "The rates change with time, so there is no isolated equilibrium.")
    model, rest = scenario.model, threshold(scenario).rest
    laws, spare = conserved_totals(scenario)
    states = _endemic_states(scenario, laws, spare)
    if rest is not None and not linearisation(scenario, rest)[0][model.infected].any():
        states.append(rest)

    points = []
    for state in sorted(states, key=lambda state: state[model.watch_index]):
        eigenvalues = _eigenvalues(linearisation(scenario, state)[1], laws, spare)
        stable = is_stable(eigenvalues, scenario.operator, scenario.alpha)
        critical = critical_order(eigenvalues, scenario.operator)
        endemic = bool(state[model.infected].any())
        points.append(Equilibrium(state, endemic, eigenvalues, stable, critical))
    note = ""
    if not points:
        note = "There is no isolated equilibrium: part of the population grows without end."
    elif any(np.any(point.eigenvalues == 0) for point in points):
        note = (
            "An eigenvalue is zero, so there is a whole family of resting states (or R₀ is "
            "exactly 1), and where the outbreak ends depends on its course. "
            "The disease-free state shown has everyone susceptible."
        )
    return Equilibria(tuple(points), note)
