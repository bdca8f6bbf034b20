"""Who moves where: a model's arrows, also those written as one flow out and another in."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

from models.declaration.model import Model
from models.formula.expression import Call, Expression, names_in

MOST_PRODUCTS = 200  # a product of sums that is longer when multiplied out stays whole

Factors = tuple[str, ...]


class Transfer(NamedTuple):
    source: int
    target: int
    infects: bool  # it is marked as an infection, or is an entry that the infected bring about


def _spelling(expression: Expression) -> str:
    if isinstance(expression, Call):
        return f"{expression.function}({','.join(map(_spelling, expression.arguments))})"
    return str(expression)


def products_in(expression: Expression) -> list[tuple[float, Factors]]:
    """The formula multiplied out: each product's number, and its other factors in order."""
    if not isinstance(expression, Call):
        return [(expression, ())] if isinstance(expression, float) else [(1.0, (expression,))]
    whole: list[tuple[float, Factors]] = []
    if expression.function in ("+", "-", "neg", "*", "/"):
        *before, last = map(products_in, expression.arguments)
        first = before[0] if before else []
        if expression.function == "/" and len(last) == 1 and last[0][0]:
            last = [(1 / last[0][0], tuple(f"/{factor}" for factor in last[0][1]))]
        elif expression.function == "/":
            last = [(1.0, (f"/{_spelling(expression.arguments[1])}",))]
        if expression.function in "*/":
            if len(first) * len(last) <= MOST_PRODUCTS:
                whole = [(a * b, tuple(sorted(x + y))) for (a, x), (b, y) in product(first, last)]
        else:
            sign = 1 if expression.function == "+" else -1
            whole = first + [(sign * number, factors) for number, factors in last]
    return whole or [(1.0, (_spelling(expression),))]


def _drawn(model: Model) -> list[Transfer]:
    infected, found = {model.names[k] for k in model.infected}, []
    for flow, rate in zip(model.flows, model.rates, strict=True):
        if flow.source and flow.target:
            caught = flow.target in infected and not infected.isdisjoint(names_in(rate))
            ends = model.names.index(flow.source), model.names.index(flow.target)
            found.append(Transfer(*ends, flow.infection or caught))
    return found


def _implied(model: Model) -> list[Transfer]:
    """A product that leaves one compartment for the outside, and enters another from there."""
    amounts: dict[Factors, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    marked: set[Factors] = set()
    for flow, rate in zip(model.flows, model.rates, strict=True):
        if not (flow.source and flow.target):
            end, sign = (
                model.names.index(flow.source or flow.target or ""),
                1 if flow.target else -1,
            )
            for number, factors in products_in(rate):
                amounts[factors][end] += sign * number
                if flow.infection:
                    marked.add(factors)
    found = []
    for factors, by_compartment in amounts.items():
        leaving = -sum(amount for amount in by_compartment.values() if amount < 0)
        for (source, out), (target, into) in product(by_compartment.items(), repeat=2):
            # More coming in than left is production, as of virus by a bursting cell.
            if out < 0 < into <= leaving * (1 + 1e-9) and factors:
                found.append(
                    Transfer(source, target, factors in marked and target in model.infected)
                )
    return found


def outflows_that_infect(model: Model) -> list[int]:
    """Flows to the outside whose members enter an infected compartment from there."""
    infected, flows = {model.names[k] for k in model.infected}, list(enumerate(model.flows))
    entries = (model.rates[k] for k, flow in flows if flow.target in infected and not flow.source)
    entering = {factors for rate in entries for _, factors in products_in(rate) if factors}
    return [
        k
        for k, flow in flows
        if entering
        and not flow.target
        and all(f in entering for _, f in products_in(model.rates[k]))
    ]


def transfers_of(model: Model) -> list[Transfer]:
    return _drawn(model) + _implied(model)
