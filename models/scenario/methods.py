"""The numerical methods that a scenario can name, and the operators that each one fits."""

from typing import NamedTuple

from models.errors import InputError
from models.limits import MOST_FIXED_STEPS, MOST_SUMUDU_WORK
from models.scenario.scenario import Scenario
from solvers.operators import OPERATORS

DEFAULT_STEPS = 600


class Method(NamedTuple):
    label: str
    operators: tuple[str, ...]
    weakness: str = ""  # why it blows up or goes negative, when it does


_GROWTH = "it divides by 1 − h^α × the growth rate, so it needs a shorter step"
METHODS = {
    "auto": Method("Accurate (default)", tuple(OPERATORS)),
    "pece": Method(
        "Adams–Bashforth–Moulton",
        ("caputo",),
        "it is explicit, so fast rates need a shorter step",
    ),
    "toufik-atangana": Method(
        "Toufik–Atangana",
        ("abc",),
        "it is explicit, so fast rates need a shorter step, and no step is short enough once a "
        "rate exceeds B(α)/(1 − α)",
    ),
    "nsfd": Method("NSFD, corrected", ("caputo",), _GROWTH),
    "nsfd-printed": Method("NSFD, as printed", ("caputo",), _GROWTH),
    "sumudu": Method(
        "Sumudu iteration", ("abc",), "the iteration converges only for a limited time"
    ),
}


def step_of(scenario: Scenario) -> float:
    return scenario.step or scenario.days / DEFAULT_STEPS


def require_a_plain_model(scenario: Scenario) -> None:
    if scenario.model.has_lags or scenario.common_order is None:
        raise InputError(
            "The papers' methods are for one order and no lags, so this scenario needs the "
            "default solver (method=auto).",
            "method",
        )
    if scenario.model.is_sparse:
        raise InputError(
            "The papers' methods know no groups, stages or tails, so this scenario needs the "
            "default solver (method=auto).",
            "method",
        )


def check_method(scenario: Scenario) -> None:
    if scenario.method == "auto":
        return
    require_a_plain_model(scenario)
    operators = METHODS[scenario.method].operators
    # At α = 1 the operators are one and the same.
    if scenario.operator not in operators and scenario.has_memory:
        fitting = [key for key, method in METHODS.items() if scenario.operator in method.operators]
        raise InputError(
            f"method {scenario.method} is for operator {' or '.join(operators)}; "
            f"with {scenario.operator}, use {' or '.join(fitting)}.",
            "method",
        )
    steps = scenario.days / step_of(scenario)
    if steps > MOST_FIXED_STEPS * (1 + 1e-12):
        raise InputError(
            f"step must be at least {scenario.days / MOST_FIXED_STEPS:g} for {scenario.days:g} "
            f"{scenario.model.unit}, as a scheme takes at most {MOST_FIXED_STEPS:,} steps.",
            "step",
        )
    if scenario.method == "sumudu" and scenario.iterations * steps**2 > MOST_SUMUDU_WORK:
        raise InputError(
            f"iterations × steps² may be at most {MOST_SUMUDU_WORK:,}; take a longer step.", "step"
        )
