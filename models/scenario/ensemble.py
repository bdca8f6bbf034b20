"""Many variations of one scenario, as arrays with a row for each."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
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
    own_orders: Mapping[str, Floats] = field(default_factory=dict)  # by compartment, if varied

    @classmethod
    def of(cls, scenario: Scenario, numbers: Mapping[str, Floats] | None = None) -> Self:
        """`numbers` has a column for each link key that varies. Without it there is one member."""
        model, numbers = scenario.model, scenario.in_each_group(numbers or {})
        count = max(map(len, numbers.values()), default=1)
        values = np.array([scenario.values], dtype=float).repeat(count, axis=0)
        starts = np.array([scenario.start], dtype=float).repeat(count, axis=0)
        alphas = np.full(count, float(scenario.alpha))
        orders = {}
        for key, column in numbers.items():
            if key == "alpha":
                alphas[:] = column
            elif key.startswith("init."):
                starts[:, model.names.index(key.removeprefix("init."))] = column
            elif key.startswith("order."):
                orders[key.removeprefix("order.")] = np.broadcast_to(column, count)
            else:
                values[:, model.keys.index(key.removeprefix("p."))] = column
        members = cls(scenario, values, starts, alphas, orders)
        following = [
            k for k in scenario.following_starts if f"init.{model.names[k]}" not in numbers
        ]
        if following and numbers:
            usual = model.starts_from(members.constants)[:, following]
            starts[:, following] = np.where(usual >= 0, usual, np.nan)
        return members

    @classmethod
    def of_periods(cls, scenario: Scenario) -> Self:
        """A member with the parameters of each period of the schedule."""
        rows = scenario.schedule[1]
        places = {k for change in scenario.changes for k in scenario.model.places[change.key]}
        return cls.of(scenario, {f"p.{scenario.model.keys[k]}": rows[:, k] for k in places})

    def __len__(self) -> int:
        return len(self.alphas)

    def __getitem__(self, rows: Any) -> Self:
        orders = {name: column[rows] for name, column in self.own_orders.items()}
        arrays = self.values[rows], self.starts[rows], self.alphas[rows]
        return type(self)(self.scenario, *arrays, orders)

    def member(self, k: int) -> Scenario:
        orders = {f"order.{name}": column[k] for name, column in self.own_orders.items()}
        return replace(
            self.scenario.with_numbers(orders), alpha=float(self.alphas[k]),
            values=tuple(self.values[k].tolist()), start=tuple(self.starts[k].tolist()),
        )  # fmt: skip

    @cached_property
    def orders(self) -> Floats:
        """By member and compartment."""
        model, constants = self.scenario.model, self.constants
        orders = np.empty_like(self.starts)
        for k, source in enumerate(self.scenario.order_sources):
            usual = (
                constants[:, model.constants.index(source)] if isinstance(source, str) else source
            )
            orders[:, k] = self.own_orders.get(model.names[k], usual)
        return orders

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
                for place in scenario.model.places[change.key]:
                    column = rows[:, period, place]
                    column[:] = change.amount_at(t) if change.sets else column * change.amount
        return rows
