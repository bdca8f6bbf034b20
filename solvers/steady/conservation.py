"""What the rates leave out of a steady state: tallies, and conserved totals.

Both are read from the rates and their slopes at a few states, not from the arrows, so births at
μ N are seen to balance deaths at μ X.
"""

import math

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.jit import compiled
from solvers.steady.network import OUTSIDE, Gauge, Network, measure, new_gauge, unremarkable_share

SAMPLE_SIZES = np.array([1e-7, 1e-2, 1.0, 1e3])  # as shares of the population
CANCELLED = 1e-13  # a sum this small beside its terms is rounding


@compiled
def _sample(
    network: Network, gauge: Gauge, population: float, absent: Flags, heard: Flags
) -> tuple[Floats, Floats]:
    """A row for each component, of its rate of change and slopes; and the sizes of their terms.

    Flows that touch an `absent` component are left out. `heard` gets the components that some rate
    depends on. The last columns are an identity matrix, to record an elimination in.
    """
    size = absent.size
    width = SAMPLE_SIZES.size * (size + 1)
    rows, terms, y = np.zeros((size, width + size)), np.zeros((size, width + size)), np.empty(size)
    for sample in range(SAMPLE_SIZES.size):
        for i in range(size):
            y[i] = population * SAMPLE_SIZES[sample] * unremarkable_share(i, sample) / size
            if absent[i]:
                y[i] = 0.0
            rows[i, width + i] = terms[i, width + i] = 1.0
        measure(network, gauge, y)
        for flow in range(gauge.rates.size):
            source, target, rate = network.ends[flow, 0], network.ends[flow, 1], gauge.rates[flow]
            if (source != OUTSIDE and absent[source]) or (target != OUTSIDE and absent[target]):
                continue
            for j in range(size + 1):
                value = rate if j == size else gauge.slopes[flow, j] * y[j]
                if value == 0 or not math.isfinite(value + rate):
                    continue
                if j < size:
                    heard[j] = True
                for end, sign in ((source, -1.0), (target, 1.0)):
                    if end != OUTSIDE:
                        rows[end, sample * (size + 1) + j] += sign * value
                        terms[end, sample * (size + 1) + j] += abs(value) + abs(rate)
    return rows, terms


@compiled
def _eliminate(network: Network, rows: Floats, terms: Floats, tallies: Flags, laws: Floats) -> None:
    """Gaussian elimination that tracks rounding. A row that vanishes is a law."""
    size = tallies.size
    width = rows.shape[1] - size
    pivots, scales = np.empty(size, np.int64), np.zeros(width)
    for i in range(size):
        pivots[i] = -1
        for column in range(width):
            scales[column] = max(scales[column], terms[i, column])
    for place in range(size):
        i = network.ranking[place]
        if tallies[i]:
            continue
        for earlier in range(place):
            k = network.ranking[earlier]
            pivot = pivots[k]
            if pivot < 0 or terms[i, pivot] == 0:
                continue
            factor = rows[i, pivot] / rows[k, pivot]
            doubt = (terms[i, pivot] + abs(factor) * terms[k, pivot]) / abs(rows[k, pivot])
            for column in range(width + size):
                rows[i, column] -= factor * rows[k, column]
                terms[i, column] += abs(factor) * terms[k, column] + doubt * abs(rows[k, column])
        best = 0.0
        for column in range(width):
            left = abs(rows[i, column])
            if left > CANCELLED * terms[i, column] and left > best * scales[column]:
                pivots[i], best = column, left / scales[column]
        for j in range(size):
            if pivots[i] < 0 and abs(rows[i, width + j]) > CANCELLED * terms[i, width + j]:
                laws[i, j] = rows[i, width + j]


@compiled
def find_laws(
    network: Network, constants: Floats, populations: Floats, absent: Flags, tallies: Flags
) -> Floats:
    """For each row of constants, a matrix of the combinations that the rates conserve.

    Its row k is 0, or the law that fixes component k: 1 at k, and 0 at every other one so fixed.
    `tallies` has a row of candidates for each. Those that a rate depends on are struck from it, and
    the rest take no part in the laws.
    """
    size = absent.size
    laws = np.zeros((populations.size, size, size))
    for member in range(populations.size):
        heard = np.zeros(size, np.bool_)
        gauge = new_gauge(network, constants[member])
        rows, terms = _sample(network, gauge, populations[member], absent, heard)
        for i in range(size):
            tallies[member, i] &= not heard[i]
        _eliminate(network, rows, terms, tallies[member], laws[member])
    return laws
