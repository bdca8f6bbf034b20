"""Where a system comes to rest from a given start, with some components kept out of it."""

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.jit import compiled, compiled_inner
from solvers.linear import factorise, substitute
from solvers.steady.network import OUTSIDE, Gauge, Network, measure, new_gauge

MOST_STEPS = 1000
FOR_EVER = 1e16  # a step this long is one of Newton's method


@compiled_inner
def _linearise(
    network: Network, gauge: Gauge, y: Floats, absent: Flags, h: float, f: Floats, matrix: Floats
) -> None:
    """Write f, and 1/h − ∂f/∂y, without the flows that touch an absent component."""
    measure(network, gauge, y)
    for i in range(y.size):
        f[i] = 0.0
        for j in range(y.size):
            matrix[i, j] = 1 / h if i == j else 0.0
    for flow in range(gauge.rates.size):
        source, target = network.ends[flow, 0], network.ends[flow, 1]
        if (source != OUTSIDE and absent[source]) or (target != OUTSIDE and absent[target]):
            continue
        for end, sign in ((source, -1.0), (target, 1.0)):
            if end != OUTSIDE:
                f[end] += sign * gauge.rates[flow]
                for j in range(y.size):
                    if not absent[j] and np.isfinite(gauge.slopes[flow, j]):
                        matrix[end, j] -= sign * gauge.slopes[flow, j]


@compiled
def _settle(
    network: Network, gauge: Gauge, y: Floats, absent: Flags, tallies: Flags, laws: Floats
) -> bool:
    """Linearly implicit Euler steps of growing length, none of which may move y far."""
    size = y.size
    change, matrix, pivots = np.empty(size), np.empty((size, size)), np.empty(size, np.int64)
    h, scale = 1e-3, 0.0
    for _ in range(MOST_STEPS):
        _linearise(network, gauge, y, absent, h, change, matrix)
        for i in range(size):
            if not tallies[i]:
                scale = max(scale, y[i])
            if laws[i, i]:
                change[i] = 0.0
                for j in range(size):
                    matrix[i, j] = laws[i, j]
        if scale > 1e40 or h > 1e40 or factorise(matrix, pivots) == 0:
            return False
        substitute(matrix, pivots, change)
        allowed, resting = True, True
        for i in range(size):
            if not tallies[i]:
                allowed &= y[i] + change[i] >= -1e-12 * scale
                allowed &= scale == 0 or abs(change[i]) <= 0.5 * y[i] + 0.1 * scale
                resting &= abs(change[i]) <= 1e-13 * scale
        if not allowed:
            h /= 3
            continue
        for i in range(size):
            y[i] = y[i] + change[i] if y[i] + change[i] > 1e-20 * scale else 0.0
        if h > FOR_EVER and resting:
            _linearise(network, gauge, y, absent, h, change, matrix)
            for i in range(size):
                if tallies[i] and change[i] != 0:
                    y[i] = np.inf
            return True
        h *= 4
    return False


@compiled
def settle_many(
    network: Network, constants: Floats, starts: Floats, absent: Flags, tallies: Flags, laws: Floats
) -> Floats:
    """Where each row comes to rest: NaN if it does not, and infinite in a tally that grows on."""
    rests = starts.copy()
    for member in range(starts.shape[0]):
        gauge = new_gauge(network, constants[member])
        if not _settle(network, gauge, rests[member], absent, tallies[member], laws[member]):
            for i in range(absent.size):
                rests[member, i] = np.nan
    return rests


@compiled
def where_settled(rests: Floats, starts: Floats, needed: Flags) -> tuple[Floats, Flags]:
    """Each row's rest, if it has one that keeps some of the `needed`, else its start; and which.

    A tally that grows on keeps its start too.
    """
    states, at_rest = np.empty(starts.shape), np.empty(starts.shape[0], np.bool_)
    for k in range(at_rest.size):
        left, first, needs_any = 0.0, 0.0, False
        for i in range(needed.size):
            if needed[i]:
                left, first, needs_any = left + rests[k, i], first + starts[k, i], True
        at_rest[k] = left > 1e-12 * first if needs_any else not np.isnan(rests[k, 0])
        for i in range(needed.size):
            states[k, i] = rests[k, i] if at_rest[k] and np.isfinite(rests[k, i]) else starts[k, i]
    return states, at_rest
