"""A model: compartments, parameters and flows, and all that follows from them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from models.declaration.elements import (
    THE_ORDER,
    Choice,
    Compartment,
    Flow,
    Groups,
    Parameter,
    Preset,
)
from models.declaration.stays import STAGES, Wait, hazard_in, resting_pace
from models.declaration.unfolding import Unfolding, unfold
from models.equations.reading import Typing
from models.formula.assembler import assemble, calculator
from models.formula.expression import (
    Expression,
    factor_of,
    lags_in,
    multiply,
    names_in,
    signed_sum,
    substitute,
    switches_on,
    total,
    with_lags,
)
from models.formula.symbols import apart_from_order, symbol_for
from solvers.arrays import Floats
from solvers.program import Program
from solvers.radau.control import STEP_BUDGET
from solvers.stays import FINE, Rule

CUSTOM = "custom"  # the key of every model that is not built in
# Running totals that a solution carries after the compartments, under the same operator.
TOTALS = ("infections", "deaths")
# What a formula may use without declaring it. A file's own declaration takes precedence.
ORDER_NAMES = ("alpha", "α")
GIVEN_NAMES = ("t", "N", "pi", *ORDER_NAMES)
SHARE = "share"  # in a model with groups, each one's share of the population
TIME_UNITS = ("days", "weeks", "months", "years")
USUAL_STEP_COST = 400  # instructions, or as much work; above that of any built-in model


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
    groups: Groups | None = None
    # Of a model that is split into its groups, where S has become S.child, S.adult and so on.
    unsplit: "Model | None" = None
    group_infections: Mapping[str, list[bool]] = field(default_factory=dict)  # the hosts' flows
    tail_rule: Rule = FINE

    def __eq__(self, other: object) -> bool:
        """By declaration, since a stored result brings a copy of its model."""
        return isinstance(other, Model) and self._declaration == other._declaration

    def __hash__(self) -> int:
        return hash(self.source)

    @cached_property
    def _declaration(self) -> tuple[str, str, tuple[Choice, ...], bool, Rule]:
        return self.key, self.source, self.choices, self.unsplit is None, self.tail_rule

    @property
    def whole(self) -> "Model":
        """As its file declares it, before any split into groups."""
        return self.unsplit or self

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(compartment.name for compartment in self.compartments)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(parameter.key for parameter in self.parameters)

    @cached_property
    def members(self) -> dict[str, list[int]]:
        """The compartments that each name adds up: first the file's own, then each group's."""
        found: dict[str, list[int]] = {}
        for k, name in enumerate(self.names):
            found.setdefault(name.partition(".")[0], []).append(k)
        return found | {name: [k] for k, name in enumerate(self.names)}

    @property
    def shares(self) -> tuple[float, ...]:
        """Of the population, for each group. Without groups, everyone is one."""
        return self.groups.shares if self.groups else (1.0,)

    @cached_property
    def watched(self) -> list[int]:
        return self.members[self.watch]

    def level(self, states: Floats, name: str = "") -> Floats:
        """Of a name in `columns`, by default the watched one. States are the last axis."""
        columns = self.columns[name or self.watch]
        return states[..., columns].sum(axis=-1) if len(columns) > 1 else states[..., columns[0]]

    def level_in(self, state: Sequence[float], name: str = "") -> float:
        """As `level`, of one state."""
        return sum([state[k] for k in self.columns[name or self.watch]])

    def compartment(self, name: str) -> Compartment:
        model = self if name in self.names else self.whole
        return model.compartments[model.names.index(name)]

    def flow_number(self, flow: int) -> int:
        """In the file, counted from 1."""
        return flow * len(self.whole.flows) // len(self.flows) + 1

    @cached_property
    def infected(self) -> list[int]:
        return [k for k, compartment in enumerate(self.compartments) if compartment.infected]

    def parameter(self, key: str) -> Parameter:
        return self.parameters[self.places[key][0]]

    @cached_property
    def places(self) -> dict[str, list[int]]:
        """Among the parameters, that of each key and then those of its groups' copies."""
        places = {key: [k] for k, key in enumerate(self.keys)}
        for k, parameter in enumerate(self.parameters):
            if parameter.family:
                places[parameter.family].append(k)
        return places

    @cached_property
    def constants(self) -> tuple[str, ...]:
        """What the programs take besides t and the state: the parameters, then the order."""
        return (*self.keys, THE_ORDER)

    @cached_property
    def declared_names(self) -> frozenset[str]:
        return frozenset((*self.members, *self.keys, *self.terms))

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

    @cached_property
    def period(self) -> str:
        """One unit of time, for a sentence: day or year."""
        return self.unit.removesuffix("s")

    @cached_property
    def order_keys(self) -> frozenset[str]:
        """The parameters that are orders."""
        return frozenset(self.keys).intersection(one.order for one in self.compartments)

    @cached_property
    def shape_keys(self) -> dict[str, str]:
        """The parameters that are the shape of a stay, and of which kind."""
        stays = (flow.stay for flow in (*self.whole.flows, *self.flows) if flow.stay)
        return {shape: kind for kind, shape in stays if isinstance(shape, str)}

    @cached_property
    def changeable_keys(self) -> list[str]:
        """Orders and shapes are fixed in time."""
        return [k for k in self.keys if k not in self.order_keys and k not in self.shape_keys]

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
        left, names = set(compartments), []
        for name, members in self.members.items():
            if left.issuperset(members):
                left -= set(members)
                names.append(name)
        return " and ".join(", ".join(names).rsplit(", ", 1))

    def symbol(self, name: str) -> str:
        if name in self.keys:
            return self.parameter(name).symbol
        if self.unsplit and "." in name:
            stem, group = name.split(".")
            return f"{self.unsplit.symbol(stem)} ({group})"
        if name in self.members or name in self.terms:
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

    def meanings(self, everyone: Expression, share: Expression = 1.0) -> dict[str, Expression]:
        """The terms and the given names written out, with `everyone` for the built-in N."""
        given: dict[str, Expression] = {"N": everyone, "pi": math.pi}
        given |= dict.fromkeys(ORDER_NAMES, THE_ORDER)
        given |= {SHARE: share} if self.groups else {}
        meanings = {k: v for k, v in given.items() if k not in self.names + self.keys}
        for name in self.terms_in_order:
            meanings[name] = substitute(self.terms[name], meanings)
        return meanings

    @cached_property
    def _usual_meanings(self) -> dict[str, Expression]:
        sums = {name: total([self.names[k] for k in ks]) for name, ks in self.members.items()}
        totals = {name: sums[name] for name in self.unsplit.names} if self.unsplit else {}
        return self.meanings(total(list(self.names))) | totals

    def expand(self, formula: Expression) -> Expression:
        """A formula in compartments, constants and t alone."""
        return substitute(formula, self._usual_meanings)

    @cached_property
    def has_lags(self) -> bool:
        return any(map(lags_in, (*self.terms.values(), *(flow.formula for flow in self.flows))))

    @cached_property
    def lag_keys(self) -> list[str]:
        """The parameters that are the length of a lag."""
        lengths = [lag.arguments[1] for rate in self.written_rates for lag in lags_in(rate)]
        return [key for key, ks in self.places.items() if self.keys[ks[-1]] in lengths]

    @cached_property
    def written_rates(self) -> list[Expression]:
        """Expanded, and as if no stay had a shape. A run follows those of the `unfolding`."""
        return [self.expand(flow.formula) for flow in self.flows]

    @cached_property
    def waits(self) -> list[Wait]:
        found = []
        for k, flow in enumerate(self.flows):
            if flow.stay and flow.source:
                kind, shape = flow.stay
                most = self.parameter(shape).maximum if isinstance(shape, str) else shape
                parts = math.ceil(most) if kind == STAGES else self.tail_rule.modes
                pace = factor_of(self.written_rates[k], flow.source) or 0.0
                found.append(
                    Wait(k, self.names.index(flow.source), flow.stay, pace, parts, self.tail_rule)
                )
        return found

    @cached_property
    def unfolding(self) -> Unfolding:
        return unfold(
            self.names, self.constants, self.stoichiometry, self.written_rates, self.waits
        )

    @property
    def is_sparse(self) -> bool:
        return bool(self.unsplit or self.waits)

    @cached_property
    def _unlagged_rates(self) -> list[Expression]:
        if not self.has_lags:
            return self.written_rates
        return [with_lags(rate, self.names, lambda name, _: name) for rate in self.written_rates]

    def hazard_during(self, wait: Wait) -> Expression:
        """The rate per head of the other ways out, at rest."""
        name, rates = self.names[wait.compartment], enumerate(self._unlagged_rates)
        others = [rate for k, rate in rates if self.flows[k].source == name and k != wait.flow]
        return hazard_in(name, others)

    @cached_property
    def rates(self) -> list[Expression]:
        """As at rest, where a lagged value is the present one, and a stay acts as a plain flow."""
        rates = list(self._unlagged_rates)
        for wait in self.waits:
            pace = resting_pace(wait, self.hazard_during(wait))
            rates[wait.flow] = multiply(pace, self.names[wait.compartment])
        return rates

    @cached_property
    def used_names(self) -> frozenset[str]:
        """By the rates, the start values and the named series, and as orders or shapes."""
        others = (*self.show, *(one.initial for one in self.compartments))
        formulas = (*self.written_rates, *map(self.expand, others))
        used = self.order_keys.union(self.shape_keys, *map(names_in, formulas))
        return used.union(one.family for one in self.parameters if one.family and one.key in used)

    @property
    def uses_time(self) -> bool:
        return "t" in self.used_names

    @cached_property
    def switching_flows(self) -> list[int]:
        """Those whose rate has a corner or a step at some state, as min(I, beds) does."""
        names = set(self.names)
        return [k for k, rate in enumerate(self._unlagged_rates) if switches_on(rate, names)]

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

    def program_with(self, totals: list[Expression], leaders: Iterable[int]) -> Program:
        """The unfolded equations, then running totals under the orders of their leaders."""
        unfolded = self.unfolding
        return assemble(
            [*unfolded.equations, *totals], unfolded.states, unfolded.constants,
            [*unfolded.owners, *leaders], self.has_lags, self.is_sparse,
        )  # fmt: skip

    def program_counting(self, counts: list[list[bool]]) -> Program:
        """With a running total of each set of flows.

        A total has the order of the compartment that its first flow enters, or else leaves.
        """
        firsts = (self.flows[marks.index(True) if any(marks) else 0] for marks in counts)
        leaders = [self.names.index(flow.target or flow.source or "") for flow in firsts]
        totals = [signed_sum(marks, self.unfolding.rates) for marks in counts]
        return self.program_with(totals, leaders)

    def counted(self, kind: str) -> list[bool]:
        """The flows in the total of infections or of deaths.

        Mosquitoes are not added to people, where the model says what each compartment counts.
        """
        units = {one.name: one.unit for one in self.compartments}
        ends = [units[flow.source or flow.target or ""] for flow in self.flows]
        marks = [getattr(flow, kind) for flow in self.flows]
        found = [unit for unit, mark in zip(ends, marks, strict=True) if mark]
        usual = self.compartment(self.watch).unit
        wanted = usual if usual in found else next(iter(found), "")
        return [mark and unit == wanted for unit, mark in zip(ends, marks, strict=True)]

    @cached_property
    def totals(self) -> dict[str, list[bool]]:
        """The flows in each running total: any group's infections, and then TOTALS."""
        by_group = {f"{TOTALS[0]}.{name}": marks for name, marks in self.group_infections.items()}
        return by_group | dict(zip(TOTALS, map(self.counted, ("infection", "death")), strict=True))

    @cached_property
    def columns(self) -> dict[str, list[int]]:
        """Those of a solution that add up to each name in `members` or `totals`."""
        first = len(self.unfolding.states)
        return {name: [k] for k, name in enumerate(self.totals, first)} | self.members

    @cached_property
    def program(self) -> Program:
        return self.program_counting(list(self.totals.values()))

    @cached_property
    def resting_program(self) -> Program:
        """The compartments' right-hand sides, from the rates at rest."""
        if not self.has_lags and not self.waits:
            return self.program
        return assemble(
            self.right_hand_sides, self.names, self.constants, (), False, self.is_sparse
        )

    @cached_property
    def step_budget(self) -> int:
        """Fewer for a large model, whose steps cost more, so that no solve runs for long."""
        elimination = self.program.sparse.elimination
        factorising = len(elimination.factorising.products) // 2 or len(self.names) ** 3 // 8
        cost = len(self.program.code) + factorising
        return min(STEP_BUDGET, max(1000, STEP_BUDGET * USUAL_STEP_COST // max(cost, 1)))

    @cached_property
    def flow_program(self) -> Program:
        """The rate of each flow at rest."""
        return assemble(self.rates, self.names, self.constants, is_sparse=self.is_sparse)


def link_key(model: Model, parameter: str) -> str:
    """A user's parameter is written p.KEY, so that it may be called alpha, v or x."""
    return f"p.{parameter}" if model.key == CUSTOM else parameter
