"""Interval arithmetic on a program's instructions: bounds on a result, from bounds on its operands.

Nothing is rounded outwards, so a single point gives exactly what `program.execute` gives.
"""

import math

import numpy as np

from solvers import program as machine
from solvers.arrays import Floats
from solvers.jit import compiled, compiled_leaf
from solvers.program import Program, load_parameters

Bounds = tuple[float, float]


@compiled_leaf
def _times(a: float, b: float) -> float:
    return 0.0 if a == 0 or b == 0 else a * b


@compiled_leaf
def _hull(a: float, b: float, c: float, d: float) -> Bounds:
    return min(min(a, b), min(c, d)), max(max(a, b), max(c, d))


@compiled_leaf
def _absolute(low: float, high: float) -> Bounds:
    return max(0.0, max(low, -high)), max(-low, high)


@compiled_leaf
def _quotient(a: float, b: float, c: float, d: float) -> Bounds:
    if a == 0 and b == 0:
        return 0.0, 0.0
    if c <= 0 <= d or math.isinf(b - a):
        return (0.0 if a >= 0 and c >= 0 else -np.inf), np.inf
    return _hull(a / c, a / d, b / c, b / d)


@compiled_leaf
def _power(a: float, b: float, c: float, d: float) -> Bounds:
    if a < 0 and c == d and c % 2 == 0:
        a, b = _absolute(a, b)
    elif a < 0 and c == d and c % 2 == 1:
        if c < 0 <= b:
            return -np.inf, np.inf
    else:
        a = max(a, 0.0)  # no other power of a negative number is defined
    return _hull(a**c, a**d, b**c, b**d)


@compiled_leaf
def _wave(low: float, high: float, first: float, last: float, crest: float) -> Bounds:
    """A sine wave that has the values `first` and `last` at the ends, and a crest at `crest`."""
    if not high - low < math.tau:
        return -1.0, 1.0
    turns_before, turns_after = (low - crest) / math.tau, (high - crest) / math.tau
    has_crest = np.floor(turns_before) != np.floor(turns_after)
    has_trough = np.floor(turns_before + 0.5) != np.floor(turns_after + 0.5)
    return -1.0 if has_trough else min(first, last), 1.0 if has_crest else max(first, last)


@compiled
def enclose(operation: int, a: float, b: float, c: float, d: float, same: bool) -> Bounds:
    """For a left operand in [a, b] and a right one in [c, d]; `same` if they are one register."""
    if operation == machine.MUL:
        if same:
            a, b = _absolute(a, b)
            return a * a, b * b
        return _hull(_times(a, c), _times(a, d), _times(b, c), _times(b, d))
    if operation == machine.ADD or operation == machine.EITHER:
        return a + c, b + d
    if operation == machine.SUB:
        return (0.0, 0.0) if same else (a - d, b - c)
    if operation == machine.DIV:
        return _quotient(a, b, c, d)
    if operation == machine.NEG:
        return -b, -a
    if operation == machine.EXP:
        return math.exp(a), math.exp(b)
    if operation == machine.POW:
        return _power(a, b, c, d)
    if operation == machine.LOG:
        return np.log(max(a, 0.0)), np.log(b)
    if operation == machine.SQRT:
        return np.sqrt(max(a, 0.0)), np.sqrt(b)
    if operation == machine.SIN:
        return _wave(a, b, np.sin(a), np.sin(b), math.pi / 2)
    if operation == machine.COS:
        return _wave(a, b, np.cos(a), np.cos(b), 0.0)
    if operation == machine.TANH:
        return math.tanh(a), math.tanh(b)
    if operation == machine.MIN:
        return min(a, c), min(b, d)
    if operation == machine.MAX:
        return max(a, c), max(b, d)
    if operation == machine.ABS:
        return _absolute(a, b)
    if operation == machine.LESS:
        return 1.0 if b < c else 0.0, 1.0 if a < d and not same else 0.0
    if operation == machine.FLOOR:
        return np.floor(a), np.floor(b)
    if b == 0:
        return 0.0, 0.0
    return (c, d) if a > 0 else (min(c, 0.0), max(d, 0.0))


@compiled
def vary_with_time(program: Program, constants: Floats, horizon: float) -> Floats:
    """For each row of constants, 1 if t reaches an output at some state, up to the horizon.

    It does not pass a result that is the same throughout, such as 0 × sin(t) or exp(−0 × t).
    """
    answers = np.zeros(constants.shape[0])
    low, high = program.registers.copy(), program.registers.copy()
    reached, branches = np.zeros(low.size), np.empty(low.size, np.int64)
    for member in range(answers.size):
        load_parameters(program, low, constants[member])
        load_parameters(program, high, constants[member])
        high[0], reached[0] = horizon, 1.0
        for i in range(program.inputs):
            high[1 + i] = np.inf
        for row in range(program.value_rows):
            operation, target = program.code[row, 0], program.code[row, 1]
            left, right = program.code[row, 2], program.code[row, 3]
            low[target], high[target] = enclose(
                operation, low[left], high[left], low[right], high[right], left == right
            )
            branches[target] = right
            if operation == machine.EITHER:
                then, otherwise = branches[left], branches[right]
                if low[then] == high[then] == low[otherwise] == high[otherwise]:
                    low[target] = high[target] = low[then]
            is_constant = low[target] == high[target]
            reached[target] = 0.0 if is_constant else max(reached[left], reached[right])
        for output in program.outputs:
            answers[member] = max(answers[member], reached[output])
    return answers
