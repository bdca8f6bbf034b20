"""Right-hand sides as data: a flat instruction array that one compiled function evaluates.

A new system therefore needs no compilation and no `eval`.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.elimination import Elimination
from solvers.jit import compiled, compiled_inner, compiled_leaf, compiled_sums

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
NOW = -1  # in place of a lag


class Sparse(NamedTuple):
    """The slopes that are not 0, of a large system. It is empty for a small one.

    Values that many outputs share, such as a force of infection, are unknowns of their own, which
    keeps the slopes few. Their rows and columns are numbered on from the last output's, or
    from the last input's if there are more of those.
    """

    slopes: Integers  # rows of (row, column, register, entry, lag or NOW); the shared come first
    shared: int
    elimination: Elimination


class Program(NamedTuple):
    """Registers hold t, the inputs, the parameters, then constants and intermediate results.

    There may be more outputs than inputs: a solver integrates the surplus as running totals,
    which feed nothing back.
    """

    code: Integers  # rows of (operation, target, left, right)
    fixed_rows: int  # the leading rows, which depend on the parameters alone
    value_rows: int  # up to here the rows give the outputs; the rest give their derivatives
    registers: Floats  # starting contents, with the constants in place
    inputs: int
    outputs: Integers  # the register of each output
    derivatives: Integers  # the register of ∂output/∂input, then of ∂output/∂(lagged value)
    timed: Integers  # the rows that events in t come from, each with its watch as a fifth entry
    lags: Integers  # rows of (input, the register of its lag, that of its lagged value)
    leaders: Integers  # for each output, the input whose order it has
    sparse: Sparse  # if it is not empty, it takes the place of `derivatives`


@compiled_leaf
def operate(operation: int, a: float, b: float) -> float:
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
    return result


@compiled_leaf
def execute(code: Integers, first: int, end: int, registers: Floats) -> None:
    # Unsigned indices spare numba its test for negative ones.
    for row in range(np.uint64(first), np.uint64(end)):
        a, b = registers[np.uint64(code[row, 2])], registers[np.uint64(code[row, 3])]
        registers[np.uint64(code[row, 1])] = operate(code[row, 0], a, b)


@compiled_leaf
def can_jump(program: Program) -> bool:
    """Whether an output may be discontinuous."""
    found = False
    for row in range(program.fixed_rows, program.value_rows):
        found |= program.code[row, 0] == LESS or program.code[row, 0] == FLOOR
    return found


@compiled_leaf
def is_sparse(program: Program) -> bool:
    return program.sparse.slopes.size > 0


@compiled_inner
def load_parameters(program: Program, registers: Floats, parameters: Floats) -> None:
    """Before the first are loaded, their registers hold NaN."""
    is_new = parameters.size == 0
    for k in range(parameters.size):
        is_new |= registers[1 + program.inputs + k] != parameters[k]
        registers[1 + program.inputs + k] = parameters[k]
    if is_new:
        execute(program.code, 0, program.fixed_rows, registers)


@compiled_leaf
def _run(program: Program, rows: int, registers: Floats, t: float, y: Floats, f: Floats) -> None:
    registers[0] = t
    for i in range(program.inputs):
        registers[1 + i] = y[i]
    execute(program.code, program.fixed_rows, rows, registers)
    for i in range(f.size):
        f[i] = registers[program.outputs[i]]


@compiled_leaf
def evaluate(program: Program, registers: Floats, t: float, y: Floats, f: Floats) -> None:
    """Write the outputs at (t, y) into f."""
    _run(program, program.value_rows, registers, t, y, f)


@compiled_leaf
def differentiate(program: Program, registers: Floats, t: float, y: Floats, f: Floats) -> None:
    """As `evaluate`, and leave the derivatives in the registers."""
    _run(program, program.code.shape[0], registers, t, y, f)


@compiled_sums
def _chain(sparse: Sparse, registers: Floats, jacobian: Floats) -> None:
    """The whole Jacobian. The last registers are room for the rows of the shared values."""
    size, inputs = max(jacobian.shape), jacobian.shape[1]
    room = registers[registers.size - sparse.shared * inputs :]
    room[:] = 0.0
    jacobian[:] = 0.0
    for k in range(sparse.slopes.shape[0]):
        row, column, slope = (
            sparse.slopes[k, 0],
            sparse.slopes[k, 1],
            registers[sparse.slopes[k, 2]],
        )
        if slope == 0 or sparse.slopes[k, 4] != NOW:
            continue
        target = jacobian[row] if row < size else room[(row - size) * inputs :]
        if column < size:
            target[column] += slope
            continue
        inner = room[(column - size) * inputs :]
        for j in range(inputs):
            target[j] += slope * inner[j] if inner[j] != 0 else 0.0


@compiled_leaf
def linearise(
    program: Program, registers: Floats, t: float, y: Floats, f: Floats, jacobian: Floats
) -> None:
    """As `evaluate`, and write the derivatives into `jacobian`."""
    differentiate(program, registers, t, y, f)
    if is_sparse(program):
        _chain(program.sparse, registers, jacobian)
        return
    for i in range(f.size):
        for j in range(program.inputs):
            jacobian[i, j] = registers[program.derivatives[i, j]]


@compiled
def tabulate_values(program: Program, times: Floats, states: Floats, parameters: Floats) -> Floats:
    """Outputs at many points: one row of each argument a point, or one of parameters for all."""
    registers, values = program.registers.copy(), np.empty((times.size, program.outputs.size))
    for k in range(times.size):
        if k < parameters.shape[0]:
            load_parameters(program, registers, parameters[k])
        evaluate(program, registers, times[k], states[k], values[k])
    return values


@compiled
def tabulate(
    program: Program, times: Floats, states: Floats, parameters: Floats
) -> tuple[Floats, Floats]:
    """As `tabulate_values`, with the derivatives."""
    registers = program.registers.copy()
    values = np.empty((times.size, program.outputs.size))
    slopes = np.empty((times.size, program.outputs.size, program.inputs))
    for k in range(times.size):
        load_parameters(program, registers, parameters[k])
        linearise(program, registers, times[k], states[k], values[k], slopes[k])
    return values, slopes
