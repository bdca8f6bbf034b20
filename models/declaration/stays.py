"""How long people stay in a compartment before a flow takes them, if that is not exponential."""

from collections.abc import Sequence
from typing import NamedTuple

from models.formula.expression import (
    Call,
    Expression,
    add,
    balanced_total,
    differentiate,
    divide,
    factor_of,
    lags_in,
    multiply,
    names_in,
    power,
    subtract,
    total,
)
from solvers.stays import Rule

STAGES, TAIL = "stages", "tail"


class Stay(NamedTuple):
    """As a flow declares it."""

    kind: str  # STAGES or TAIL
    shape: float | str  # a number, or the parameter that holds it


class Wait(NamedTuple):
    """A stay in its model. Its formulas are expanded."""

    flow: int
    compartment: int
    stay: Stay
    pace: Expression  # the c of its rate c X
    parts: int  # the most stages that it can have, or the modes of a tail
    rule: Rule  # for those modes


def plain_pace(rate: Expression, source: str, compartments: Sequence[str]) -> Expression | None:
    """The c of a rate c X that can have a shape: it uses no compartment and no lag."""
    pace = factor_of(rate, source)
    if pace is None or lags_in(pace) or not set(names_in(pace)).isdisjoint(compartments):
        return None
    return pace


def hazard_in(name: str, outflows: Sequence[Expression]) -> Expression:
    """The rate per head at which these flows empty a compartment."""

    def per_head(rate: Expression) -> Expression:
        if (factor := factor_of(rate, name)) is not None:
            return factor
        return Call("if", Call("<", 0.0, name), divide(rate, name), differentiate(rate, name))

    return total([per_head(rate) for rate in outflows])


def _clamped(value: Expression) -> Expression:
    if isinstance(value, float):
        return min(max(value, 0.0), 1.0)
    return Call("min", Call("max", value, 0.0), 1.0)


def resting_pace(wait: Wait, hazard: Expression) -> Expression:
    """The rate per head of a plain flow that takes as many, where the compartment is at rest.

    With L the chance of finishing the stay before the `hazard` strikes, it is hazard L / (1 − L).
    """
    shape = wait.stay.shape
    if wait.stay.kind == TAIL:
        return multiply(Call("^", wait.pace, shape), Call("^", hazard, subtract(1.0, shape)))
    # By sums over the stages, which also hold where there is no hazard.
    rate = multiply(shape, wait.pace)
    passes = divide(rate, add(rate, hazard))
    having = [_clamped(subtract(shape, float(j))) for j in range(wait.parts + 1)]
    reaching = [power(passes, float(j)) for j in range(wait.parts)]
    inside = [multiply(having[j], reached) for j, reached in enumerate(reaching)]
    in_the_last = [
        multiply(subtract(having[j], having[j + 1]), reached) for j, reached in enumerate(reaching)
    ]
    return multiply(rate, divide(balanced_total(in_the_last), balanced_total(inside)))
