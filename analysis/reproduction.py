"""R0 and Rt: the spectral radius of the next-generation matrix, derived from the flows."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from analysis.rates import conserved_totals, flow_rates
from models.scenario import Scenario
from solvers.jit import Floats
from solvers.steady import settle

NOBODY = 1e-200  # below this, a per-head rate is taken as its limit


@dataclass(frozen=True)
class Threshold:
    r0: float | None  # None where it is infinite or undefined
    rest: Floats | None  # where a population without infection settles, if it does
    note: str = ""


def reproduction_numbers(scenario: Scenario, times: Floats, states: Floats) -> Floats:
    """Rt at each time and state: inf where nobody stops being infectious, NaN if undefined."""
    model, infected = scenario.model, scenario.model.infected
    position = {model.names[k]: place for place, k in enumerate(infected)}
    if not infected or not any(flow.infection for flow in model.flows):
        return np.full(len(times), np.nan)
    rates, slopes = flow_rates(scenario, times, states)
    healthy = states.copy()
    healthy[:, infected] = 0
    slopes_when_healthy = flow_rates(scenario, times, healthy)[1][:, :, infected]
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


@lru_cache(maxsize=256)
def threshold(scenario: Scenario) -> Threshold:
    """R0 before any change, where a wholly susceptible population settles without infection."""
    scenario, model = replace(scenario, changes=()), scenario.model
    sources = [f.source for f in model.flows if f.infection and f.source is not None]
    susceptible = [model.names.index(name) for name in dict.fromkeys(sources)] or [0]
    start, held = np.zeros((2, len(model.names)))
    shares = np.array(scenario.start)[susceptible]
    shares = shares if shares.any() else np.eye(len(shares))[0]
    start[susceptible] = sum(scenario.start) * (shares / shares.sum())
    held[model.infected] = 1
    laws = conserved_totals(scenario, infected=False)
    settles, rest = settle(model.program, np.array(scenario.values), start, held, *laws)

    state, note = rest, ""
    if not settles or rest[susceptible].sum() <= 1e-12 * start.sum():
        reason = "runs out of susceptible people" if settles else "never settles"
        state = start
        note = (
            f"Without the disease this population {reason}, "
            "so R₀ is taken on day 0, with everyone susceptible."
        )
    r0 = float(reproduction_numbers(scenario, np.zeros(1), state[None])[0])
    if math.isinf(r0):
        note = "R₀ is unbounded, because a first case practically never stops being infectious."
    elif math.isnan(r0):
        note = "R₀ is not defined: it needs an infected compartment and a finite infection flow."
    return Threshold(r0 if math.isfinite(r0) else None, rest if settles else None, note)
