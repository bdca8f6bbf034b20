"""A model's terms and rates by their places, and sums and products as chains of parts."""

from functools import reduce

from models.declaration.model import Model
from models.formula.expression import Call, Expression

Place = int | str  # a flow's position, or a term's name
Formulas = dict[Place, Expression]
Chain = list[tuple[str, Expression]]  # each part after its sign

SUM, PRODUCT = ("+", "-"), ("*", "/")


def formulas_of(model: Model) -> Formulas:
    formulas: Formulas = {k: flow.formula for k, flow in enumerate(model.flows)}
    formulas.update(model.terms.items())
    return formulas


def chain_of(formula: Expression, signs: tuple[str, str]) -> Chain:
    """Brackets stay whole, so that `linked` gives the formula back as it was written."""
    if isinstance(formula, Call) and formula.function in signs:
        return [*chain_of(formula.arguments[0], signs), (formula.function, formula.arguments[1])]
    return [(signs[0], formula)]


def linked(chain: Chain) -> Expression:
    """A product may have lost its first factor, or all of them."""
    if not chain or chain[0][0] == "/":
        chain = [("*", 1.0), *chain]
    return reduce(lambda whole, part: Call(part[0], whole, part[1]), chain[1:], chain[0][1])
