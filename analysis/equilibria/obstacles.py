"""What keeps a model with stays or many groups from having its equilibria listed."""

from collections.abc import Callable

import numpy as np

from analysis.equilibria.equilibrium import Equilibria, Fate
from analysis.equilibria.stability import have_lags_or_orders
from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.declaration.stays import TAIL, Wait
from models.formula.assembler import calculator
from models.scenario.ensemble import Ensemble
from solvers.arrays import Floats

MOST_COUNTED = 40  # states whose characteristic roots are counted
TOO_LARGE = Equilibria(
    (),
    Fate.UNKNOWN,
    f"With lags or several orders, equilibria are judged for at most {MOST_COUNTED} states. "
    "This model's groups or stays make more, so the long run is not known.",
)


def _creeping(name: str) -> Equilibria:
    return Equilibria(
        (),
        Fate.CREEPS,
        f"The stay in {name} has a long tail and no other way out, so it has no mean length: "
        f"{name} empties ever more slowly, and the run comes to no rest.",
    )


def _tails(model: Model) -> list[Wait]:
    return [wait for wait in model.waits if wait.stay.kind == TAIL]


@model_cache(32)
def _shapes_and_hazards(model: Model) -> Callable[[Floats], Floats]:
    formulas = [x for wait in _tails(model) for x in (wait.stay.shape, model.hazard_during(wait))]
    return calculator(formulas, (*model.constants, *model.names))


def obstacles_to_rest(members: Ensemble) -> dict[int, Equilibria]:
    """By member, for those that have one."""
    model, found = members.scenario.model, dict[int, Equilibria]()
    if len(model.unfolding.states) > MOST_COUNTED:
        found |= dict.fromkeys(np.flatnonzero(have_lags_or_orders(members)).tolist(), TOO_LARGE)
    if tails := _tails(model):
        somewhere = np.hstack([members.constants, np.ones_like(members.starts)])
        values = _shapes_and_hazards(model)(somewhere)
        for member, k in np.argwhere((values[:, ::2] < 1) & (values[:, 1::2] == 0)).tolist():
            found[member] = _creeping(model.names[tails[k].compartment].partition(".")[0])
    return found
