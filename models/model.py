"""A model: compartments, parameters and flows, and all that follows from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from models.assembler import assemble
from models.expression import Expression, add, names_in, substitute, subtract, total
from solvers.adaptive import STEP_BUDGET
from solvers.jit import Floats
from solvers.program import Program

# Running totals that a solution carries after the compartments, under the same operator.
TOTALS = ("infections", "deaths")
USUAL_STEP_COST = 400  # instructions, or as much work; above that of any built-in model


@dataclass(frozen=True)
class Compartment:
    name: str
    label: str
    initial: float
    infected: bool = False


@dataclass(frozen=True)
class Parameter:
    key: str
    symbol: str
    label: str
    value: float
    low: float  # the slider's range; with `log`, a position below `low` means 0
    high: float
    log: bool = False
    maximum: float = math.inf  # of valid values; the minimum is 0
    help: str = ""
    unit: str = ""
    main: bool = False
    extension: bool = False  # not in the model's paper
    paper_symbol: str = ""
    needs: str = ""  # a parameter that must be above 0 for this one to act


@dataclass(frozen=True)
class Flow:
    source: str | None
    target: str | None
    formula: Expression  # as written, with terms and N unexpanded
    label: str = ""
    infection: bool = False
    death: bool = False


@dataclass(frozen=True)
class Choice:
    """Named alternatives for a term's formula."""

    key: str
    label: str
    options: tuple[str, ...]  # the first is the default
    chosen: str


@dataclass(frozen=True)
class Preset:
    label: str
    query: str


@dataclass(frozen=True, eq=False)
class Model:
    key: str
    name: str
    source: str  # the model file's text
    compartments: tuple[Compartment, ...]
    parameters: tuple[Parameter, ...]
    flows: tuple[Flow, ...]
    watch: str  # the compartment that stands for I in the readouts
    terms: Mapping[str, Expression] = field(default_factory=dict)
    choices: tuple[Choice, ...] = ()
    presets: tuple[Preset, ...] = ()
    description: str = ""
    operator: str = "caputo"
    alpha: float = 1.0
    days: float = 200.0

    def __eq__(self, other: object) -> bool:
        """By declaration, since a stored result brings a copy of its model."""
        return isinstance(other, Model) and self._declaration == other._declaration

    def __hash__(self) -> int:
        return hash(self.source)

    @property
    def _declaration(self) -> tuple[str, str, tuple[Choice, ...]]:
        return self.key, self.source, self.choices

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(compartment.name for compartment in self.compartments)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(parameter.key for parameter in self.parameters)

    @cached_property
    def watch_index(self) -> int:
        return self.names.index(self.watch)

    @cached_property
    def infected(self) -> list[int]:
        return [k for k, compartment in enumerate(self.compartments) if compartment.infected]

    @cached_property
    def susceptible(self) -> list[int]:
        """The compartments that infections leave, or else the first."""
        sources = [f.source for f in self.flows if f.infection and f.source is not None]
        return [self.names.index(name) for name in dict.fromkeys(sources)] or [0]

    def parameter(self, key: str) -> Parameter:
        return self.parameters[self.keys.index(key)]

    def expand(self, formula: Expression) -> Expression:
        """A formula in compartments, parameters and t alone."""
        built_in: dict[str, Expression] = {"N": total(list(self.names)), "pi": math.pi}
        meanings = {k: v for k, v in built_in.items() if k not in self.names + self.keys}
        return substitute(substitute(formula, self.terms), meanings)

    @cached_property
    def rates(self) -> list[Expression]:
        return [self.expand(flow.formula) for flow in self.flows]

    @cached_property
    def used_names(self) -> frozenset[str]:
        return frozenset(name for rate in self.rates for name in names_in(rate))

    @property
    def uses_time(self) -> bool:
        return "t" in self.used_names

    @cached_property
    def stoichiometry(self) -> Floats:
        """The effect of each flow (column) on each compartment (row)."""
        rows = [[(f.target == n) - (f.source == n) for f in self.flows] for n in self.names]
        return np.array(rows, dtype=float)

    def _signed_sum(self, signs: list[float]) -> Expression:
        result: Expression = 0.0
        for sign, rate in zip(signs, self.rates, strict=True):
            if sign:
                result = add(result, rate) if sign > 0 else subtract(result, rate)
        return result

    @cached_property
    def right_hand_sides(self) -> list[Expression]:
        return [self._signed_sum(row) for row in self.stoichiometry.tolist()]

    def program_counting(self, groups: list[list[bool]]) -> Program:
        """The right-hand side of each compartment, then a running total of each group of flows."""
        totals = [self._signed_sum(list(group)) for group in groups]
        return assemble([*self.right_hand_sides, *totals], self.names, self.keys)

    @cached_property
    def program(self) -> Program:
        """With TOTALS."""
        flows = self.flows
        return self.program_counting([[f.infection for f in flows], [f.death for f in flows]])

    @cached_property
    def step_budget(self) -> int:
        """Fewer for a large model, whose steps cost more, so that no solve runs for long."""
        cost = len(self.program.code) + len(self.names) ** 3 // 8
        return min(STEP_BUDGET, max(1000, STEP_BUDGET * USUAL_STEP_COST // max(cost, 1)))

    @cached_property
    def flow_program(self) -> Program:
        """The rate of each flow."""
        return assemble(self.rates, self.names, self.keys)
