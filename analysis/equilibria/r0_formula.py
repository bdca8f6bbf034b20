"""R0 as a formula, where the next-generation matrix has a short one."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from analysis.equilibria.reproduction import Threshold
from models.declaration.model import Model
from models.formula.algebra import simplify
from models.formula.assembler import assemble
from models.formula.expression import (
    Call,
    Expression,
    differentiate,
    divide,
    extent,
    multiply,
    names_in,
    negate,
    substitute,
    subtract,
    total,
)
from models.scenario.scenario import Scenario
from solvers.program import tabulate

LARGEST_MODEL = 600  # nodes in the rates
LONGEST = 70  # nodes in the formula


def _value(expression: Expression, numbers: Mapping[str, float]) -> float:
    program = assemble([expression], (), list(numbers))
    values = np.array([list(numbers.values())], dtype=float)
    return float(tabulate(program, np.zeros(1), np.empty((1, 0)), values)[0][0, 0])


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
) -> Expression | None:
    """For models whose new cases all enter one compartment, with no cycle but back to that one."""
    infected = [model.names[k] for k in model.infected]
    entries = {flow.target for flow in model.flows if flow.infection}
    if len(entries) != 1 or (entry := entries.pop()) not in infected:
        return None
    flows = list(zip(model.flows, model.rates, strict=True))

    def slope(rates: list[Expression], name: str) -> Expression:
        return simplify(_decided(substitute(differentiate(total(rates), name), at_rest), numbers))

    def passing(source: str, target: str) -> Expression:
        """By moving on, or by shedding."""
        if source == target:
            return 0.0
        return slope([r for f, r in flows if f.target == target and not f.infection], source)

    def leaving(name: str) -> Expression:
        """Less what it adds to itself, as by infected births."""
        own = [negate(r) for f, r in flows if f.target == name and not f.infection]
        return slope([r for f, r in flows if f.source == name] + own, name)

    exits = {name: leaving(name) for name in infected}
    feeders = {
        name: [o for o in infected if name != entry and passing(o, name) != 0] for name in infected
    }
    heads: dict[str, Expression] = {}  # for each one in the entry compartment
    try:
        for name in TopologicalSorter(feeders).static_order():
            arriving = total(
                [multiply(passing(other, name), heads[other]) for other in feeders[name]]
            )
            heads[name] = 1.0 if name == entry else divide(arriving, exits[name])
    except CycleError:
        return None
    infections = [rate for flow, rate in flows if flow.infection]
    new = total([multiply(slope(infections, name), heads[name]) for name in infected])
    back = total([multiply(passing(name, entry), heads[name]) for name in infected])
    return simplify(Call("/", new, subtract(exits[entry], back)))


def r0_formula(scenario: Scenario, found: Threshold) -> dict[str, Expression]:
    """R₀, then the disease-free numbers that it uses; empty unless it is short and gives R0."""
    model = scenario.model
    if (
        found.r0 is None
        or len(model.infected) > 4
        or sum(extent(r, {})[0] for r in model.rates) > LARGEST_MODEL
    ):
        return {}
    state = dict(zip(model.names, found.state.tolist(), strict=True))
    levels = {
        f"{name}⁰": level for name, level in state.items() if level > 1e-12 * found.state.sum()
    }
    at_rest: dict[str, Expression] = {n: f"{n}⁰" if f"{n}⁰" in levels else 0.0 for n in state}
    numbers = dict(zip(model.constants, scenario.constants, strict=True)) | levels
    formula = _next_generation(model, at_rest | {"t": 0.0}, numbers)
    if formula is None or extent(formula, {})[0] > LONGEST:
        return {}
    if not abs(_value(formula, numbers) - found.r0) <= 1e-8 * found.r0:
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
