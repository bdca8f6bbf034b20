"""Right-hand sides as data: a flat instruction array that one compiled function evaluates.

A new system therefore needs no compilation and no `eval`.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled, compiled_leaf

ADD, SUB, MUL, DIV, NEG, POW, EXP, LOG, SQRT, SIN, COS, TANH = range(12)
# KEEP is its right operand if its left is not 0, and otherwise 0, even beside a NaN.
# EITHER adds the two KEEPs of an `if`, of which exactly one is in force.
MIN, MAX, ABS, LESS, FLOOR, KEEP, EITHER = range(12, 19)

# What `solvers.events` watches an instruction for, if its result depends on t.
UNWATCHED = 0
SWITCH = 1  # its operands depend on t and the parameters alone
MOVING_SWITCH = 2  # they depend on the state too
SWELL = 3  # it is smooth, but can rise and fall within one step

NO_LAG = 1e-9  # with a lag up to this, a program reads the present value


class Program(NamedTuple):
    """Registers hold t, the inputs, the parameters, then constants and intermediate results.

    There may be more outputs than inputs: a solver integrates the surplus as running totals,
    which feed nothing back.
    """

    code: Integers  # rows of (operation, target, left, right)
    value_rows: int  # the leading rows that give the outputs; the rest give their derivatives
    registers: Floats  # starting contents, with the constants in place
    inputs: int
    outputs: Integers  # the register of each output
    derivatives: Integers  # the register of ∂output/∂input, then of ∂output/∂(lagged value)
    timed: Integers  # the rows that events in t come from, each with its watch as a fifth entry
    lags: Integers  # rows of (input, the register of its lag, that of its lagged value)
    leaders: Integers  # for each output, the input whose order it has


@compiled_leaf
def execute(code: Integers, rows: int, registers: Floats) -> None:
    for row in range(rows):
        operation = code[row, 0]
        # Unsigned indices spare numba its test for negative ones.
        a = registers[np.uint64(code[row, 2])]
        b = registers[np.uint64(code[row, 3])]
        if operation == MUL:
            result = a * b
        elif operation == ADD:
            result = a + b
        elif operation == SUB:
            result = a - b
        elif operation == DIV:
            # 0/0 is 0, so that S I / N is no flow in an empty population.
            result = a / b if a != 0 else 0.0
        elif operation == NEG:
            result = -a
        elif operation == EXP:
            result = math.exp(a)
        elif operation == POW:
            result = a**b
        elif operation == LOG:
            result = np.log(a)
        elif operation == SQRT:
            result = np.sqrt(a)
        elif operation == SIN:
            result = np.sin(a)
        elif operation == COS:
            result = np.cos(a)
        elif operation == TANH:
            result = math.tanh(a)
        elif operation == MIN:
            result = np.minimum(a, b)
        elif operation == MAX:
            result = np.maximum(a, b)
        elif operation == ABS:
            result = abs(a)
        elif operation == LESS:
            result = 1.0 if a < b else 0.0
        elif operation == FLOOR:
            result = np.floor(a)
        elif operation == KEEP:
            result = b if a != 0 else 0.0
        else:
            result = a + b
        registers[np.uint64(code[row, 1])] = result


@compiled_leaf
def can_jump(program: Program) -> bool:
    """Whether an output may be discontinuous."""
    found = False
    for row in range(program.value_rows):
        found |= program.code[row, 0] == LESS or program.code[row, 0] == FLOOR
    return found


@compiled_leaf
def load_parameters(program: Program, registers: Floats, parameters: Floats) -> None:
    for k in range(parameters.size):
        registers[1 + program.inputs + k] = parameters[k]


@compiled_leaf
def _run(program: Program, rows: int, registers: Floats, t: float, y: Floats, f: Floats) -> None:
    registers[0] = t
    for i in range(program.inputs):
        registers[1 + i] = y[i]
    execute(program.code, rows, registers)
    for i in range(f.size):
        f[i] = registers[program.outputs[i]]


@compiled_leaf
def evaluate(program: Program, registers: Floats, t: float, y: Floats, f: Floats) -> None:
    """Write the outputs at (t, y) into f."""
    _run(program, program.value_rows, registers, t, y, f)


@compiled_leaf
def linearise(
    program: Program, registers: Floats, t: float, y: Floats, f: Floats, jacobian: Floats
) -> None:
    """As `evaluate`, and write the derivatives into `jacobian`."""
    _run(program, program.code.shape[0], registers, t, y, f)
    for i in range(f.size):
        for j in range(program.inputs):
            jacobian[i, j] = registers[program.derivatives[i, j]]


@compiled
def tabulate(
    program: Program, times: Floats, states: Floats, parameters: Floats
) -> tuple[Floats, Floats]:
    """Outputs and their derivatives at many points: one row of each argument a point."""
    registers = program.registers.copy()
    values = np.empty((times.size, program.outputs.size))
    slopes = np.empty((times.size, program.outputs.size, program.inputs))
    for k in range(times.size):
        load_parameters(program, registers, parameters[k])
        linearise(program, registers, times[k], states[k], values[k], slopes[k])
    return values, slopes
