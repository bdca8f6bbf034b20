"""The past of each component, as modes p that obey p′ = −g p + c1 w f.

Components of one order form a group, which shares its rates g and its weights.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.jit import compiled, compiled_sums
from solvers.radau.kernel import NODES, exponential_sum
from solvers.radau.tableau import BLOCKS, EIGENVALUES, STAGES, TO_STAGES


class Memory(NamedTuple):
    groups: Integers  # of each component
    counts: Integers  # of each group's modes
    c0: Floats  # by component
    rates: Floats  # by group and mode
    weights: Floats  # c1 w
    modes: Floats  # p, by component and mode
    response: Floats  # v, by group, block, real or imaginary part, and mode
    decay: Floats  # scratch: the share of each mode that a step removes


@compiled
def new_memory(forms: Floats, leaders: Integers) -> Memory:
    """Component i has the integral form in row `leaders[i]`."""
    size, most = leaders.size, NODES + 2
    groups, counts, c0 = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)
    rates, weights, found = np.empty((size, most)), np.empty((size, most)), 0
    for i in range(size):
        c0[i], c1, q = forms[leaders[i], 0], forms[leaders[i], 1], forms[leaders[i], 2]
        groups[i] = found
        for j in range(i):
            if forms[leaders[j], 1] == c1 and forms[leaders[j], 2] == q:
                groups[i] = groups[j]
        if groups[i] == found:
            own_rates, own_weights = exponential_sum(q)
            counts[found] = own_rates.size
            for k in range(own_rates.size):
                rates[found, k], weights[found, k] = own_rates[k], c1 * own_weights[k]
            found += 1
    modes, response = np.zeros((size, most)), np.empty((found, BLOCKS, 2, most))
    return Memory(groups, counts, c0, rates, weights, modes, response, np.empty(most))


@compiled_sums
def condense_memory(memory: Memory, h: float, f: Floats, gain: Complexes, drift: Complexes) -> None:
    """Reduce all the modes to a gain and a drift for a step of length h."""
    c0, modes, groups = memory.c0, memory.modes, memory.groups
    for group in range(memory.response.shape[0]):
        count, rates, weights = memory.counts[group], memory.rates[group], memory.weights[group]
        v = memory.response[group]
        for block in range(BLOCKS):
            a, b = h * EIGENVALUES[block].real, h * EIGENVALUES[block].imag
            square, x, y = a * a + b * b, 0.0, 0.0
            real, imaginary = v[block, 0], v[block, 1]
            for k in range(count):
                scale = 1 / (1 + rates[k] * (2 * a + rates[k] * square))
                real[k] = (a + rates[k] * square) * scale
                imaginary[k] = b * scale
            for k in range(count):
                x += weights[k] * real[k]
                y += weights[k] * imaginary[k]
            for i in range(f.size):
                if groups[i] == group:
                    gain[block, i] = complex(c0[i] + x, y)
        for i in range(f.size):
            if groups[i] != group:
                continue
            # All three blocks in one pass over the modes. The first is real.
            x0 = x1 = y1 = x2 = y2 = 0.0
            for k in range(count):
                loss = rates[k] * modes[i, k]
                x0 += loss * v[0, 0, k]
                x1, y1 = x1 + loss * v[1, 0, k], y1 + loss * v[1, 1, k]
                x2, y2 = x2 + loss * v[2, 0, k], y2 + loss * v[2, 1, k]
            instant = -c0[i] * f[i]
            drift[0, i] = instant - x0
            drift[1, i], drift[2, i] = complex(instant - x1, -y1), complex(instant - x2, -y2)


@compiled_sums
def advance_memory(memory: Memory, slopes: Complexes, f: Floats) -> None:
    """Move the modes, and f, to the end of an accepted step."""
    modes, decay, last = memory.modes, memory.decay, TO_STAGES[STAGES - 1]
    for group in range(memory.response.shape[0]):
        count, rates, weights = memory.counts[group], memory.rates[group], memory.weights[group]
        v = memory.response[group]
        for k in range(count):
            total = 0.0
            for block in range(BLOCKS):
                total += last[block].real * v[block, 0, k] - last[block].imag * v[block, 1, k]
            decay[k] = rates[k] * total
        for i in range(f.size):
            if memory.groups[i] != group:
                continue
            a, b, c = last[0] * slopes[0, i], last[1] * slopes[1, i], last[2] * slopes[2, i]
            # From the stages rather than f(y), which would magnify Newton's error if it is stiff.
            f[i] = (a + b + c).real
            for k in range(count):
                intake = (
                    a.real * v[0, 0, k]
                    + (b.real * v[1, 0, k] - b.imag * v[1, 1, k])
                    + (c.real * v[2, 0, k] - c.imag * v[2, 1, k])
                )
                modes[i, k] += weights[k] * intake - decay[k] * modes[i, k]
