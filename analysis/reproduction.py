"""R0 and Rt: the spectral radius of the next-generation matrix, derived from the flows."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analysis.rates import by_conserved_totals, depends_on_time
from models.ensemble import Ensemble
from models.model import Model
from models.scenario import Scenario
from solvers.jit import Floats
from solvers.program import tabulate
from solvers.steady import settle_many

NOBODY = 1e-200  # below this, a per-head rate is taken as its limit


@dataclass(frozen=True)
class Threshold:
    r0: float | None  # None where it is infinite or undefined
    rest: Floats | None  # where a population without infection settles, if it does
    state: Floats  # where R0 is taken
    note: str = ""


class Thresholds(NamedTuple):
    """As Threshold, for each member of an ensemble."""

    r0: Floats
    rests: Floats  # NaN where the population does not settle
    states: Floats


def reproduction_numbers(scenario: Scenario, times: Floats, states: Floats) -> Floats:
    """Rt at each time and state: inf where nobody stops being infectious, NaN if undefined."""
    return _ratios(scenario.model, times, states, scenario.parameters_over(times))


def _ratios(model: Model, times: Floats, states: Floats, parameters: Floats) -> Floats:
    infected, states = model.infected, np.ascontiguousarray(states)
    position = {model.names[k]: place for place, k in enumerate(infected)}
    if not infected or not any(flow.infection for flow in model.flows):
        return np.full(len(times), np.nan)
    rates, slopes = tabulate(model.flow_program, times, states, parameters)
    healthy = states.copy()
    healthy[:, infected] = 0
    slopes_when_healthy = tabulate(model.flow_program, times, healthy, parameters)[1][
        :, :, infected
    ]
    heads = states[:, infected]
    births, exits = np.zeros((2, len(times), len(infected), len(infected)))
    with np.errstate(all="ignore"):
        for k, flow in enumerate(model.flows):
            if flow.infection and flow.target in position:
                weights = slopes_when_healthy[:, k]
                # Without a usable slope (I², or S I / N with nobody else), share by head count.
                usable = np.isfinite(weights).all(axis=1) & (weights != 0).any(axis=1)
                shares = np.where(usable[:, None], weights, slopes[:, k, infected] > 0)
                linear = (heads * shares).sum(axis=1, keepdims=True)
                per_head = np.where(linear > NOBODY, shares * rates[:, k, None] / linear, weights)
                births[:, position[flow.target]] += per_head
            if flow.source in position:
                source = position[flow.source]
                limit = slopes[:, k, infected[source]]
                per_head = np.where(
                    heads[:, source] > NOBODY, rates[:, k] / heads[:, source], limit
                )
                exits[:, source, source] += per_head
                if flow.target in position and not flow.infection:
                    exits[:, position[flow.target], source] -= per_head
        return _spectral_radii(births, exits)


def _spectral_radii(births: Floats, exits: Floats) -> Floats:
    defined = np.isfinite(births).all(axis=(1, 2)) & np.isfinite(exits).all(axis=(1, 2))
    identity = np.eye(exits.shape[1])
    births[~defined], exits[~defined] = 0, identity
    # A slight leak keeps V invertible where a compartment has no way out.
    exits = exits * (1 + 1e-15 * identity) + 1e-100 * identity
    entries = np.flatnonzero(births.any(axis=(0, 2)))
    inverse = 1 / exits if len(identity) == 1 else np.linalg.inv(exits)
    generation = np.nan_to_num(births @ inverse)[:, entries][:, :, entries]
    if len(entries) > 1:
        radii = np.abs(np.linalg.eigvals(generation)).max(axis=1)
    else:
        radii = np.abs(generation).sum(axis=(1, 2))
    return np.where(defined, np.where(radii > 1e13, np.inf, radii), np.nan)


def thresholds(ensemble: Ensemble) -> Thresholds:
    """R0 before any change, where a wholly susceptible population settles without infection."""
    model, susceptible = ensemble.scenario.model, ensemble.scenario.model.susceptible
    shares, populations = ensemble.starts[:, susceptible], ensemble.starts.sum(axis=1)
    shares[~shares.any(axis=1), 0] = 1
    starts, held = np.zeros_like(ensemble.starts), np.zeros(len(model.names))
    starts[:, susceptible] = populations[:, None] * (shares / shares.sum(axis=1, keepdims=True))
    held[model.infected] = 1
    rests = np.empty_like(starts)
    for rows, laws, spare in by_conserved_totals(ensemble, infected=False):
        values = ensemble.values[rows]
        rests[rows] = settle_many(model.program, values, starts[rows], held, laws, spare)
    at_rest = rests[:, susceptible].sum(axis=1) > 1e-12 * populations
    states = np.where(at_rest[:, None], rests, starts)
    return Thresholds(_ratios(model, np.zeros(len(states)), states, ensemble.values), rests, states)


@lru_cache(maxsize=256)
def threshold(scenario: Scenario) -> Threshold:
    found = thresholds(Ensemble.of(scenario))
    r0, rest, note = float(found.r0[0]), found.rests[0], ""
    settles = not math.isnan(rest[0])
    if not np.array_equal(rest, found.states[0]):
        reason = "runs out of susceptible people" if settles else "never settles"
        note = (
            f"Without the disease this population {reason}, "
            "so R₀ is taken on day 0, with everyone susceptible."
        )
    elif depends_on_time(scenario):
        note = "The rates change with time, and R₀ is that of the rates of day 0."
    if math.isinf(r0):
        note = "R₀ is unbounded, because a first case practically never stops being infectious."
    elif math.isnan(r0):
        note = "R₀ is not defined: it needs an infected compartment and a finite infection flow."
    return Threshold(
        r0 if math.isfinite(r0) else None, rest if settles else None, found.states[0], note
    )
