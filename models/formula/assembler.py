"""Turns formulas into the instruction array that the solvers evaluate."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise

import numpy as np

from models.formula.expression import (
    Call,
    Expression,
    differentiate,
    multiply,
    shape,
    with_lags,
)
from solvers import program as machine
from solvers.arrays import Floats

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
    "ln": machine.LOG,
    "floor": machine.FLOOR,
    "less": machine.LESS,
    "keep": machine.KEEP,
    "either": machine.EITHER,
}
_SWITCHES = (machine.MIN, machine.MAX, machine.ABS, machine.LESS, machine.FLOOR)
_SWELLS = (machine.EXP, machine.SIN, machine.COS, machine.TANH, machine.POW)

Instruction = tuple[int, int, int, int]  # operation, target, left, right


def _comparison(sign: str, a: Expression, b: Expression) -> Expression:
    less = Call("less", a, b) if sign in ("<", ">=") else Call("less", b, a)
    return Call("-", 1.0, less) if "=" in sign else less


def _in_simpler_terms(call: Call) -> Expression:
    """if, mod and the conditions have no instruction of their own."""
    if call.function == "if":
        holds, then, otherwise = call.arguments
        return Call(
            "either", Call("keep", holds, then), Call("keep", Call("-", 1.0, holds), otherwise)
        )
    if call.function == "mod":
        a, b = call.arguments
        return Call("-", a, Call("*", b, Call("floor", Call("/", a, b))))
    steps = zip(call.function.split(), pairwise(call.arguments), strict=True)
    return reduce(multiply, (_comparison(sign, *pair) for sign, pair in steps))


def _timed(code: list[Instruction], on_state: set[int]) -> list[tuple[int, ...]]:
    """The instructions that can hide an event from a long step, and those that carry t to them."""
    on_time = {0}
    for _, target, left, right in code:
        for dependants in (on_time, on_state):
            if left in dependants or right in dependants:
                dependants.add(target)
    rows: list[tuple[int, ...]] = []
    needed: set[int] = set()
    for operation, target, left, right in reversed(code):
        watch = machine.UNWATCHED
        if operation in _SWITCHES:
            watch = machine.MOVING_SWITCH if target in on_state else machine.SWITCH
        elif operation in _SWELLS or (operation == machine.DIV and right in on_time):
            watch = machine.SWELL
        if target in on_time and (watch != machine.UNWATCHED or target in needed):
            rows.append((operation, target, left, right, watch))
            needed |= {left, right}
    return rows[::-1]


def name_lags(
    outputs: Sequence[Expression], inputs: Sequence[str]
) -> tuple[list[Expression], dict[str, tuple[str, Expression]]]:
    """The outputs with a name for each lagged value, and the input and the lag behind each name."""
    found: dict[str, tuple[str, Expression]] = {}

    def named(name: str, lag: Expression) -> Expression:
        label = f"{shape(lag)} before: {name}"
        found[label] = name, lag
        return Call("if", Call("<", machine.NO_LAG, lag), label, name)

    rewritten = [with_lags(output, inputs, named) for output in outputs]
    return rewritten, dict(sorted(found.items()))


def assemble(
    outputs: Sequence[Expression],
    inputs: Sequence[str],
    parameters: Sequence[str],
    leaders: Sequence[int] = (),
    has_lags: bool = False,
) -> machine.Program:
    """A program for the outputs and their derivatives by the inputs. Repeats are computed once.

    Lagged values have the registers after the parameters. `leaders` are the running totals'.
    """
    outputs, lagged = name_lags(outputs, inputs) if has_lags else (outputs, {})
    known: dict[object, int] = {n: k for k, n in enumerate(["t", *inputs, *parameters, *lagged])}
    registers, varying = [0.0] * len(known), [*inputs, *lagged]
    code: list[Instruction] = []

    def reserve(key: object, value: float) -> int:
        known[key] = len(registers)
        registers.append(value)
        return known[key]

    def place(expression: Expression) -> int:
        if expression in known:
            return known[expression]
        if not isinstance(expression, Call):
            return reserve(expression, float(expression))
        if expression.function not in _OPERATIONS:
            known[expression] = place(_in_simpler_terms(expression))
            return known[expression]
        operation = _OPERATIONS[expression.function]
        left, right = place(expression.arguments[0]), place(expression.arguments[-1])
        if expression.function == "^" and expression.arguments[1] == 2:
            operation, right = machine.MUL, left
        if (operation, left, right) not in known:
            code.append((operation, reserve((operation, left, right), 0.0), left, right))
        known[expression] = known[operation, left, right]
        return known[expression]

    values = [place(output) for output in outputs]
    lags = [(inputs.index(name), place(lag), known[key]) for key, (name, lag) in lagged.items()]
    value_rows = len(code)
    slopes = [[place(differentiate(output, name)) for name in varying] for output in outputs]
    timed = _timed(code[:value_rows], {known[name] for name in varying})
    return machine.Program(
        code=np.array(code, dtype=np.int64).reshape(-1, 4),
        value_rows=value_rows,
        registers=np.array(registers),
        inputs=len(inputs),
        outputs=np.array(values, dtype=np.int64),
        derivatives=np.array(slopes, dtype=np.int64).reshape(len(outputs), len(varying)),
        timed=np.array(timed, dtype=np.int64).reshape(-1, 5),
        lags=np.array(lags, dtype=np.int64).reshape(-1, 3),
        leaders=np.array([*range(len(inputs)), *leaders], dtype=np.int64),
    )


def calculator(outputs: Sequence[Expression], names: Sequence[str]) -> Callable[[Floats], Floats]:
    """A function from rows of the names' values to rows of the outputs. t is 0 unless named."""
    others = [k for k, name in enumerate(names) if name != "t"]
    program = assemble(outputs, (), [names[k] for k in others])

    def calculate(rows: Floats) -> Floats:
        times = rows[:, names.index("t")].copy() if "t" in names else np.zeros(len(rows))
        values = np.ascontiguousarray(rows[:, others], dtype=float)
        return machine.tabulate(program, times, np.empty((len(rows), 0)), values)[0]

    return calculate
