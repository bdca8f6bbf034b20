"""Turns formulas into the instruction array that the solvers evaluate."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import pairwise

import numpy as np

from models.formula.expression import (
    CONTACT,
    SHARED,
    Call,
    Expression,
    differentiate,
    multiply,
    names_in,
    shape,
    with_lags,
)
from solvers import program as machine
from solvers.arrays import Floats
from solvers.elimination import plan_elimination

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
    if call.function in (SHARED, CONTACT):
        return call.arguments[0]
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


class _Assembly:
    """The registers and the instructions so far. Repeats are computed once."""

    def __init__(self, names: Sequence[str], moving: Iterable[str]) -> None:
        self.known: dict[object, int] = {name: k for k, name in enumerate(names)}
        self.moving = {self.known[name] for name in moving}
        self.registers = [0.0 if k in self.moving else np.nan for k in range(len(names))]
        self.fixed: list[Instruction] = []  # those that depend on nothing that moves
        self.code: list[Instruction] = []
        self.shared: dict[str, Expression] = {}  # each after those that it uses
        self._named: dict[Call, Expression] = {}

    def _reserve(self, key: object, value: float) -> int:
        self.known[key] = len(self.registers)
        self.registers.append(value)
        return self.known[key]

    def place(self, expression: Expression) -> int:
        """The register that holds it."""
        known = self.known
        if expression in known:
            return known[expression]
        if not isinstance(expression, Call):
            return self._reserve(expression, float(expression))
        if expression.function not in _OPERATIONS:
            known[expression] = self.place(_in_simpler_terms(expression))
            return known[expression]
        operation = _OPERATIONS[expression.function]
        left, right = self.place(expression.arguments[0]), self.place(expression.arguments[-1])
        if expression.function == "^" and expression.arguments[1] == 2:
            operation, right = machine.MUL, left
        if (operation, left, right) not in known:
            target = self._reserve((operation, left, right), 0.0)
            if moves := left in self.moving or right in self.moving:
                self.moving.add(target)
            (self.code if moves else self.fixed).append((operation, target, left, right))
        known[expression] = known[operation, left, right]
        return known[expression]

    def with_shared_named(self, expression: Expression) -> Expression:
        if not isinstance(expression, Call):
            return expression
        if expression not in self._named:
            parts = [self.with_shared_named(part) for part in expression.arguments]
            named: Expression = Call(expression.function, *parts)
            if expression.function == SHARED and (register := self.place(named)) in self.moving:
                named = f"shared {register}"
                self.known[named] = register
                self.shared.setdefault(named, parts[0])
            self._named[expression] = named
        return self._named[expression]


def _sparse(
    assembly: _Assembly, outputs: Sequence[Expression], inputs: Sequence[str],
    lagged: dict[str, tuple[str, Expression]], is_system: bool,
) -> machine.Sparse:  # fmt: skip
    """Only a system of equations needs its elimination planned."""
    size = max(len(outputs), len(inputs))
    columns = {name: (k, machine.NOW) for k, name in enumerate(inputs)}
    columns |= {name: (size + k, machine.NOW) for k, name in enumerate(assembly.shared)}
    columns |= {key: (columns[name][0], k) for k, (key, (name, _)) in enumerate(lagged.items())}
    slopes = [
        (row, *columns[name], assembly.place(differentiate(formula, name)))
        for row, formula in (*enumerate(assembly.shared.values(), size), *enumerate(outputs))
        for name in names_in(formula)
        if name in columns
    ]
    unknowns = size + len(assembly.shared) if is_system else 0
    elimination, entries = plan_elimination(unknowns, (one[:2] for one in slopes if is_system))
    rows = [(i, j, register, entries.get((i, j), 0), lag) for i, j, lag, register in slopes]
    listed = np.array(rows, dtype=np.int64).reshape(-1, 5)
    return machine.Sparse(listed, len(assembly.shared), elimination)


_DENSE = machine.Sparse(np.empty((0, 5), np.int64), 0, plan_elimination(0, ())[0])


def assemble(
    outputs: Sequence[Expression],
    inputs: Sequence[str],
    parameters: Sequence[str],
    leaders: Sequence[int] | None = None,
    has_lags: bool = False,
    is_sparse: bool = False,
) -> machine.Program:
    """A program for the outputs and their derivatives by the inputs.

    Lagged values have the registers after the parameters. `leaders` are those of the last outputs.
    A sparse program can be integrated only if they are given.
    """
    outputs, lagged = name_lags(outputs, inputs) if has_lags else (outputs, {})
    varying = [*inputs, *lagged]
    assembly = _Assembly(["t", *inputs, *parameters, *lagged], ["t", *varying])
    place, known = assembly.place, assembly.known
    if is_sparse:
        outputs = [assembly.with_shared_named(output) for output in outputs]
    values = [place(output) for output in outputs]
    lags = [(inputs.index(name), place(lag), known[key]) for key, (name, lag) in lagged.items()]
    value_code = list(assembly.code)
    sparse = (
        _sparse(assembly, outputs, inputs, lagged, leaders is not None) if is_sparse else _DENSE
    )
    dense = [] if sparse.slopes.size else outputs
    slopes = [[place(differentiate(output, name)) for name in varying] for output in dense]
    timed = _timed(value_code, {known[name] for name in varying})
    own = range(len(inputs) if leaders is None else len(outputs) - len(leaders))
    return machine.Program(
        code=np.array(assembly.fixed + assembly.code, dtype=np.int64).reshape(-1, 4),
        fixed_rows=len(assembly.fixed),
        value_rows=len(assembly.fixed) + len(value_code),
        registers=np.append(assembly.registers, np.zeros(sparse.shared * len(inputs))),
        inputs=len(inputs),
        outputs=np.array(values, dtype=np.int64),
        derivatives=np.array(slopes, dtype=np.int64).reshape(len(dense), len(varying)),
        timed=np.array(timed, dtype=np.int64).reshape(-1, 5),
        lags=np.array(lags, dtype=np.int64).reshape(-1, 3),
        leaders=np.array([*own, *(leaders or ())], dtype=np.int64),
        sparse=sparse,
    )


def calculator(outputs: Sequence[Expression], names: Sequence[str]) -> Callable[[Floats], Floats]:
    """A function from rows of the names' values to rows of the outputs. t is 0 unless named."""
    others = [k for k, name in enumerate(names) if name != "t"]
    program = assemble(outputs, (), [names[k] for k in others])

    def calculate(rows: Floats) -> Floats:
        times = rows[:, names.index("t")].copy() if "t" in names else np.zeros(len(rows))
        values = np.ascontiguousarray(rows[:, others], dtype=float)
        return machine.tabulate_values(program, times, np.empty((len(rows), 0)), values)

    return calculate
