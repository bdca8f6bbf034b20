"""The spectral radius of F V⁻¹, from per-head rates: R0 without infection, and Rt along a run.

F holds the flows marked as infections. V holds every other way into or out of an infected
compartment, so shedding, the release of virus and infected births count.
"""

import numpy as np

from analysis.rates import with_a_trace_of_infection
from models.declaration.model import Model
from solvers.arrays import Flags, Floats
from solvers.program import tabulate

NOBODY = 1e-140  # below this, a per-head rate is taken as its limit
SELF_SUSTAINING = -np.inf  # stands for the ratio where V alone lets the infection grow


def _shared_out(rates: Floats, slopes: Floats, weights: Floats, heads: Floats) -> Floats:
    """A flow per head of each infected compartment, in proportion to heads × `weights`."""
    # Without a usable slope (I², or S I / N with nobody else), share by head count.
    usable = np.isfinite(weights).all(axis=0) & (weights != 0).any(axis=0)
    shares = np.where(usable, weights, slopes > 0)
    linear = (heads * shares).sum(axis=0)
    return np.where(np.abs(linear) > NOBODY, shares * rates / linear, weights)


def _flows(model: Model, times: Floats, states: Floats, constants: Floats) -> tuple[Floats, Floats]:
    """The rates, and their slopes by the infected. Time is the last axis, for speed."""
    traced = with_a_trace_of_infection(model, states)
    rates, slopes = tabulate(model.flow_program, times, traced, constants)
    return rates.T, np.ascontiguousarray(slopes.transpose(1, 2, 0)[:, model.infected])


def _matrices(model: Model, times: Floats, states: Floats, constants: Floats) -> list[Floats]:
    position = {model.names[k]: place for place, k in enumerate(model.infected)}
    healthy, heads = states.copy(), states.T[model.infected]
    healthy[:, model.infected] = 0
    imported, first_slopes = _flows(model, times, healthy, constants)
    rates, slopes, is_healthy = imported, first_slopes, not heads.any()
    if not is_healthy:
        rates, slopes = _flows(model, times, states, constants)
    present = heads > NOBODY
    births, exits = np.zeros((2, len(position), len(position), len(times)))
    for k, flow in enumerate(model.flows):
        source, target = position.get(flow.source or ""), position.get(flow.target or "")
        leaving = arriving = slopes[k]
        if not is_healthy and target is not None and (flow.infection or source is None):
            arriving = _shared_out(rates[k] - imported[k], slopes[k], first_slopes[k], heads)
        if not is_healthy and source is not None:
            leaving = np.where(present[source], 0.0, slopes[k])
            np.divide(rates[k], heads[source], out=leaving[source], where=present[source])
            arriving = arriving if flow.infection else leaving
        if source is not None:
            exits[source] += leaving
        if target is not None and flow.infection:
            births[target] += arriving
        elif target is not None:
            exits[target] -= arriving
    return [births.transpose(2, 0, 1), exits.transpose(2, 0, 1)]


def _inverses(matrices: Floats) -> Floats:
    if matrices.shape[1] == 1:
        return 1 / matrices
    try:
        return np.asarray(np.linalg.inv(matrices))
    except np.linalg.LinAlgError:  # singular to the last bit
        return np.asarray(np.linalg.inv(matrices * (1 + 1e-14 * np.eye(matrices.shape[1]))))


def _sustains_itself(exits: Floats, inverses: Floats) -> Flags:
    """Where V has no growing solution, V⁻¹ is rarely negative anywhere, which spares the test."""
    suspect = np.asarray((inverses < 0).any(axis=(1, 2)))
    if suspect.any():
        suspect[suspect] = np.linalg.eigvals(exits[suspect]).real.min(axis=1) < 0
    return suspect


def _spectral_radii(births: Floats, exits: Floats) -> Floats:
    has_exits = np.isfinite(exits).all(axis=(1, 2))
    defined = np.isfinite(births).all(axis=(1, 2)) & has_exits
    identity = np.eye(exits.shape[1])
    births[~defined], exits[~has_exits] = 0, identity
    # A slight leak keeps V invertible where a compartment has no way out.
    exits = exits * (1 + 1e-15 * identity) + 1e-100 * identity
    inverses, entries = _inverses(exits), np.flatnonzero(births.any(axis=(0, 2)))
    generation = np.nan_to_num(births @ inverses)[:, entries][:, :, entries]
    if len(entries) > 1:
        radii = np.abs(np.linalg.eigvals(generation)).max(axis=1)
    else:
        radii = np.abs(generation).sum(axis=(1, 2))
    # Where only the leak ends an infectious stay, the ratio is unbounded however few are infected.
    if inverses.max(initial=0) > 1e9:
        scales = exits.diagonal(axis1=1, axis2=2)[:, :, None]
        endless = (inverses * scales > 1e13) | (inverses > 1e90)
        radii[((births != 0) @ endless)[:, entries][:, :, entries].any(axis=(1, 2))] = np.inf
    radii[radii < 1e-40] = 0
    radii[~defined] = np.nan
    radii[_sustains_itself(exits, inverses)] = SELF_SUSTAINING
    return radii


def ratios(model: Model, times: Floats, states: Floats, constants: Floats) -> Floats:
    """One for each row: inf where nobody stops being infectious, and NaN where it is undefined."""
    if not model.infected or not any(flow.infection for flow in model.flows):
        return np.full(len(times), np.nan)
    with np.errstate(all="ignore"):
        return _spectral_radii(*_matrices(model, times, np.ascontiguousarray(states), constants))
