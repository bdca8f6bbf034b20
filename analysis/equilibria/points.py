"""Finds the non-negative equilibria, with their eigenvalues and stability."""

from dataclasses import replace

import numpy as np

from analysis.equilibria.checks import FAILED_RESIDUAL
from analysis.equilibria.critical_order import critical_alpha
from analysis.equilibria.equilibrium import CHANGING, Equilibria, Equilibrium, Fate
from analysis.equilibria.fate import judged
from analysis.equilibria.obstacles import obstacles_to_rest
from analysis.equilibria.reproduction import Threshold, Thresholds, threshold, thresholds
from analysis.equilibria.stability import have_lags_or_orders, leaking_totals, spectra_of
from analysis.equilibria.structure import infected_flags, laws_that_fix, network_of, some_of
from analysis.rates import depends_on_time, linearisations, members_depending_on_time
from models.declaration.model import Model
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from solvers.arrays import Flags, Floats, Integers
from solvers.steady.inspection import are_steady, candidates, inspect
from solvers.steady.search import Systems, find_roots, spread
from solvers.stopping import run_stoppable

TOO_MANY = "This model has more possible equilibria than the search can try; some may be missing."


def _candidates(model: Model, start: Thresholds) -> tuple[Floats, Integers, Flags, Flags]:
    """States, the member of each, which are untouched rests, and whose search was complete."""
    systems, settles = start.systems, ~np.isnan(start.rests[:, 0])
    usual = np.where(np.isfinite(start.rests), start.rests, 0.0)
    roots, counts, complete = run_stoppable(find_roots, network_of(model), systems, usual)
    found = candidates(roots, counts, usual, settles, systems.tallies, infected_flags(model))
    return *found, complete


def _in_reach(model: Model, systems: Systems) -> Flags:
    """The compartments that each start can fill. One without the disease is given a first case."""
    present = systems.starts > 0
    if not present.all():
        spread(network_of(model), systems, present)
    if not present.all() and (without_disease := ~present[:, model.infected].any(axis=1)).any():
        present[np.flatnonzero(without_disease)[:, None], model.infected] = True
        spread(network_of(model), systems, present)
    return present | systems.tallies


def _fill_in_tallies(model: Model, system: Systems, state: Floats) -> None:
    """One that has stopped counting holds what a conserved total leaves for it, if any does."""
    laws, stopped = laws_that_fix(model, system, system.tallies), system.tallies & ~np.isnan(state)
    alone = np.count_nonzero(laws[:, system.tallies], axis=1) == 1
    left = laws @ (system.starts - np.where(system.tallies, 0.0, state))
    state[stopped] = np.where(alone & (left >= 0), left, np.nan)[stopped]


def _settle_tallies(
    members: Ensemble, systems: Systems, states: Floats, rates: Floats, untouched: Flags
) -> None:
    """Gives each its value in `states`: NaN while it goes on counting."""
    counting = systems.tallies & (rates != 0)
    # With lags or several orders, no total says what a tally that has stopped holds.
    counting |= systems.tallies & (have_lags_or_orders(members) & ~untouched)[:, None]
    states[counting] = np.nan
    for k in np.flatnonzero((systems.tallies & ~counting).any(axis=1) & ~untouched).tolist():
        _fill_in_tallies(members.scenario.model, some_of(systems, k), states[k])


def _is_inside_a_line(point: Equilibrium, points: list[Equilibrium]) -> bool:
    """Of endemic states, which is listed by its ends."""
    if not point.endemic or not point.zero_eigenvalues:
        return False
    present = point.state > 0
    ends = (other.state > 0 for other in points if other.endemic and other.zero_eigenvalues)
    return any((end <= present).all() and (end < present).any() for end in ends)


def _in_order(points: list[Equilibrium], watched: list[int]) -> list[Equilibrium]:
    """Disease-free members of the untouched state's family are left out, as it stands for them."""
    if any(point.untouched and point.zero_eigenvalues for point in points):
        points = [p for p in points if p.untouched or p.endemic or not p.zero_eigenvalues]
    points = [point for point in points if not _is_inside_a_line(point, points)]

    def place(point: Equilibrium) -> tuple[float, ...]:
        state = [float(f"{value:.9g}") if value > 0 else 0.0 for value in point.state.tolist()]
        return sum(state[k] for k in watched), point.endemic, *state

    return sorted(points, key=place)


def _search(start: Thresholds) -> list[Equilibria]:
    ensemble, model = start.members, start.members.scenario.model
    states, owners, untouched, complete = _candidates(model, start)
    systems = some_of(start.systems, owners)
    rates, jacobians = linearisations(model, systems.constants, states)
    members = ensemble[owners]
    spectra = own_spectra = spectra_of(members, systems, states, jacobians)
    reach = _in_reach(model, start.systems)[owners]
    if not reach.all():
        within_reach = systems._replace(tallies=systems.tallies | ~reach)
        own_spectra = spectra_of(members, within_reach, states, jacobians)
    findings = inspect(systems, states, rates, reach, infected_flags(model))
    endemic, is_reached, is_whole, keeps_infected = (flags.tolist() for flags in findings)
    sound = are_steady(systems, states, rates, jacobians, untouched).tolist()
    if systems.tallies.any():
        _settle_tallies(members, systems, states, rates, untouched)

    points: list[list[Equilibrium]] = [[] for _ in range(len(ensemble))]
    doubts = {member: TOO_MANY for member, is_so in enumerate(complete.tolist()) if not is_so}
    doubts |= (leaking := leaking_totals(ensemble, start.systems))
    for k, (member, is_rest) in enumerate(zip(owners.tolist(), untouched.tolist(), strict=True)):
        # Where cases are imported, or can never leave, no disease-free state is an equilibrium.
        if keeps_infected[k] if is_rest else member in leaking:
            continue
        if not sound[k]:
            doubts[member] = FAILED_RESIDUAL
            continue
        eigenvalues, stable = spectra[k].eigenvalues, not spectra[k].unstable
        attracts = is_reached[k] and (stable or not own_spectra[k].unstable)
        in_play = attracts or (is_reached[k] and is_whole[k])
        points[member].append(
            Equilibrium(states[k], endemic[k], eigenvalues, stable, attracts, in_play, is_rest)
        )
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
        for member, one in zip(steady.tolist(), _search(thresholds(ensemble[steady])), strict=True):
            found[member] = one
    return found


def find_equilibria(scenario: Scenario, start: Threshold | None = None) -> Equilibria:
    """`start` is the scenario's threshold, if that is known."""
    if depends_on_time(scenario):
        return CHANGING
    if obstacles := obstacles_to_rest(start.member.members if start else Ensemble.of(scenario)):
        return obstacles[0]
    (found,) = _search((start or threshold(scenario)).member)
    points = list(found.points)
    for k, point in enumerate(points):
        if order := critical_alpha(scenario, point):
            points[k] = replace(point, critical_alpha=order)
    return Equilibria(tuple(points), found.fate, found.note)
