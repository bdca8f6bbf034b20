"""A model: compartments, parameters and flows, and all that follows from them."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from models.equations.reading import Typing
from models.formula.assembler import assemble, calculator
from models.formula.expression import (
    Expression,
    add,
    lags_in,
    names_in,
    substitute,
    subtract,
    switches_on,
    total,
    with_lags,
)
from models.formula.symbols import apart_from_order, symbol_for
from solvers.arrays import Floats
from solvers.program import Program
from solvers.radau.control import STEP_BUDGET

CUSTOM = "custom"  # the key of every model that is not built in
# Running totals that a solution carries after the compartments, under the same operator.
TOTALS = ("infections", "deaths")
# What a formula may use without declaring it. A file's own declaration takes precedence.
ORDER_NAMES = ("alpha", "α")
GIVEN_NAMES = ("t", "N", "pi", *ORDER_NAMES)
THE_ORDER = "the order"  # stands for it in an expanded formula; no file can hold this name
TIME_UNITS = ("days", "weeks", "months", "years")
USUAL_STEP_COST = 400  # instructions, or as much work; above that of any built-in model


@dataclass(frozen=True)
class Compartment:
    name: str
    label: str
    initial: Expression  # a number, or a formula in parameters
    infected: bool = False
    order: float | str = THE_ORDER  # a number, or the constant that holds it
    unit: str = ""  # what it counts, if the file says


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
    unset: bool = False  # the equations give it no value, and `value` only stands in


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
    ranges: str = ""  # of the sliders, as spans, for scenarios with this preset's start values


@dataclass(frozen=True, eq=False)
class Model:
    key: str
    name: str
    source: str  # the text of the model file, or of the equations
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
    days: float = 200.0  # the horizon, in `unit`
    unit: str = TIME_UNITS[0]
    show: tuple[str, ...] = ()  # the terms that are series of their own
    typing: Typing | None = None  # if it was typed as equations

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

    def parameter(self, key: str) -> Parameter:
        return self.parameters[self.keys.index(key)]

    @cached_property
    def constants(self) -> tuple[str, ...]:
        """What the programs take besides t and the state: the parameters, then the order."""
        return (*self.keys, THE_ORDER)

    @cached_property
    def declared_names(self) -> frozenset[str]:
        return frozenset((*self.names, *self.keys, *self.terms))

    @property
    def known_names(self) -> frozenset[str]:
        return self.declared_names.union(GIVEN_NAMES)

    @property
    def remarks(self) -> tuple[str, ...]:
        return self.typing.remarks if self.typing else ()

    @cached_property
    def stand_ins(self) -> frozenset[str]:
        """The link keys for which the equations give no value."""
        unset = frozenset(f"p.{parameter.key}" for parameter in self.parameters if parameter.unset)
        return unset | self.typing.stand_ins if self.typing else unset

    @property
    def is_typed(self) -> bool:
        """As equations, rather than as a model file."""
        return self.typing is not None

    @property
    def period(self) -> str:
        """One unit of time, for a sentence: day or year."""
        return self.unit.removesuffix("s")

    @cached_property
    def order_keys(self) -> frozenset[str]:
        """The parameters that are orders."""
        return frozenset(self.keys).intersection(one.order for one in self.compartments)

    @cached_property
    def start_formulas(self) -> list[int]:
        """The compartments whose start follows the parameters."""
        return [k for k, one in enumerate(self.compartments) if not isinstance(one.initial, float)]

    @cached_property
    def starts_from(self) -> Callable[[Floats], Floats]:
        """From rows of constants to rows of start values."""
        return calculator([self.expand(one.initial) for one in self.compartments], self.constants)

    def listed(self, compartments: Iterable[int]) -> str:
        """For a sentence: S, I and R."""
        return " and ".join(", ".join(self.names[k] for k in sorted(compartments)).rsplit(", ", 1))

    def symbol(self, name: str) -> str:
        if name in self.keys:
            return self.parameter(name).symbol
        if name in self.names or name in self.terms:
            return apart_from_order(symbol_for(name))
        return "α" if name == THE_ORDER else symbol_for(name)

    @cached_property
    def terms_in_order(self) -> tuple[str, ...]:
        """Each after those that it uses. Inside a term called N, as in `N - D`, N is the sum."""
        uses = {
            name: [
                used
                for used in names_in(formula)
                if used in self.terms and not (used == name and name in GIVEN_NAMES)
            ]
            for name, formula in self.terms.items()
        }
        return tuple(TopologicalSorter(uses).static_order())

    def meanings(self, everyone: Expression) -> dict[str, Expression]:
        """The terms and the given names written out, with `everyone` for the built-in N."""
        given: dict[str, Expression] = {"N": everyone, "pi": math.pi}
        given |= dict.fromkeys(ORDER_NAMES, THE_ORDER)
        meanings = {k: v for k, v in given.items() if k not in self.names + self.keys}
        for name in self.terms_in_order:
            meanings[name] = substitute(self.terms[name], meanings)
        return meanings

    @cached_property
    def _usual_meanings(self) -> dict[str, Expression]:
        return self.meanings(total(list(self.names)))

    def expand(self, formula: Expression) -> Expression:
        """A formula in compartments, constants and t alone."""
        return substitute(formula, self._usual_meanings)

    @cached_property
    def has_lags(self) -> bool:
        return any(map(lags_in, (*self.terms.values(), *(flow.formula for flow in self.flows))))

    @cached_property
    def lag_keys(self) -> list[str]:
        """The parameters that are the length of a lag."""
        lengths = [lag.arguments[1] for rate in self.lagged_rates for lag in lags_in(rate)]
        return [key for key in self.keys if key in lengths]

    @cached_property
    def lagged_rates(self) -> list[Expression]:
        return [self.expand(flow.formula) for flow in self.flows]

    @cached_property
    def rates(self) -> list[Expression]:
        """As at rest, where a lagged value is the present one."""
        if not self.has_lags:
            return self.lagged_rates
        return [with_lags(rate, self.names, lambda name, _: name) for rate in self.lagged_rates]

    @cached_property
    def used_names(self) -> frozenset[str]:
        """By the rates, the start values, the named series and as orders."""
        others = (*self.show, *(one.initial for one in self.compartments))
        formulas = (*self.lagged_rates, *map(self.expand, others))
        return self.order_keys.union(*map(names_in, formulas))

    @property
    def uses_time(self) -> bool:
        return "t" in self.used_names

    @cached_property
    def switching_flows(self) -> list[int]:
        """Those whose rate has a corner or a step at some state, as min(I, beds) does."""
        return [k for k, rate in enumerate(self.rates) if switches_on(rate, self.names)]

    @property
    def uses_order(self) -> bool:
        return THE_ORDER in self.used_names

    @cached_property
    def stoichiometry(self) -> Floats:
        """The effect of each flow (column) on each compartment (row)."""
        rows = [[(f.target == n) - (f.source == n) for f in self.flows] for n in self.names]
        return np.array(rows, dtype=float)

    @cached_property
    def right_hand_sides(self) -> list[Expression]:
        return [signed_sum(row, self.rates) for row in self.stoichiometry.tolist()]

    def program_counting(self, groups: list[list[bool]]) -> Program:
        """The right-hand side of each compartment, then a running total of each group of flows.

        A total has the order of the compartment that its first flow enters, or else leaves.
        """
        firsts = (self.flows[group.index(True) if any(group) else 0] for group in groups)
        leaders = [self.names.index(flow.target or flow.source or "") for flow in firsts]
        rows = (*self.stoichiometry.tolist(), *groups)
        outputs = [signed_sum(row, self.lagged_rates) for row in rows]
        return assemble(outputs, self.names, self.constants, leaders, self.has_lags)

    def counted(self, kind: str) -> list[bool]:
        """The flows in the total of infections or of deaths.

        Mosquitoes are not added to people, where the model says what each compartment counts.
        """
        units = {one.name: one.unit for one in self.compartments}
        ends = [units[flow.source or flow.target or ""] for flow in self.flows]
        marks = [getattr(flow, kind) for flow in self.flows]
        found = [unit for unit, mark in zip(ends, marks, strict=True) if mark]
        wanted = units[self.watch] if units[self.watch] in found else next(iter(found), "")
        return [mark and unit == wanted for unit, mark in zip(ends, marks, strict=True)]

    @cached_property
    def program(self) -> Program:
        """With TOTALS."""
        return self.program_counting([self.counted("infection"), self.counted("death")])

    @cached_property
    def resting_program(self) -> Program:
        """As `program`, without lags."""
        if not self.has_lags:
            return self.program
        return assemble(self.right_hand_sides, self.names, self.constants)

    @cached_property
    def step_budget(self) -> int:
        """Fewer for a large model, whose steps cost more, so that no solve runs for long."""
        cost = len(self.program.code) + len(self.names) ** 3 // 8
        return min(STEP_BUDGET, max(1000, STEP_BUDGET * USUAL_STEP_COST // max(cost, 1)))

    @cached_property
    def flow_program(self) -> Program:
        """The rate of each flow, without lags."""
        return assemble(self.rates, self.names, self.constants)


def signed_sum(signs: Iterable[float], formulas: Iterable[Expression]) -> Expression:
    result: Expression = 0.0
    for sign, formula in zip(signs, formulas, strict=True):
        if sign:
            result = add(result, formula) if sign > 0 else subtract(result, formula)
    return result


def link_key(model: Model, parameter: str) -> str:
    """A user's parameter is written p.KEY, so that it may be called alpha, v or x."""
    return f"p.{parameter}" if model.key == CUSTOM else parameter
