"""How many each member of some components gives rise to: the matrices F and V, and F V⁻¹.

F holds the marked flows. V holds every other way into or out of the chosen components.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats, Integers
from solvers.jit import compiled, compiled_leaf
from solvers.linear import factorise, substitute
from solvers.program import linearise, load_parameters
from solvers.steady.network import OUTSIDE, Gauge, Network, new_gauge

NOBODY = 1e-140  # below this, a rate per head is taken as its limit


class Outcome(IntEnum):
    FINITE = 0
    UNDEFINED = 1
    ENDLESS = 2  # some stay has no end
    SUSPECT = 3  # V⁻¹ has a negative entry, so V alone may give growth


class Lineage(NamedTuple):
    components: Integers  # the chosen ones
    places: Integers  # of each flow's source and target among them, or OUTSIDE
    marked: Flags  # by flow
    trace: float  # the level that stands for 0 where a slope is taken


@compiled_leaf
def _share_out(
    now: Gauge, bare: Gauge, flow: int, components: Integers, y: Floats, per_head: Floats
) -> None:
    """A flow per head of each, in proportion to heads × its slope where there are none.

    Without a usable slope (I², or S I / N with nobody else), it is shared by head count.
    """
    total, linear = 0.0, 0.0
    for j in components:
        total += abs(bare.slopes[flow, j])
    for place, j in enumerate(components):
        per_head[place] = bare.slopes[flow, j]
        if not 0 < total < np.inf:
            per_head[place] = 1.0 if now.slopes[flow, j] > 0 else 0.0
        linear += per_head[place] * y[j]
    for place, j in enumerate(components):
        if abs(linear) > NOBODY:
            per_head[place] *= (now.rates[flow] - bare.rates[flow]) / linear
        else:
            per_head[place] = bare.slopes[flow, j]


@compiled_leaf
def _add_flows(
    lineage: Lineage, now: Gauge, bare: Gauge, y: Floats, gains: Floats, losses: Floats, row: Floats
) -> None:
    for flow in range(lineage.marked.size):
        source, target = lineage.places[flow, 0], lineage.places[flow, 1]
        if source != OUTSIDE:
            heads = y[lineage.components[source]]
            for place, j in enumerate(lineage.components):
                row[place] = 0.0 if heads > NOBODY else now.slopes[flow, j]
            if heads > NOBODY:
                row[source] = now.rates[flow] / heads
            for place in range(row.size):
                losses[source, place] += row[place]
        if target == OUTSIDE:
            continue
        if source == OUTSIDE or lineage.marked[flow]:
            _share_out(now, bare, flow, lineage.components, y, row)
        for place in range(row.size):
            if lineage.marked[flow]:
                gains[target, place] += row[place]
            else:
                losses[target, place] -= row[place]


@compiled_leaf
def _divide(
    gains: Floats,
    losses: Floats,
    factors: Floats,
    pivots: Integers,
    column: Floats,
    product: Floats,
) -> Outcome:
    """Write F V⁻¹ into `product`, and say what became of it."""
    size, outcome = column.size, Outcome.FINITE
    for i in range(size):
        for j in range(size):
            factors[i, j] = losses[i, j]
            if not np.isfinite(losses[i, j] + gains[i, j]):
                return Outcome.UNDEFINED
        # A slight leak keeps V invertible where a component has no way out.
        factors[i, i] += 1e-15 * abs(losses[i, i]) + 1e-100
    if factorise(factors, pivots) == 0:
        return Outcome.ENDLESS
    for j in range(size):
        is_entered = False
        for i in range(size):
            column[i] = 1.0 if i == j else 0.0
            is_entered |= gains[j, i] != 0
        substitute(factors, pivots, column)
        for i in range(size):
            product[i, j] = 0.0
            for k in range(size):
                product[i, j] += gains[i, k] * column[k]
                only_leaks = column[k] * losses[k, k] > 1e13 or column[k] > 1e90
                if only_leaks and is_entered and gains[i, k] != 0 and outcome == Outcome.FINITE:
                    outcome = Outcome.ENDLESS
            if column[i] < 0:
                outcome = Outcome.SUSPECT
    return outcome


@compiled
def generations(
    network: Network, lineage: Lineage, times: Floats, states: Floats, constants: Floats
) -> tuple[Floats, Floats, Integers]:
    """F V⁻¹ and V for each row, and its Outcome."""
    program, size, count = network.program, lineage.components.size, times.size
    now, bare = new_gauge(network, constants[0]), new_gauge(network, constants[0])
    products, losses = np.zeros((count, size, size)), np.zeros((count, size, size))
    gains, factors = np.empty((size, size)), np.empty((size, size))
    pivots, row, y = np.empty(size, np.int64), np.empty(size), np.empty(program.inputs)
    outcomes = np.empty(count, np.int64)
    for k in range(count):
        load_parameters(program, now.registers, constants[k])
        for i in range(y.size):
            y[i] = states[k, i]
        for j in lineage.components:
            y[j] = lineage.trace
        linearise(program, now.registers, times[k], y, bare.rates, bare.slopes)
        for j in lineage.components:
            y[j] = max(states[k, j], lineage.trace)
        linearise(program, now.registers, times[k], y, now.rates, now.slopes)
        gains.fill(0.0)
        _add_flows(lineage, now, bare, y, gains, losses[k], row)
        outcomes[k] = _divide(gains, losses[k], factors, pivots, row, products[k]).value
    return products, losses, outcomes
