"""Whether the modes of each tail cover the times that a scenario shows."""

import numpy as np

from analysis.lagged import along
from models.declaration.stays import TAIL
from models.scenario.scenario import Scenario
from solvers.problem import Solution
from solvers.stays import tail_error

PROMISED = 1e-6


def tails_out_of_range(scenario: Scenario, solution: Solution, intervals: int) -> tuple[str, ...]:
    """A warning for each compartment whose curve may have fewer than six right digits."""
    model, warnings = scenario.model, []
    tails = [wait for wait in model.waits if wait.stay.kind == TAIL]
    if not tails:
        return ()
    formulas = tuple(one for wait in tails for one in (wait.stay.shape, wait.pace))
    means = along(scenario, solution, formulas, np.linspace(0, solution.end, 21)).mean(axis=0)
    for wait, (shape, pace) in zip(tails, means.reshape(-1, 2).tolist(), strict=True):
        clock = pace * solution.end
        if (
            clock > 0
            and (error := tail_error(round(shape, 12), clock / intervals, clock)) > PROMISED
        ):
            name, side = (
                model.names[wait.compartment].partition(".")[0],
                "long" if clock > 1 else "short",
            )
            warnings.append(
                f"The horizon is very {side} for the rate of the stay in {name}, so its tail may "
                f"be off by {error:.0e} of those who enter."
            )
    return tuple(dict.fromkeys(warnings))
