"""A scenario: everything that decides a solution."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from models.declaration.model import TOTALS, Model
from solvers.arrays import Floats
from solvers.operators import integral_form
from solvers.problem import Problem

DEFAULT_ITERATIONS = 20


@dataclass(frozen=True)
class Change:
    """From `start` up to `end`, multiply a parameter by `amount`, or with `sets`, set it."""

    key: str
    start: float
    end: float  # infinite for a change that is for good
    amount: float
    sets: bool = False


@dataclass(frozen=True)
class Scenario:
    """Numbers are addressed by their link keys: `alpha`, `days`, `init.X`, `KEY` or `p.KEY`."""

    model: Model
    operator: str
    alpha: float
    days: float
    values: tuple[float, ...]  # in the order of the model's parameters
    start: tuple[float, ...]  # in the order of its compartments
    changes: tuple[Change, ...] = ()
    method: str = "auto"
    step: float | None = None
    iterations: int = DEFAULT_ITERATIONS

    @classmethod
    def default(cls, model: Model) -> Self:
        values = tuple(parameter.value for parameter in model.parameters)
        start = tuple(compartment.initial for compartment in model.compartments)
        return cls(model, model.operator, model.alpha, model.days, values, start)

    def get(self, key: str) -> float:
        if key in ("alpha", "days"):
            return float(getattr(self, key))
        if key.startswith("init."):
            return self.start[self.model.names.index(key.removeprefix("init."))]
        return self.values[self.model.keys.index(key.removeprefix("p."))]

    def with_numbers(self, numbers: Mapping[str, float]) -> Self:
        """A copy with these numbers, which are taken to be valid."""
        horizon_and_order = {"alpha": self.alpha, "days": self.days}
        values, start = list(self.values), list(self.start)
        for key, number in numbers.items():
            if key in horizon_and_order:
                horizon_and_order[key] = float(number)
            elif key.startswith("init."):
                start[self.model.names.index(key.removeprefix("init."))] = float(number)
            else:
                values[self.model.keys.index(key.removeprefix("p."))] = float(number)
        alpha, days = horizon_and_order.values()
        return replace(self, alpha=alpha, days=days, values=tuple(values), start=tuple(start))

    def changes_at(self, t: float) -> list[Change]:
        """In the order in which they apply: factors on top of the set value that began last."""
        active = [change for change in self.changes if change.start <= t < change.end]
        return sorted(active, key=lambda change: (not change.sets, change.start))

    def values_at(self, t: float) -> tuple[float, ...]:
        values = list(self.values)
        for change in self.changes_at(t):
            index = self.model.keys.index(change.key)
            values[index] = change.amount if change.sets else values[index] * change.amount
        return tuple(values)

    def frozen_at(self, t: float) -> Self:
        """The scenario with the parameters of day t, and no changes."""
        return replace(self, values=self.values_at(t), changes=())

    @cached_property
    def schedule(self) -> tuple[Floats, Floats]:
        """The days from which new parameters hold, starting with 0, and a row of them for each."""
        edges = {edge for change in self.changes for edge in (change.start, change.end)}
        breaks = sorted({0.0} | edges - {math.inf})
        return np.array(breaks), np.array([self.values_at(t) for t in breaks], dtype=float)

    @property
    def constants(self) -> tuple[float, ...]:
        """The values of the model's constants, before any change."""
        return (*self.values, self.alpha)

    @cached_property
    def _constants_by_period(self) -> Floats:
        return np.array([(*row, self.alpha) for row in self.schedule[1].tolist()], dtype=float)

    def constants_over(self, times: Floats) -> Floats:
        return self._constants_by_period[np.searchsorted(self.schedule[0], times, "right") - 1]

    def problem(self) -> Problem:
        start = np.array(self.start + (0.0,) * len(TOTALS), dtype=float)
        form = integral_form(self.operator, self.alpha)
        breaks, constants = self.schedule[0], self._constants_by_period
        return Problem(self.model.program, start, breaks, constants, form, self.days)
