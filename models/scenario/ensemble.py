"""Many variations of one scenario, as arrays with a row for each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from models.scenario.scenario import Scenario
from solvers.arrays import Floats


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The members share the scenario's model, operator, horizon and changes."""

    scenario: Scenario
    values: Floats
    starts: Floats
    alphas: Floats

    @classmethod
    def of(cls, scenario: Scenario, numbers: Mapping[str, Floats] | None = None) -> Self:
        """`numbers` has a column for each link key that varies. Without it there is one member."""
        model, numbers = scenario.model, numbers or {}
        count = max(map(len, numbers.values()), default=1)
        values = np.array([scenario.values], dtype=float).repeat(count, axis=0)
        starts = np.array([scenario.start], dtype=float).repeat(count, axis=0)
        alphas = np.full(count, float(scenario.alpha))
        for key, column in numbers.items():
            if key == "alpha":
                alphas[:] = column
            elif key.startswith("init."):
                starts[:, model.names.index(key.removeprefix("init."))] = column
            else:
                values[:, model.keys.index(key.removeprefix("p."))] = column
        return cls(scenario, values, starts, alphas)

    def __len__(self) -> int:
        return len(self.alphas)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(self.scenario, self.values[rows], self.starts[rows], self.alphas[rows])

    @property
    def constants(self) -> Floats:
        """Each member's values of the model's constants, before any change."""
        return np.concatenate([self.values, self.alphas[:, None]], axis=1)

    def schedules(self) -> Floats:
        """The constants by member and by period of the scenario's schedule."""
        scenario = self.scenario
        breaks = scenario.schedule[0]
        rows = self.constants[:, None].repeat(len(breaks), axis=1)
        for period, t in enumerate(breaks.tolist()):
            for change in scenario.changes_at(t):
                column = rows[:, period, scenario.model.keys.index(change.key)]
                column[:] = change.amount if change.sets else column * change.amount
        return rows
