"""The numerical methods that a scenario can name, and the operators that each one fits."""

from typing import NamedTuple

from models.errors import InputError
from models.limits import MOST_FIXED_STEPS
from models.scenario import Scenario
from solvers.operators import OPERATORS


class Method(NamedTuple):
    label: str
    operators: tuple[str, ...]


METHODS = {"auto": Method("Accurate (default)", tuple(OPERATORS))}


def check_method(scenario: Scenario) -> None:
    operators = METHODS[scenario.method].operators
    if scenario.operator not in operators:
        fitting = [key for key, method in METHODS.items() if scenario.operator in method.operators]
        raise InputError(
            f"method {scenario.method} is for operator {' or '.join(operators)}; "
            f"with {scenario.operator}, use {' or '.join(fitting)}.",
            "method",
        )
    if scenario.method != "auto" and scenario.days / (scenario.step or scenario.days) > (
        MOST_FIXED_STEPS * (1 + 1e-12)
    ):
        raise InputError(
            f"step must be at least {scenario.days / MOST_FIXED_STEPS:g} for {scenario.days:g} "
            f"days, as a scheme takes at most {MOST_FIXED_STEPS:,} steps.",
            "step",
        )
