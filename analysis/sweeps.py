"""R0 and the equilibria as one setting varies."""

from typing import NamedTuple

import numpy as np

from analysis.equilibria import find_equilibria
from analysis.reproduction import threshold
from models.scenario import Scenario
from solvers.jit import Floats


class BranchPoint(NamedTuple):
    r0: float
    level: float  # of the watched compartment
    stable: bool


def sweep_r0(scenario: Scenario, key: str, values: Floats) -> Floats:
    """NaN where R0 is not a number."""
    return np.array([threshold(scenario.with_numbers({key: v})).r0 for v in values], dtype=float)


def branches(scenario: Scenario, key: str, values: Floats) -> list[list[BranchPoint]]:
    """The disease-free branch and the endemic one, each in the order in which it is drawn.

    Ordering the endemic points by level follows a fold, as long as each level belongs to one
    value of the setting. That holds for a transmission rate.
    """
    free, endemic = list[BranchPoint](), list[BranchPoint]()
    for value in values:
        varied = scenario.with_numbers({key: value})
        r0 = threshold(varied).r0
        for point in find_equilibria(varied).points if r0 is not None else ():
            level = float(point.state[scenario.model.watch_index])
            (endemic if point.endemic else free).append(BranchPoint(r0 or 0.0, level, point.stable))
    return [free, sorted(endemic, key=lambda point: point.level)]
