"""Rate formulas as trees, with substitution and exact derivatives."""

import operator
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache, reduce


class Call:
    """An operator (`+ - * / ^ neg`), a function or a condition, applied to its arguments.

    `X(t - tau)` is `Call("lag", X, tau)`.
    A condition is named by its signs: `a < t <= b` is `Call("< <=", a, t, b)`.
    Compared by identity: derivatives share subtrees, which structural hashing would unfold.
    """

    __slots__ = ("arguments", "function")

    def __init__(self, function: str, *arguments: "Expression") -> None:
        self.function = function
        self.arguments = arguments


Expression = float | str | Call  # a number, a name or a call

# Both stand for their argument. The first marks a value that many formulas use, for the assembler.
# The second sums it over a group's contacts, once the model is split into groups.
SHARED, CONTACT = "shared", "contact"

_FOLDS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
}


def _binary(symbol: str, a: Expression, b: Expression) -> Expression:
    if isinstance(a, float) and isinstance(b, float):
        return _FOLDS[symbol](a, b)
    return Call(symbol, a, b)


def add(a: Expression, b: Expression) -> Expression:
    return b if a == 0 else a if b == 0 else _binary("+", a, b)


def negate(a: Expression) -> Expression:
    return -a if isinstance(a, float) else Call("neg", a)


def subtract(a: Expression, b: Expression) -> Expression:
    return a if b == 0 else negate(b) if a == 0 else _binary("-", a, b)


def multiply(a: Expression, b: Expression) -> Expression:
    if a == 0 or b == 0:
        return 0.0
    return b if a == 1 else a if b == 1 else _binary("*", a, b)


def divide(a: Expression, b: Expression) -> Expression:
    return a if a == 0 or b == 1 else Call("/", a, b)


def power(a: Expression, b: Expression) -> Expression:
    return 1.0 if b == 0 else a if b == 1 else Call("^", a, b)


def total(terms: list[Expression]) -> Expression:
    zero: Expression = 0.0
    return reduce(add, terms, zero)


def balanced_total(terms: Sequence[Expression]) -> Expression:
    """As `total`, in a tree that stays shallow however many they are."""
    if len(terms) <= 2:
        return total(list(terms))
    return add(balanced_total(terms[: len(terms) // 2]), balanced_total(terms[len(terms) // 2 :]))


def signed_sum(signs: Iterable[float], formulas: Iterable[Expression]) -> Expression:
    result: Expression = 0.0
    for sign, formula in zip(signs, formulas, strict=True):
        if sign:
            result = add(result, formula) if sign > 0 else subtract(result, formula)
    return result


def shared(expression: Expression) -> Expression:
    return Call(SHARED, expression) if isinstance(expression, Call) else expression


def factor_of(expression: Expression, name: str) -> Expression | None:
    """What `name` is multiplied by, if the formula is written as such a product."""
    if not isinstance(expression, Call):
        return 1.0 if expression == name else 0.0 if expression == 0 else None
    function, a, b = expression.function, expression.arguments[0], expression.arguments[-1]
    if function == "^":
        return power(a, b - 1) if a == name and isinstance(b, float) and b >= 1 else None
    if function not in ("+", "-", "neg", "*", "/"):
        return None
    first = factor_of(a, name)
    if function == "*" and first is None:
        return None if (second := factor_of(b, name)) is None else multiply(a, second)
    if first is None:
        return None
    if function in ("+", "-"):
        second = factor_of(b, name)
        return None if second is None else (add if function == "+" else subtract)(first, second)
    return (
        negate(first) if function == "neg" else (multiply if function == "*" else divide)(first, b)
    )


def names_in(expression: Expression) -> list[str]:
    """The names that a formula uses, in order of first appearance."""
    if isinstance(expression, Call):
        return list(dict.fromkeys(n for part in expression.arguments for n in names_in(part)))
    return [expression] if isinstance(expression, str) else []


def substitute(expression: Expression, meanings: Mapping[str, Expression]) -> Expression:
    if isinstance(expression, Call):
        parts = (substitute(part, meanings) for part in expression.arguments)
        return Call(expression.function, *parts)
    return meanings.get(expression, expression) if isinstance(expression, str) else expression


def calls_in(expression: Expression, function: str) -> list[Call]:
    if not isinstance(expression, Call):
        return []
    inner = [call for part in expression.arguments for call in calls_in(part, function)]
    return [expression, *inner] if expression.function == function else inner


def lags_in(expression: Expression) -> list[Call]:
    return calls_in(expression, "lag")


def with_lags(
    expression: Expression,
    compartments: Collection[str],
    lagged: Callable[[str, Expression], Expression],
    lag: Expression = 0.0,
) -> Expression:
    """Each lag is carried down to t and the compartments, and `lagged` says what those become."""
    if not isinstance(expression, Call):
        if isinstance(expression, str) and expression in compartments and lag != 0:
            return lagged(expression, lag)
        return subtract("t", lag) if expression == "t" else expression
    if expression.function == "lag":
        inner, further = expression.arguments
        return with_lags(inner, compartments, lagged, add(lag, further))
    parts = (with_lags(part, compartments, lagged, lag) for part in expression.arguments)
    return Call(expression.function, *parts)


def shape(expression: Expression) -> object:
    """Equal for formulas that are written alike."""
    if isinstance(expression, Call):
        return expression.function, *map(shape, expression.arguments)
    return expression


def is_condition(call: Call) -> bool:
    return call.function[0] in "<>"


def switches_on(expression: Expression, names: Collection[str]) -> bool:
    """Whether it has a corner or a step as one of these names varies."""
    if not isinstance(expression, Call):
        return False
    if is_condition(expression) or expression.function in ("min", "max", "abs", "floor", "mod"):
        return any(name in names for name in names_in(expression))
    return any(switches_on(part, names) for part in expression.arguments)


def _choose(condition: Expression, then: Expression, otherwise: Expression) -> Expression:
    return then if then == otherwise else Call("if", condition, then, otherwise)


@lru_cache(maxsize=4096)
def differentiate(expression: Expression, name: str) -> Expression:
    """At a kink, the derivative of the first argument of min or max, and +1 for abs."""
    if not isinstance(expression, Call):
        return 1.0 if expression == name else 0.0
    if expression.function == "if":
        condition, *branches = expression.arguments
        return _choose(condition, *(differentiate(branch, name) for branch in branches))
    a, b = expression.arguments[0], expression.arguments[-1]
    da, db = differentiate(a, name), differentiate(b, name)
    if da == 0 and db == 0:
        return 0.0
    match expression.function:
        case "+":
            return add(da, db)
        case "-":
            return subtract(da, db)
        case "shared" | "contact":
            return da
        case "neg":
            return negate(da)
        case "*":
            return add(multiply(da, b), multiply(a, db))
        case "/":
            return divide(subtract(da, multiply(expression, db)), b)
        case "^":
            by_base = multiply(multiply(b, power(a, subtract(b, 1.0))), da)
            return add(by_base, multiply(multiply(expression, Call("log", a)), db))
        case "exp":
            return multiply(expression, da)
        case "log" | "ln":
            return divide(da, a)
        case "sqrt":
            return divide(da, multiply(2.0, expression))
        case "sin":
            return multiply(Call("cos", a), da)
        case "cos":
            return negate(multiply(Call("sin", a), da))
        case "tanh":
            return multiply(subtract(1.0, multiply(expression, expression)), da)
        case "min":
            return _choose(Call("<", b, a), db, da)
        case "max":
            return _choose(Call("<", a, b), db, da)
        case "abs":
            return _choose(Call("<", a, 0.0), negate(da), da)
        case "mod":
            return subtract(da, multiply(Call("floor", Call("/", a, b)), db))
    return 0.0  # floor and the conditions are flat between their steps


def extent(expression: Expression, extents: Mapping[str, tuple[int, int]]) -> tuple[int, int]:
    """The number of nodes and the depth, once names with known extents are expanded."""
    if not isinstance(expression, Call):
        return extents.get(expression, (1, 1)) if isinstance(expression, str) else (1, 1)
    size, depth = 1, 0
    for part in expression.arguments:
        nodes, levels = extent(part, extents)
        size, depth = size + nodes, max(depth, levels)
    return size, depth + 1
