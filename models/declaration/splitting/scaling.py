"""Puts `share` into rates, so that a group which is a fifth of everyone has a fifth of each flow.

A formula has the degree d if it is share^d times its value for the whole population. Compartments
have the degree 1, and parameters 0. A rate needs the degree 1, and the parts of a sum one degree.
"""

from collections.abc import Iterable
from typing import NamedTuple

from models.declaration.model import SHARE, Model
from models.declaration.splitting.formulas import PRODUCT, SUM, Formulas, chain_of, linked
from models.formula.expression import CONTACT, Call, Expression, is_condition, power


class _Scaled(NamedTuple):
    formula: Expression
    degree: float

    def at(self, degree: float) -> Expression:
        gap = round(degree - self.degree, 12)
        if gap == 0 or self.formula == 0:
            return self.formula
        return Call("*" if gap > 0 else "/", self.formula, power(SHARE, float(abs(gap))))


def _alike(parts: list[_Scaled], wanted: float | None) -> tuple[list[Expression], float]:
    """1 + ρ I becomes 1 + ρ I/share, and K − I becomes K share − I."""
    degrees = {part.degree for part in parts if part.formula != 0}
    has_number = any(isinstance(part.formula, float) and part.formula for part in parts)
    usual = 0.0 if has_number else 1.0
    degree = degrees.pop() if len(degrees) == 1 else usual if wanted is None else wanted
    return [part.at(degree) for part in parts], degree


class _Scaling:
    def __init__(self, model: Model, formulas: Formulas) -> None:
        self.formulas = dict(formulas)
        self.degrees = dict.fromkeys(("N", SHARE, *model.names), 1.0)
        self.degrees |= dict.fromkeys(model.keys, 0.0)
        self.waiting = {place for place in formulas if isinstance(place, str)}

    def degree_of(self, name: str) -> float:
        if name in self.waiting:
            self.waiting.remove(name)  # first, since inside a term called N, N is the sum
            term = self.scaled(self.formulas[name])
            is_constant = term.degree == 0 and term.formula != 0  # so a start or a lag may use it
            self.degrees[name] = 0.0 if is_constant else 1.0
            self.formulas[name] = term.at(self.degrees[name])
        return self.degrees.get(name, 0.0)

    def scaled(self, formula: Expression, wanted: float | None = None) -> _Scaled:
        if not isinstance(formula, Call):
            return _Scaled(formula, self.degree_of(formula) if isinstance(formula, str) else 0.0)
        function = formula.function
        if function in SUM:
            signs, parts = zip(*chain_of(formula, SUM), strict=True)
            alike, degree = _alike(list(map(self.scaled, parts)), wanted)
            return _Scaled(linked(list(zip(signs, alike, strict=True))), degree)
        first, *rest = scaled = [self.scaled(part) for part in formula.arguments]
        same = Call(function, *(part.formula for part in scaled))
        if function in PRODUCT:
            return _Scaled(same, first.degree + rest[0].degree * (1 if function == "*" else -1))
        if function in ("neg", "abs", "lag"):
            return _Scaled(same, first.degree)
        if function == "^" and isinstance(rest[0].formula, float):
            return _Scaled(same, first.degree * rest[0].formula)
        if function == "if":
            branches, degree = _alike(rest, wanted)
            return _Scaled(Call(function, first.formula, *branches), degree)
        if function in ("min", "max") or is_condition(formula):
            alike, degree = _alike(scaled, wanted)
            return _Scaled(Call(function, *alike), 0.0 if is_condition(formula) else degree)
        if function == CONTACT:  # what is met is a density, whatever the other group's size
            return _Scaled(Call(function, first.at(0.0)), 0.0)
        return _Scaled(Call(function, *(part.at(0.0) for part in scaled)), 0.0)


def scaled(model: Model, formulas: Formulas, flows: Iterable[int]) -> Formulas:
    """With these flows in proportion to a group's size, and the terms that they use."""
    scaling = _Scaling(model, formulas)
    for k in flows:
        scaling.formulas[k] = scaling.scaled(formulas[k], 1.0).at(1.0)
    return scaling.formulas
