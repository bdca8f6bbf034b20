"""A system given as flows between components, and its rates at one state."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled, compiled_inner, compiled_leaf
from solvers.program import Program, linearise, load_parameters

OUTSIDE = -1
GOLDEN = 0.6180339887498949


class Network(NamedTuple):
    program: Program  # the rate of each flow
    ends: Integers  # each flow's source and target: a component, or OUTSIDE
    ranking: Integers  # the components, from those that lead a search to those that follow
    kin: Integers  # for each component, the first of those that a search fills and empties with it


class Gauge(NamedTuple):
    """Room for one set of constants, and for the flows at one state."""

    registers: Floats
    rates: Floats
    slopes: Floats  # by flow and component


@compiled
def new_gauge(network: Network, constants: Floats) -> Gauge:
    program = network.program
    registers, flows = program.registers.copy(), program.outputs.size
    load_parameters(program, registers, constants)
    return Gauge(registers, np.empty(flows), np.empty((flows, program.inputs)))


@compiled_inner
def measure(network: Network, gauge: Gauge, y: Floats) -> None:
    linearise(network.program, gauge.registers, 0.0, y, gauge.rates, gauge.slopes)


@compiled_leaf
def unremarkable_share(component: int, sample: int) -> float:
    """From 0.3 to 1.3, with no simple relation between any two."""
    return 0.3 + ((component + 1) * (component + 2 + sample) * GOLDEN + sample / 7) % 1.0
