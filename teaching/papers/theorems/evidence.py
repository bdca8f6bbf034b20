"""What the general analysis finds for a scenario: the theorems are held against this."""

from dataclasses import dataclass

import numpy as np

from analysis.equilibria.equilibrium import Equilibrium
from analysis.simulation import Simulation
from analysis.study import Study
from models.scenario.scenario import Scenario
from solvers.arrays import Floats


@dataclass(frozen=True)
class Evidence:
    study: Study

    @property
    def scenario(self) -> Scenario:
        return self.study.scenario

    def rates(self, keys: str) -> list[np.float64]:
        """As NumPy numbers, so that a division by zero gives inf or NaN and does not raise."""
        return [np.float64(self.scenario.get(key)) for key in keys.split()]

    @property
    def points(self) -> tuple[Equilibrium, ...]:
        return self.study.equilibria.points

    @property
    def disease_free(self) -> Equilibrium | None:
        return self.study.equilibria.untouched

    @property
    def endemic(self) -> list[Equilibrium]:
        return [point for point in self.points if point.endemic]

    @property
    def highest(self) -> Equilibrium | None:
        """The endemic equilibrium with the most infection, which stands for the papers' E*."""
        return self.endemic[-1] if self.endemic else None

    @property
    def simulation(self) -> Simulation | None:
        return self.study.simulation_if_any

    @property
    def times(self) -> Floats:
        return np.zeros(1) if self.simulation is None else self.simulation.times

    @property
    def states(self) -> Floats:
        """The compartments by time; only the start, if nothing could be solved."""
        if self.simulation is None:
            return np.array([self.scenario.start])
        return np.maximum(self.simulation.values[:, : len(self.scenario.start)], 0)
