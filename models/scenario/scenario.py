"""A scenario: everything that decides a solution."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar, cast

import numpy as np

from models.declaration.caches import model_cache
from models.declaration.model import Model
from solvers.arrays import Floats
from solvers.operators import integral_forms
from solvers.problem import Problem

DEFAULT_ITERATIONS = 20

Number = TypeVar("Number", float, Floats)


@dataclass(frozen=True)
class Change:
    """From `start` up to `end`, multiply a parameter by `amount`, or with `sets`, set it.

    A schedule sets it to each of its `values` in turn, over equal periods.
    """

    key: str
    start: float
    end: float  # infinite for a change that is for good
    amount: float
    sets: bool = False
    values: tuple[float, ...] = ()

    @classmethod
    def scheduled(cls, key: str, start: float, end: float, values: Iterable[float]) -> Self:
        listed = tuple(values)
        return cls(key, start, end, listed[0], True, listed)

    @cached_property
    def edges(self) -> tuple[float, ...]:
        """Of its periods."""
        count, length = len(self.values), self.end - self.start
        return self.start, *(self.start + length * k / count for k in range(1, count)), self.end

    def amount_at(self, t: float) -> float:
        """For a time at which it is in force."""
        return self.values[bisect_right(self.edges, t) - 1] if self.values else self.amount


def usual_start(model: Model, constants: tuple[float, ...]) -> tuple[float, ...]:
    """As the model declares it. A formula may give a value that no start can have."""
    if model.start_formulas:
        return tuple(model.starts_from(np.array([constants]))[0].tolist())
    return tuple(cast(float, compartment.initial) for compartment in model.compartments)


@model_cache(256)
def _forms_of(model: Model, operator: str, orders: tuple[float, ...]) -> Floats:
    return integral_forms(operator, np.array(orders)[model.unfolding.owners])


@dataclass(frozen=True)
class Scenario:
    """Numbers are addressed by their link keys: `alpha`, `days`, `init.X`, `order.X`, `p.KEY`.

    A start that equals its formula follows the parameters.
    """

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
    own_orders: tuple[tuple[str, float], ...] = ()  # by compartment, in place of the model's
    supplied: frozenset[str] = frozenset()  # those of the model's stand-ins that have been set

    def __hash__(self) -> int:
        """By what usually differs, since a move looks a scenario up dozens of times."""
        return hash((self.values, self.start, self.alpha, self.days, self.changes, self.own_orders))

    @staticmethod
    @model_cache(64)
    def default(model: Model) -> "Scenario":
        values = tuple(parameter.value for parameter in model.parameters)
        start = usual_start(model, (*values, model.alpha))
        return Scenario(model, model.operator, model.alpha, model.days, values, start)

    def get(self, key: str) -> float:
        if key in ("alpha", "days"):
            return float(getattr(self, key))
        if key.startswith(("init.", "order.")):
            kind, _, name = key.partition(".")
            first, *others = self.model.members[name]
            if kind == "order":
                return self.orders[first]
            if not self.model.groups:
                return self.start[first]
            return float(f"{self.start[first] + sum(self.start[k] for k in others):.12g}")
        return self.values[self.model.places[key.removeprefix("p.")][0]]

    def in_each_group(self, numbers: Mapping[str, Number]) -> Mapping[str, Number]:
        """With what a key that names no group means for each. A group's own key prevails.

        A start is shared out. A copy of a parameter follows it, unless it has been set apart.
        """
        model, meant = self.model, dict[str, Number]()
        if not model.groups:
            return numbers
        own = {}
        for key, number in numbers.items():
            kind, _, name = key.partition(".")
            if kind in ("init", "order") and name in model.whole.names:
                for group, share in zip(model.groups.names, model.groups.shares, strict=True):
                    meant[f"{key}.{group}"] = number * share if kind == "init" else number
            elif key in ("alpha", "days") or kind in ("init", "order"):
                own[key] = number
            else:
                first, *copies = model.places[key.removeprefix("p.")]
                own[f"p.{model.keys[first]}"] = number
                for k in copies:
                    if model.parameters[k].by_group or self.values[k] == self.values[first]:
                        meant[f"p.{model.keys[k]}"] = number
        return meant | own

    def with_numbers(self, numbers: Mapping[str, float]) -> Self:
        """A copy with these numbers, which are taken to be valid."""
        model, horizon_and_order = self.model, {"alpha": self.alpha, "days": self.days}
        values, starts, orders = list(self.values), dict[int, float](), dict(self.own_orders)
        given = (key if "." in key or key in horizon_and_order else f"p.{key}" for key in numbers)
        supplied = self.supplied
        if model.stand_ins:
            supplied |= model.stand_ins.intersection(given)
        for key, number in self.in_each_group(numbers).items():
            if key in horizon_and_order:
                horizon_and_order[key] = float(number)
            elif key.startswith("init."):
                starts[model.names.index(key.removeprefix("init."))] = float(number)
            elif key.startswith("order."):
                orders[key.removeprefix("order.")] = float(number)
            else:
                values[model.places[key.removeprefix("p.")][0]] = float(number)
        alpha, days = horizon_and_order.values()
        if following := self.following_starts:
            usual = usual_start(model, (*values, alpha))
            starts = {k: usual[k] for k in following} | starts
        return replace(
            self, alpha=alpha, days=days, values=tuple(values), supplied=supplied,
            start=tuple(starts.get(k, value) for k, value in enumerate(self.start)),
            own_orders=tuple((name, orders[name]) for name in model.names if name in orders),
        )  # fmt: skip

    @property
    def following_starts(self) -> list[int]:
        """The compartments whose start is still that of their formula."""
        if not self.model.start_formulas:
            return []
        usual, start = usual_start(self.model, self.constants), self.start
        return [
            k for k in self.model.start_formulas if start[k] == usual[k] or math.isnan(start[k])
        ]

    def follows(self, key: str) -> bool:
        """Whether this number is not set itself, but moves with another."""
        kind, _, name = key.partition(".")
        if kind == "p" and name and (one := self.model.parameter(name)).family:
            return not one.by_group and self.get(key) == self.get(f"p.{one.family}")
        if kind == "init":
            return set(self.model.members[name]) <= set(self.following_starts)
        own = (self.model.names.index(one) for one, _ in self.own_orders)
        return kind == "order" and set(own).isdisjoint(self.model.members[name])

    def without_memory(self) -> Self:
        model = self.model
        keys = ("alpha", *(f"p.{key}" for key in model.order_keys))
        fixed = (
            n
            for n, x in zip(model.names, self.order_sources, strict=True)
            if not isinstance(x, str)
        )
        return self.with_numbers(dict.fromkeys((*keys, *(f"order.{n}" for n in fixed)), 1.0))

    @property
    def missing(self) -> list[str]:
        """The parameters that still need a value."""
        unset = (parameter.key for parameter in self.model.parameters if parameter.unset)
        return [key for key in unset if self.stands_in(f"p.{key}")]

    def stands_in(self, key: str) -> bool:
        """Whether neither the equations nor the link give this number."""
        is_open = key in self.model.stand_ins and key not in self.supplied
        return is_open and self.get(key) == Scenario.default(self.model).get(key)

    @property
    def assumptions(self) -> list[str]:
        """A sentence on the order and the starts that are not given, if there are any."""
        model = self.model
        if not model.typing:
            return []
        names = {"alpha": model.typing.first_order} | {f"init.{n}": f"{n}(0)" for n in model.names}
        taken = [
            f"{name} = {self.get(key):g}" for key, name in names.items() if self.stands_in(key)
        ]
        return [f"No value is given, so {', '.join(taken)} is taken."] if taken else []

    @cached_property
    def order_sources(self) -> tuple[float | str, ...]:
        """For each compartment, its order or the constant that holds it."""
        own = dict(self.own_orders)
        return tuple(own.get(one.name, one.order) for one in self.model.compartments)

    @cached_property
    def orders(self) -> tuple[float, ...]:
        constants, names = self.constants, self.model.constants
        return tuple(
            constants[names.index(one)] if isinstance(one, str) else one
            for one in self.order_sources
        )

    @cached_property
    def common_order(self) -> float | None:
        """None if the compartments differ."""
        first, *others = set(self.orders)
        return None if others else first

    @property
    def has_memory(self) -> bool:
        return min(self.orders) < 1

    def changes_at(self, t: float) -> list[Change]:
        """In the order in which they apply: factors on top of the set value that began last."""
        active = [change for change in self.changes if change.start <= t < change.end]
        return sorted(active, key=lambda change: (not change.sets, change.start))

    def values_at(self, t: float) -> tuple[float, ...]:
        values = list(self.values)
        for change in self.changes_at(t):
            amount = change.amount_at(t)
            for index in self.model.places[change.key]:
                values[index] = amount if change.sets else values[index] * amount
        return tuple(values)

    def frozen_at(self, t: float) -> Self:
        """The scenario with the parameters of day t, and no changes."""
        return replace(self, values=self.values_at(t), changes=()) if self.changes else self

    @cached_property
    def schedule(self) -> tuple[Floats, Floats]:
        """The days from which new parameters hold, starting with 0, and a row of them for each."""
        edges = {edge for change in self.changes for edge in change.edges}
        breaks = sorted({0.0} | edges - {math.inf})
        return np.array(breaks), np.array([self.values_at(t) for t in breaks], dtype=float)

    @property
    def constants(self) -> tuple[float, ...]:
        """The values of the model's constants, before any change."""
        return (*self.values, self.alpha)

    @cached_property
    def _constants_by_period(self) -> Floats:
        rows = self.schedule[1].tolist() if self.changes else [self.values]
        return np.array([(*row, self.alpha) for row in rows], dtype=float)

    def constants_over(self, times: Floats) -> Floats:
        if not self.changes:
            return self._constants_by_period.repeat(len(times), axis=0)
        return self._constants_by_period[np.searchsorted(self.schedule[0], times, "right") - 1]

    def problem(self) -> Problem:
        unfolding = self.model.unfolding
        constants = unfolding.constants_from(self._constants_by_period)
        start = unfolding.starts_from(np.array(self.start, dtype=float), constants[0])
        start = np.concatenate([start, np.zeros(len(self.model.totals))])
        breaks = self.schedule[0] if self.changes else np.zeros(1)
        forms = _forms_of(self.model, self.operator, self.orders)
        return Problem(self.model.program, start, breaks, constants, forms, self.days)
