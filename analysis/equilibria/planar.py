"""The direction field and nullclines of two compartments that close the system."""

from typing import NamedTuple

import numpy as np

from analysis.batches.maps import Map, contour
from analysis.equilibria.structure import laws_that_fix, some_of, systems_of
from analysis.rates import depends_on_time, linearisations
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from solvers.arrays import Floats

NULLCLINE_GRID = 61


class Plane(NamedTuple):
    scenario: Scenario
    x: str  # a compartment, or its total over the groups
    y: str

    @property
    def _own(self) -> list[int]:
        return [k for name in (self.x, self.y) for k in self.scenario.model.members[name]]

    def project(self, states: Floats) -> Floats:
        """With x and y on the last axis."""
        return np.stack([self.scenario.model.level(states, name) for name in (self.x, self.y)], -1)

    def _laws(self) -> Floats:
        """Row k is the conserved total that fixes k, a compartment other than the two, or 0."""
        system = some_of(systems_of(Ensemble.of(self.scenario.frozen_at(0))), 0)
        others = ~np.isin(np.arange(len(system.starts)), self._own)
        return laws_that_fix(self.scenario.model, system, others)

    def states(self, xs: Floats, ys: Floats) -> Floats:
        """The start with x and y replaced. In a fixed total, another makes up the difference."""
        start, names = np.array(self.scenario.start), self.scenario.model.names
        states = np.tile(start, (len(xs), 1))
        given = self.scenario.in_each_group({f"init.{self.x}": xs, f"init.{self.y}": ys})
        for key, column in given.items():
            states[:, names.index(key.removeprefix("init."))] = column
        return states - (states - start) @ self._laws().T

    def _linearised(self, states: Floats) -> tuple[Floats, Floats]:
        constants = self.scenario.constants_over(np.zeros(len(states)))
        rates, jacobians = linearisations(self.scenario.model, constants, states)
        return rates[:, self._own], jacobians[:, self._own]

    def obstacle(self) -> str:
        """Why the two do not decide their own motion, or nothing if they do."""
        names, scenario = self.scenario.model.names, self.scenario
        if depends_on_time(scenario) or any(c.start < scenario.days for c in scenario.changes):
            return "the rates change with time"
        if scenario.model.has_lags:
            return "the rates depend on earlier values"
        if scenario.model.waits:
            return "it matters how long people have stayed"
        if len(self._own) > 2:
            return "it matters in which group people are"
        if scenario.common_order is None:
            return "the compartments have different orders"
        probe = np.linspace(0.3, 0.7, len(names))[None] * (sum(scenario.start) or 1.0)
        slopes = self._linearised(probe)[1][0]
        others = [k for k in range(len(names)) if k not in self._own]
        slopes = slopes - slopes @ self._laws()
        small = 1e-12 * np.abs(slopes).max()
        needed = [names[k] for k in others if np.abs(slopes[:, k]).max() > small]
        pair = f"{self.x} and {self.y}"
        return f"how {pair} move also depends on {', '.join(needed)}" if needed else ""

    def field(self, across: Floats, up: Floats) -> Floats:
        """The two rates by y and x: NaN where the others would have to be negative."""
        states = self.states(np.tile(across, len(up)), np.repeat(up, len(across)))
        rates = self._linearised(states)[0]
        rates[(states < 0).any(axis=1) | ~np.isfinite(rates).all(axis=1)] = np.nan
        return rates.reshape(len(up), len(across), 2)

    def nullclines(self, across: tuple[float, float], up: tuple[float, float]) -> list[Floats]:
        """Where x stands still, and where y does, leaving out the axes themselves."""
        shares = np.linspace(1e-6, 1, NULLCLINE_GRID)
        xs, ys = (low + shares * (high - low) for low, high in (across, up))
        rates = self.field(xs, ys)
        return [contour(Map(xs, ys, rates[:, :, k]), 0) for k in (0, 1)]
