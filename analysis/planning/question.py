"""What a plan is asked to do, and how a given plan fares under the default solver."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.rates import flow_rates
from analysis.simulation import Simulation, simulate
from models.declaration.caches import model_cache
from models.declaration.model import TOTALS, Model
from models.declaration.units import at
from models.errors import InputError, SolveError
from models.formula.assembler import calculator, name_lags
from models.formula.expression import (
    Expression,
    lags_in,
    names_in,
    signed_sum,
    substitute,
    switches_on,
)
from models.formula.parser import parse_formula
from models.limits import MOST_CHANGES
from models.scenario.changes import check_changed_values
from models.scenario.scenario import Change, Scenario
from solvers.arrays import Floats
from solvers.stays import ROUGH

EFFORT, FORMULA = "effort", "formula"  # what can be minimised, besides TOTALS
MOST_CONTROLS = 8
MOST_PLANNED_STATES = 50  # with more, a search takes many minutes
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
FINE_STEPS = 20_000  # for a cost with corners of its own, which the solver's steps do not know


class Control(NamedTuple):
    key: str  # the parameter's own
    low: float
    high: float
    price: float = 1.0  # the effort of one unit of time at full strength


@model_cache(16)
def as_searched(model: Model) -> Model:
    """Each step of a search factorises densely, so a tail gets a quarter of its modes."""
    return replace(model, tail_rule=ROUGH) if model.waits else model


def total_rate(model: Model, name: str) -> Expression:
    """The flow into one of TOTALS."""
    return signed_sum(model.totals[name], model.unfolding.rates)


def read_cost(text: str, model: Model, field: str) -> Expression:
    """A formula as a rate is, which may also name the flows `infections` and `deaths`."""
    known = model.known_names.union(TOTALS)
    formula = parse_formula(text, known, field)
    for name in names_in(formula):
        if name not in known:
            raise InputError(f"The cost uses {name}, which is not a name in this model.", field)
    if lags_in(formula):
        raise InputError("The cost cannot look back in time; put the lag in a term.", field)
    totals = {name: total_rate(model, name) for name in TOTALS if name not in model.known_names}
    return substitute(model.expand(formula), totals)


@dataclass(frozen=True)
class Question:
    scenario: Scenario
    controls: tuple[Control, ...]
    periods: int
    minimise: str  # EFFORT, FORMULA or one of TOTALS
    formula: str = ""
    limits: tuple[tuple[str, float], ...] = ()  # the most that each compartment may hold
    budget: float = math.inf  # of effort

    def check(self) -> None:
        model, keys = self.scenario.model, [control.key for control in self.controls]
        if not 1 <= len(keys) <= MOST_CONTROLS or len(set(keys)) < len(keys):
            raise InputError(f"A plan needs 1 to {MOST_CONTROLS} different controls.", "control")
        if (states := len(as_searched(model).unfolding.states)) > MOST_PLANNED_STATES:
            raise InputError(
                f"A plan is searched for at most {MOST_PLANNED_STATES} states, and this model's "
                f"groups and stays make {states}. Use fewer groups or fewer stages."
            )
        places = [k for key in keys for k in model.places[key]]
        if len(set(places)) < len(places):
            raise InputError("One control is a group's copy of another; keep one.", "control")
        lengths = [lag.arguments[1] for rate in model.written_rates for lag in lags_in(rate)]
        for key, low, high, _ in self.controls:
            if not low < high:
                raise InputError(f"The low bound of {key} must be below its high one.", "control")
            own = {model.keys[k]: self.scenario.values[k] for k in model.places[key]}
            if len(set(own.values())) > 1:
                raise InputError(
                    f"{key} differs by group, so control one group's, such as {list(own)[1]}.",
                    "control",
                )
            if any(own.keys() & names_in(length) for length in lengths):
                raise InputError(
                    f"{key} sets the length of a lag, so it cannot be a control.", "control"
                )
        if self.minimise in TOTALS and total_rate(model, self.minimise) == 0:
            raise InputError(
                f"No flow of this model is marked as {self.minimise}; choose another goal."
            )
        if len(self.idle.changes) + len(keys) > MOST_CHANGES:
            raise InputError(f"With the plan there would be more than {MOST_CHANGES} changes.")
        check_changed_values(self.planned(self.schedules(np.ones((len(keys), 1)))))
        self._check_that_infections_run_forwards()

    def _check_that_infections_run_forwards(self) -> None:
        """As they do not in (1 − u) β S I with u above 1."""
        scenario, model = self.scenario, self.scenario.model
        state = np.array([scenario.start]) + 1e-6 * sum(scenario.start)

        def infections(numbers: dict[str, float]) -> float:
            rates = flow_rates(
                replace(scenario, changes=()).with_numbers(numbers), np.zeros(1), state
            )[0]
            return float(rates[0, model.counted("infection")].sum())

        for key, low, high, _ in self.controls:
            for bound in (low, high):
                if infections({f"p.{key}": bound}) < -1e-9 * infections({}) < 0:
                    raise InputError(
                        f"At {key} = {bound:g} the infections are negative, so people would flow "
                        "back to the susceptible; narrow its bounds.",
                        "control",
                    )

    @cached_property
    def idle(self) -> Scenario:
        """Doing nothing: without an earlier plan for these controls, and by the default solver."""
        keys = [control.key for control in self.controls]
        others = (one for one in self.scenario.changes if not (one.values and one.key in keys))
        return replace(self.scenario, changes=tuple(others), method="auto", step=None)

    @cached_property
    def integrand(self) -> Expression:
        if self.minimise == FORMULA:
            return read_cost(self.formula, self.scenario.model, "cost")
        return 0.0 if self.minimise == EFFORT else total_rate(self.scenario.model, self.minimise)

    @cached_property
    def bounds(self) -> Floats:
        """The low ends and the high ones, each as a column."""
        return np.array([control[1:3] for control in self.controls], dtype=float).T[:, :, None]

    @cached_property
    def usual(self) -> Floats:
        return np.array([[self.scenario.get(f"p.{control.key}")] for control in self.controls])

    @cached_property
    def strongest(self) -> Floats:
        """Of each control, the bound that is further from its usual value."""
        low, high = self.bounds
        return np.where(self.usual - low >= high - self.usual, low, high)

    def position_of(self, values: Floats) -> Floats:
        """A position runs from 0 at a control's low bound to 1 at its high one."""
        low, high = self.bounds
        return np.asarray(np.clip((values - low) / (high - low), 0, 1))

    def values_at(self, positions: Floats) -> Floats:
        low, high = self.bounds
        return np.asarray(low + positions * (high - low))

    def effort(self, values: Floats, length: float) -> tuple[float, Floats]:
        """Of values by control and period that last this long in all; and its slope by each."""
        reach = self.strongest - self.usual
        strengths = (values - self.usual) / reach
        prices = np.array([[control.price] for control in self.controls]) * length / values.shape[1]
        return float((prices * strengths**2).sum()), 2 * prices * strengths / reach

    def schedules(
        self, positions: Floats, start: float = 0.0, end: float = 0.0
    ) -> tuple[Change, ...]:
        """To six digits, which keeps a link short. By default over the whole horizon."""
        rows = zip(self.controls, self.values_at(positions).tolist(), strict=True)
        return tuple(
            Change.scheduled(
                key, start, end or self.scenario.days,
                (min(max(float(f"{value:.6g}"), low), high) for value in row),
            )
            for (key, low, high, _), row in rows
        )  # fmt: skip

    def planned(self, schedules: Iterable[Change]) -> Scenario:
        return replace(self.idle, changes=(*self.idle.changes, *schedules))


class Plan(NamedTuple):
    schedules: tuple[Change, ...]  # one for each control, or none for doing nothing
    cost: float  # what the question minimises
    effort: float
    peak: float  # of the watched compartment
    infections: float
    deaths: float
    highest: tuple[float, ...]  # of each limited compartment

    def excess(self, question: Question) -> float:
        """By what share it passes a limit or the budget, at most."""
        shares = (
            high / most for high, (_, most) in zip(self.highest, question.limits, strict=True)
        )
        return max((self.effort / question.budget, *shares)) - 1


def _integral(formula: Expression, run: Simulation) -> float:
    scenario, model, solution = run.scenario, run.scenario.model, run.solution
    edges = np.append(solution.times[solution.times < solution.end], solution.end)
    if switches_on(formula, ("t", *model.names)) or "t" in names_in(formula):
        edges = np.union1d(edges, np.linspace(0, solution.end, FINE_STEPS + 1))
    halves = np.diff(edges)[:, None] / 2
    times = (edges[:-1, None] + halves * (1 + _NODES)).ravel()
    (formula,), lagged = name_lags([formula], model.names) if model.has_lags else ([formula], {})
    constants, unfolding = scenario.constants_over(times), model.unfolding
    states = solution.at(times)[:, : len(unfolding.states)].clip(0)
    columns = [times[:, None], states, unfolding.constants_from(constants)]
    for name, length in lagged.values():
        k, then = (
            model.names.index(name),
            times - calculator([length], model.constants)(constants)[:, 0],
        )
        columns.append(
            np.where(then < 0, scenario.start[k], solution.at(then.clip(0))[:, k])[:, None]
        )
    names = ["t", *unfolding.states, *unfolding.constants, *lagged]
    values = calculator([formula], names)(np.hstack(columns))[:, 0]
    if not np.isfinite(values).all():
        when = at(model, float(f"{times[np.isfinite(values).argmin()]:.3g}"))
        raise SolveError(
            f"The cost is not a finite number {when}: it divides by zero, overflows, or takes the "
            "root or logarithm of too small a number there.",
            "cost",
        )
    return float(values @ (halves * _WEIGHTS).ravel())


def judge(question: Question, schedules: tuple[Change, ...], run: Simulation | None = None) -> Plan:
    """`run` stands in for the planned scenario's own."""
    run = run or simulate(question.planned(schedules))
    run.require_complete()
    effort, model = 0.0, run.scenario.model
    if schedules:
        length = min(schedules[0].end, run.scenario.days) - schedules[0].start
        effort = question.effort(np.array([one.values for one in schedules]), length)[0]
    totals = run.solution.at(np.array([run.solution.end]))[0, -len(TOTALS) :].tolist()
    costs = dict(zip(TOTALS, totals, strict=True)) | {EFFORT: effort}
    cost = (
        _integral(question.integrand, run)
        if question.minimise == FORMULA
        else costs[question.minimise]
    )
    highest = tuple(run.solution.peak(model.members[name])[1] for name, _ in question.limits)
    return Plan(schedules, cost, effort, run.peak[1], totals[0], totals[1], highest)
