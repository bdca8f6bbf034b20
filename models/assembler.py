"""Turns formulas into the instruction array that the solvers evaluate."""

from collections.abc import Sequence

import numpy as np

from models.expression import Call, Expression, differentiate
from solvers import program as machine

_OPERATIONS = {
    "+": machine.ADD,
    "-": machine.SUB,
    "*": machine.MUL,
    "/": machine.DIV,
    "neg": machine.NEG,
    "^": machine.POW,
    "exp": machine.EXP,
    "log": machine.LOG,
    "sqrt": machine.SQRT,
    "sin": machine.SIN,
    "cos": machine.COS,
    "tanh": machine.TANH,
    "min": machine.MIN,
    "max": machine.MAX,
    "abs": machine.ABS,
    "less": machine.LESS,
}


def assemble(
    outputs: Sequence[Expression], inputs: Sequence[str], parameters: Sequence[str]
) -> machine.Program:
    """A program for the outputs and their derivatives by the inputs. Repeats are computed once."""
    registers = [0.0] * (1 + len(inputs) + len(parameters))
    known: dict[object, int] = {name: k for k, name in enumerate(["t", *inputs, *parameters])}
    code: list[tuple[int, int, int, int]] = []

    def reserve(key: object, value: float) -> int:
        known[key] = len(registers)
        registers.append(value)
        return known[key]

    def place(expression: Expression) -> int:
        if expression in known:
            return known[expression]
        if not isinstance(expression, Call):
            return reserve(expression, float(expression))
        operation = _OPERATIONS[expression.function]
        left, right = place(expression.arguments[0]), place(expression.arguments[-1])
        if expression.function == "^" and expression.arguments[1] == 2:
            operation, right = machine.MUL, left
        if (operation, left, right) not in known:
            code.append((operation, reserve((operation, left, right), 0.0), left, right))
        known[expression] = known[operation, left, right]
        return known[expression]

    values = [place(output) for output in outputs]
    value_rows = len(code)
    slopes = [[place(differentiate(output, name)) for name in inputs] for output in outputs]
    return machine.Program(
        code=np.array(code, dtype=np.int64).reshape(-1, 4),
        value_rows=value_rows,
        registers=np.array(registers),
        inputs=len(inputs),
        outputs=np.array(values, dtype=np.int64),
        derivatives=np.array(slopes, dtype=np.int64).reshape(len(outputs), len(inputs)),
    )
