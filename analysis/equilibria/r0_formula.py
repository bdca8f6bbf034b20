"""R0 as a formula, where the next-generation matrix has a short one."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from analysis.equilibria.reproduction import Threshold
from models.declaration.model import Model
from models.formula.algebra import simplify
from models.formula.assembler import calculator
from models.formula.expression import (
    Call,
    Expression,
    add,
    differentiate,
    divide,
    extent,
    multiply,
    names_in,
    negate,
    power,
    substitute,
    subtract,
    total,
)
from models.scenario.scenario import Scenario

LARGEST_MODEL = 900  # nodes in the rates
MOST_INFECTED = 8
LONGEST = 110  # nodes in the formula

Matrix = list[list[Expression]]


def _value(expression: Expression, numbers: Mapping[str, float]) -> float:
    values = np.array([list(numbers.values())], dtype=float)
    return float(calculator([expression], list(numbers))(values)[0, 0])


def _decided(expression: Expression, numbers: Mapping[str, float]) -> Expression:
    """With each power of 0 and each `if` decided. The slope of a min or max is an `if` too."""
    if not isinstance(expression, Call):
        return expression
    if expression.function == "if":
        condition, then, otherwise = expression.arguments
        return _decided(then if _value(condition, numbers) else otherwise, numbers)
    if expression.function == "^" and expression.arguments[0] == 0:
        return _value(expression, numbers)
    return Call(expression.function, *(_decided(part, numbers) for part in expression.arguments))


def _next_generation(
    model: Model, at_rest: Mapping[str, Expression], numbers: Mapping[str, float]
) -> Matrix:
    """Among the compartments that new cases enter. A cycle that avoids them is a CycleError."""
    infected = [model.names[k] for k in model.infected]
    entries = [
        name for name in infected if any(f.infection and f.target == name for f in model.flows)
    ]
    flows = list(zip(model.flows, model.rates, strict=True))

    def slope(rates: list[Expression], name: str) -> Expression:
        return simplify(_decided(substitute(differentiate(total(rates), name), at_rest), numbers))

    def entering(target: str, infection: bool) -> list[Expression]:
        return [r for f, r in flows if f.target == target and f.infection == infection]

    # By moving on, or by shedding; and by leaving, less what it adds to itself by infected births.
    passing = {
        (a, b): 0.0 if a == b else slope(entering(b, False), a) for a in infected for b in infected
    }
    exits = {
        n: slope([*(r for f, r in flows if f.source == n), *map(negate, entering(n, False))], n)
        for n in infected
    }

    def caused_from(entry: str) -> list[Expression]:
        feeders = {n: [o for o in infected if n != entry and passing[o, n] != 0] for n in infected}
        heads: dict[str, Expression] = {}  # for each one in the entry compartment
        for name in TopologicalSorter(feeders).static_order():
            arriving = total([multiply(passing[o, name], heads[o]) for o in feeders[name]])
            heads[name] = 1.0 if name == entry else divide(arriving, exits[name])
        stay = subtract(
            exits[entry], total([multiply(passing[n, entry], heads[n]) for n in infected])
        )
        new = (
            total([multiply(slope(entering(other, True), n), heads[n]) for n in infected])
            for other in entries
        )
        if any(extent(head, {})[0] > 4 * LONGEST for head in heads.values()):
            raise CycleError
        return [simplify(Call("/", cases, stay)) for cases in new]

    return [caused_from(entry) for entry in entries]


def _radii(matrix: Matrix) -> Iterator[Expression]:
    """Forms that the spectral radius may have, from the plainest."""
    size = range(len(matrix))
    diagonal = [matrix[k][k] for k in size if matrix[k][k] != 0]
    trace = total(diagonal)
    trips = total([multiply(matrix[i][j], matrix[j][i]) for i in size for j in range(i)])
    if trips == 0 and diagonal:  # strains that do not make one another
        largest = diagonal[0]
        for other in diagonal[1:]:
            largest = Call("max", largest, other)
        yield largest
    yield Call("sqrt", simplify(trips))  # hosts and vectors
    yield simplify(trace)  # new cases are shared out in fixed parts
    if len(matrix) == 2:
        gap = power(subtract(matrix[0][0], matrix[1][1]), 2.0)
        yield divide(add(trace, Call("sqrt", add(gap, simplify(multiply(4.0, trips))))), 2.0)


def _holds(formula: Expression, matrix: Matrix, numbers: Mapping[str, float]) -> bool:
    """At other values too, so that it is no coincidence of the present ones."""
    moved = {
        name: (x or 0.01) * (0.7 + 0.25 * (k * 0.618 % 1))
        for k, (name, x) in enumerate(numbers.items())
    }
    values = np.array([[_value(entry, moved) for entry in row] for row in matrix])
    radius = np.abs(np.linalg.eigvals(np.nan_to_num(values))).max()
    return len(matrix) == 1 or bool(abs(_value(formula, moved) - radius) <= 1e-8 * radius)


def r0_formula(scenario: Scenario, found: Threshold) -> dict[str, Expression]:
    """R₀, then the disease-free numbers that it uses; empty unless it is short and gives R0."""
    model, r0 = scenario.model, found.r0
    is_large = sum(extent(r, {})[0] for r in model.rates) > LARGEST_MODEL
    if r0 is None or is_large or model.unsplit or len(model.infected) > MOST_INFECTED:
        return {}
    state = dict(zip(model.names, found.state.tolist(), strict=True))
    levels = {
        f"{name}⁰": level for name, level in state.items() if level > 1e-12 * found.state.sum()
    }
    at_rest: dict[str, Expression] = {n: f"{n}⁰" if f"{n}⁰" in levels else 0.0 for n in state}
    numbers = dict(zip(model.constants, scenario.constants, strict=True)) | levels
    try:
        matrix = _next_generation(model, at_rest | {"t": 0.0}, numbers)
    except CycleError:
        return {}
    fitting = (
        formula
        for formula in _radii(matrix)
        if matrix
        and extent(formula, {})[0] <= LONGEST
        and abs(_value(formula, numbers) - r0) <= 1e-8 * r0
        and _holds(formula, matrix, numbers)
    )
    if (formula := next(fitting, None)) is None:
        return {}
    meanings = {"R₀": formula}
    for name, change in zip(model.names, model.right_hand_sides, strict=True):
        if (symbol := f"{name}⁰") in names_in(formula):
            # Where arrivals and a plain rate of leaving fix it, as in Λ/μ.
            change = simplify(substitute(change, at_rest | {"t": 0.0}))
            level = simplify(
                Call(
                    "/",
                    substitute(change, {symbol: 0.0}),
                    Call("neg", differentiate(change, symbol)),
                )
            )
            exact = (
                not set(names_in(level)) & set(levels)
                and abs(_value(level, numbers) / levels[symbol] - 1) < 1e-8
            )
            meanings[symbol] = level if exact else float(f"{levels[symbol]:.6g}")
    return meanings
