"""Values and peaks between the steps of the default integrator."""

import numpy as np

from solvers.arrays import Floats
from solvers.jit import compiled, compiled_leaf
from solvers.radau.tableau import KNOT_WEIGHTS, KNOTS

GOLDEN = 0.6180339887498949


@compiled_leaf
def step_at(times: Floats, t: float) -> int:
    """The last step that starts at or before t, so that a jump reports the value after it."""
    low, high = 0, times.size - 1
    while high - low > 1:
        middle = (low + high) // 2
        if times[middle] <= t:
            low = middle
        else:
            high = middle
    return low


@compiled_leaf
def fill_basis(position: float, basis: Floats) -> None:
    """The weight of each knot, at this share of a step."""
    before, after = 1.0, 1.0
    for k in range(KNOTS.size):
        basis[k] = KNOT_WEIGHTS[k] * before
        before *= position - KNOTS[k]
    for k in range(KNOTS.size - 1, -1, -1):
        basis[k] *= after
        after *= position - KNOTS[k]


@compiled_leaf
def _fill_basis(times: Floats, step: int, t: float, basis: Floats) -> None:
    width = times[step + 1] - times[step]
    fill_basis((t - times[step]) / width if width > 0 else 1.0, basis)


@compiled_leaf
def _combine(knots: Floats, step: int, component: int, basis: Floats) -> float:
    # As an increment, so that a constant and the start of a step come out exactly.
    first, increment = knots[step, 0, component], 0.0
    for k in range(1, KNOTS.size):
        increment += basis[k] * (knots[step, k, component] - first)
    return first + increment


@compiled
def add_up(knots: Floats, sums: Floats) -> Floats:
    """The knots of sums of components, from a row of weights for each."""
    summed = np.zeros((knots.shape[0], KNOTS.size, sums.shape[0]))
    for row in range(sums.shape[0]):
        for component in range(knots.shape[2]):
            weight = sums[row, component]
            if weight != 0:
                for step in range(knots.shape[0]):
                    for k in range(KNOTS.size):
                        summed[step, k, row] += weight * knots[step, k, component]
    return summed


@compiled
def interpolate(times: Floats, knots: Floats, wanted: Floats) -> Floats:
    """Every component at the wanted times, which must lie within the steps."""
    values, basis = np.empty((wanted.size, knots.shape[2])), np.empty(KNOTS.size)
    step = 0
    for row in range(wanted.size):
        if not times[step] <= wanted[row] < times[step + 1]:
            step = step_at(times, wanted[row])
        _fill_basis(times, step, wanted[row], basis)
        for component in range(knots.shape[2]):
            values[row, component] = _combine(knots, step, component, basis)
    return values


@compiled
def find_peak(times: Floats, knots: Floats, component: int, horizon: float) -> tuple[float, float]:
    """When a component is largest up to the horizon, and its value then."""
    basis = np.empty(KNOTS.size)
    best_time, best = 0.0, knots[0, 0, component]
    for step in range(knots.shape[0]):
        low, high = times[step], min(times[step + 1], horizon)
        if low > horizon:
            break
        top, bottom = -np.inf, np.inf
        for k in range(KNOTS.size):
            top, bottom = (
                max(top, knots[step, k, component]),
                min(bottom, knots[step, k, component]),
            )
        if top + (top - bottom) / 2 <= best:
            continue
        first, last, inner = low, high, high
        # Golden-section search, unless the knots rise all the way into the next step.
        rises_on = (
            step + 1 < knots.shape[0]
            and times[step + 2] <= horizon
            and knots[step + 1, 1, component] > knots[step + 1, 0, component] >= top
        )
        if rises_on:
            continue
        for _ in range(40):
            inner, outer = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
            _fill_basis(times, step, inner, basis)
            left = _combine(knots, step, component, basis)
            _fill_basis(times, step, outer, basis)
            if left >= _combine(knots, step, component, basis):
                high = outer
            else:
                low = inner
        for t in (first, last, inner):
            _fill_basis(times, step, t, basis)
            value = _combine(knots, step, component, basis)
            if value > best + 1e-13 * abs(best):
                best_time, best = t, value
    return best_time, best
