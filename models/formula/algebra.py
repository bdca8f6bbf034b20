"""Tidies a formula for reading: folds numbers, takes out common factors, and cancels."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce

from models.formula.expression import (
    Call,
    Expression,
    add,
    divide,
    multiply,
    negate,
    power,
    shape,
    subtract,
    total,
)

_FUNCTIONS = {name: getattr(math, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh")}
_FUNCTIONS |= {
    "ln": math.log,
    "floor": math.floor,
    "abs": abs,
    "min": min,
    "max": max,
    "^": math.pow,
}


def parts_of(
    expression: Expression, join: str, undo: str, sign: int = 1
) -> Iterator[tuple[Expression, int]]:
    """The terms of a sum or the factors of a product, with −1 for those taken away."""
    function = expression.function if isinstance(expression, Call) else ""
    if isinstance(expression, Call) and function in (join, undo):
        yield from parts_of(expression.arguments[0], join, undo, sign)
        yield from parts_of(
            expression.arguments[1], join, undo, sign if function == join else -sign
        )
    elif isinstance(expression, Call) and function == "neg":
        if join == "*":
            yield -1.0, 1
        yield from parts_of(expression.arguments[0], join, undo, sign if join == "*" else -sign)
    else:
        yield expression, sign


def _gathered(
    expression: Call, join: str, undo: str
) -> tuple[list[tuple[float, int]], list[tuple[Expression, int]]]:
    """The numbers with their signs, and everything else with its net count."""
    numbers, counts, seen = [], dict[object, int](), dict[object, Expression]()
    for part, sign in parts_of(expression, join, undo):
        if isinstance(part, float):
            numbers.append((part, sign))
        else:
            counts[shape(part)] = counts.get(shape(part), 0) + sign
            seen[shape(part)] = part
    return numbers, [(seen[key], count) for key, count in counts.items() if count]


def _sum(expression: Call) -> Expression:
    numbers, terms = _gathered(expression, "+", "-")
    result: Expression = float(sum(number * sign for number, sign in numbers))
    if result == 0 and len(terms) > 1:
        others = [{(shape(f), n) for f, n in parts_of(term, "*", "/")} for term, _ in terms[1:]]
        for factor, sign in parts_of(terms[0][0], "*", "/"):
            if not isinstance(factor, float) and all((shape(factor), sign) in o for o in others):
                take, give = ("/", "*") if sign > 0 else ("*", "/")
                rest = total([Call("*", float(n), Call(take, term, factor)) for term, n in terms])
                return _product(Call(give, simplify(rest), factor))
    for term, count in sorted(terms, key=lambda pair: pair[1] < 0):
        result = (add if count > 0 else subtract)(result, multiply(float(abs(count)), term))
    return result


def _product(expression: Call) -> Expression:
    numbers, factors = _gathered(expression, "*", "/")
    above, below = (
        math.prod((n for n, sign in numbers if sign == side), start=1.0) for side in (1, -1)
    )
    top: list[Expression] = [abs(above), *(power(f, float(n)) for f, n in factors if n > 0)]
    bottom: list[Expression] = [abs(below), *(power(f, float(-n)) for f, n in factors if n < 0)]
    result = divide(reduce(multiply, top), reduce(multiply, bottom))
    return negate(result) if above * below < 0 else result


def simplify(expression: Expression) -> Expression:
    if not isinstance(expression, Call):
        return expression
    function, parts = expression.function, [simplify(part) for part in expression.arguments]
    if function in ("+", "-", "neg"):
        return _sum(Call(function, *parts))
    if function in ("*", "/"):
        return _product(Call(function, *parts))
    if function in _FUNCTIONS and all(isinstance(part, float) for part in parts):
        with suppress(ValueError, OverflowError):
            return float(_FUNCTIONS[function](*parts))
    return power(*parts) if function == "^" else Call(function, *parts)
