"""The main controls, which mean the same in every built-in model."""

from typing import Any

from models.declaration.elements import Parameter
from models.limits import LOWEST_ORDER

MAIN_CONTROLS: dict[str, dict[str, Any]] = {
    "xi1": {
        "label": "Masks and distancing",
        "help": "How well healthy people protect themselves. More of it slows new infections.",
    },
    "xi2": {
        "label": "Self-isolation of the infected",
        "help": "How much the sick keep away from others. It matters most when many are sick.",
    },
    "beta": {
        "label": "Transmission (lockdown lowers it)",
        "help": "How readily the disease passes from the infected to the susceptible.",
    },
    "phi": {
        "label": "Treatment rate",
        "help": "How fast patients are treated while hospitals have room.",
    },
    "rho": {
        "label": "Limit on treatment capacity",
        "help": "How soon hospitals fill up: the higher it is, the fewer can be treated at once.",
        "needs": "phi",
    },
    "Lambda": {
        "label": "Immigration and births",
        "help": "Susceptible people who join the population each day.",
        "unit": "people a day",
    },
}

ORDER = Parameter(
    key="alpha",
    symbol="α",
    label="Memory (1 = none)",
    value=1.0,
    low=LOWEST_ORDER,
    high=1.0,
    maximum=1.0,
    help="The fractional order. Below 1, the whole past shapes the present and waves slow down.",
    main=True,
)


def is_main_control(parameter: Parameter) -> bool:
    """In a user's model too, if it came from a built-in one. Their own `rho` may be anything."""
    return parameter.label == ORDER.label or parameter.label == MAIN_CONTROLS.get(
        parameter.key, {}
    ).get("label")
