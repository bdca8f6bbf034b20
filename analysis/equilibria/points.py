"""Finds the non-negative equilibria, with their eigenvalues and stability."""

from dataclasses import replace

import numpy as np

from analysis.equilibria.checks import FAILED_RESIDUAL, are_equilibria
from analysis.equilibria.critical_order import critical_alpha
from analysis.equilibria.equilibrium import CHANGING, Equilibria, Equilibrium, Fate
from analysis.equilibria.fate import judged
from analysis.equilibria.obstacles import obstacles_to_rest
from analysis.equilibria.reproduction import Threshold, Thresholds, threshold, thresholds
from analysis.equilibria.stability import have_lags_or_orders, leaking_totals, spectra_of
from analysis.equilibria.structure import laws_that_fix, network_of, some_of
from analysis.rates import depends_on_time, linearisations, members_depending_on_time
from models.declaration.model import Model
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from solvers.arrays import Flags, Floats, Integers
from solvers.steady.search import Systems, find_roots, spread
from solvers.stopping import run_stoppable

TOO_MANY = "This model has more possible equilibria than the search can try; some may be missing."


def _candidates(model: Model, start: Thresholds) -> tuple[Floats, Integers, Flags, Flags]:
    """States, the member of each, which are untouched rests, and whose search was complete."""
    systems, settles = start.systems, ~np.isnan(start.rests[:, 0])
    usual = np.where(np.isfinite(start.rests), start.rests, 0.0)
    roots, counts, complete = run_stoppable(find_roots, network_of(model), systems, usual)
    owners, places = np.nonzero(np.arange(roots.shape[1]) < counts[:, None])
    states, rests = roots[owners, places], np.where(systems.tallies, 0.0, usual)[owners]
    margins = 1e-6 * rests + 1e-12 * rests.sum(axis=1, keepdims=True)
    repeats = settles[owners] & (np.abs(states - rests) <= margins).all(axis=1)
    new = ~repeats | states[:, model.infected].any(axis=1)
    settled = np.flatnonzero(settles)
    return (
        np.concatenate([usual[settled], states[new]]),
        np.concatenate([settled, owners[new]]),
        np.arange(len(settled) + new.sum()) < len(settled),
        complete,
    )


def _in_reach(model: Model, systems: Systems) -> Flags:
    """The compartments that each start can fill. One without the disease is given a first case."""
    present = systems.starts > 0
    if not present.all():
        spread(network_of(model), systems, present)
        without_disease = ~present[:, model.infected].any(axis=1)
        if without_disease.any():
            present[np.flatnonzero(without_disease)[:, None], model.infected] = True
            spread(network_of(model), systems, present)
    return present | systems.tallies


def _fill_in_tallies(model: Model, system: Systems, state: Floats) -> None:
    """One that has stopped counting holds what a conserved total leaves for it, if any does."""
    laws, stopped = laws_that_fix(model, system, system.tallies), system.tallies & ~np.isnan(state)
    alone = np.count_nonzero(laws[:, system.tallies], axis=1) == 1
    left = laws @ (system.starts - np.where(system.tallies, 0.0, state))
    state[stopped] = np.where(alone & (left >= 0), left, np.nan)[stopped]


def _keeps_infected(model: Model, systems: Systems, rates: Floats) -> Flags:
    """Where no disease-free state is an equilibrium: cases are imported, or can never leave."""
    healthy = np.ones(len(model.names), dtype=bool)
    healthy[model.infected] = False
    trapped = (systems.laws @ systems.starts[:, :, None])[:, :, 0] != 0
    trapped &= ~systems.laws[:, :, healthy].any(axis=2)
    return np.asarray(rates[:, model.infected].any(axis=1) | trapped.any(axis=1))


def _is_inside_a_line(point: Equilibrium, points: list[Equilibrium]) -> bool:
    """Of endemic states, which is listed by its ends."""
    present = point.state > 0
    ends = (other.state > 0 for other in points if other.endemic and other.zero_eigenvalues)
    is_on_one = point.endemic and point.zero_eigenvalues > 0
    return is_on_one and any((end <= present).all() and (end < present).any() for end in ends)


def _in_order(points: list[Equilibrium], watched: list[int]) -> list[Equilibrium]:
    """Disease-free members of the untouched state's family are left out, as it stands for them."""
    if any(point.untouched and point.zero_eigenvalues for point in points):
        points = [p for p in points if p.untouched or p.endemic or not p.zero_eigenvalues]
    points = [point for point in points if not _is_inside_a_line(point, points)]

    def place(point: Equilibrium) -> tuple[float, ...]:
        state = [float(f"{value:.9g}") if value > 0 else 0.0 for value in point.state.tolist()]
        return sum(state[k] for k in watched), point.endemic, *state

    return sorted(points, key=place)


def _search(ensemble: Ensemble, start: Thresholds) -> list[Equilibria]:
    model = ensemble.scenario.model
    states, owners, untouched, complete = _candidates(model, start)
    systems = some_of(start.systems, owners)
    rates, jacobians = linearisations(model, systems.constants, states)
    members = ensemble[owners]
    spectra = own_spectra = spectra_of(members, systems, states, jacobians)
    reach = _in_reach(model, start.systems)[owners]
    if not reach.all():
        within_reach = systems._replace(tallies=systems.tallies | ~reach)
        own_spectra = spectra_of(members, within_reach, states, jacobians)
    is_reached = np.asarray((reach | (states == 0)).all(axis=1)).tolist()
    lacking = reach & (states == 0) & ~systems.tallies
    lacking[:, model.infected] = False
    is_whole = np.asarray(~lacking.any(axis=1)).tolist()
    sound = are_equilibria(systems, states, rates, jacobians, untouched).tolist()
    endemic = np.asarray(states[:, model.infected].any(axis=1)).tolist()
    imported = (untouched & _keeps_infected(model, systems, rates)).tolist()
    counting = systems.tallies & (rates != 0)
    # With lags or several orders, no total says what a tally that has stopped holds.
    counting |= systems.tallies & (have_lags_or_orders(members) & ~untouched)[:, None]
    states[counting] = np.nan
    for k in np.flatnonzero((systems.tallies & ~counting).any(axis=1) & ~untouched).tolist():
        _fill_in_tallies(model, some_of(systems, k), states[k])

    points: list[list[Equilibrium]] = [[] for _ in range(len(ensemble))]
    doubts = dict.fromkeys(np.flatnonzero(~complete).tolist(), TOO_MANY)
    doubts |= (leaking := leaking_totals(ensemble, start.systems))
    for k, member in enumerate(owners.tolist()):
        if member in leaking and not untouched[k]:
            continue
        if sound[k] and not imported[k]:
            eigenvalues, stable = spectra[k].eigenvalues, not spectra[k].unstable
            attracts = is_reached[k] and (stable or not own_spectra[k].unstable)
            in_play = attracts or (is_reached[k] and is_whole[k])
            point = Equilibrium(
                states[k], endemic[k], eigenvalues, stable, attracts, in_play, bool(untouched[k])
            )
            points[member].append(point)
        elif not imported[k]:
            doubts[member] = FAILED_RESIDUAL
    found = []
    for member, r0 in enumerate(start.r0.tolist()):
        listed = _in_order(points[member], model.watched)
        if member in doubts:
            found.append(Equilibria(tuple(listed), Fate.UNKNOWN, doubts[member]))
        else:
            found.append(judged(model, some_of(start.systems, member), listed, r0))
    return found


def equilibria_of(ensemble: Ensemble) -> list[Equilibria]:
    """Each member's equilibria before any change, within the totals that its start fixes."""
    found, obstacles = [CHANGING] * len(ensemble), obstacles_to_rest(ensemble)
    is_steady = ~members_depending_on_time(ensemble)
    for member, obstacle in obstacles.items():
        found[member], is_steady[member] = obstacle if is_steady[member] else CHANGING, False
    if len(steady := np.flatnonzero(is_steady)):
        members = ensemble[steady]
        for member, one in zip(steady.tolist(), _search(members, thresholds(members)), strict=True):
            found[member] = one
    return found


def find_equilibria(scenario: Scenario, start: Threshold | None = None) -> Equilibria:
    """`start` is the scenario's threshold, if that is known."""
    if depends_on_time(scenario):
        return CHANGING
    alone = Ensemble.of(scenario)
    if obstacles := obstacles_to_rest(alone):
        return obstacles[0]
    (found,) = _search(alone, (start or threshold(scenario)).member)
    points = (replace(p, critical_alpha=critical_alpha(scenario, p)) for p in found.points)
    return replace(found, points=tuple(points))
