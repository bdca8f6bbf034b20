"""Solves a scenario, and says in words what a reader of the result should know."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from analysis.imbalance import created_by, crossing_flows
from analysis.lagged import along
from analysis.rates import flow_rates
from analysis.schemes.running import run_scheme
from analysis.tails import tails_out_of_range
from models.declaration.units import SHARE, at, counted_in
from models.errors import SolveError
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.problem import Solution
from solvers.radau.control import Status
from solvers.radau.solution import AdaptiveSolution, solve
from solvers.sampling import inside_steps, missed_by_chords

OUTPUT_INTERVALS = 600
POINTS_A_STEP, MOST_STEP_POINTS = 6, 30_000  # in a drawing; every step gets at least one
VISIBLE = 2e-3  # of a curve's height: about a pixel

_REASONS = {
    Status.SINGULAR: (
        "the model has no continuous solution under this operator there, as it reacts to itself "
        "without delay; raise α, lower the rates, or use the Caputo operator"
    ),
    Status.NOT_FINITE: "{rate} is infinite or undefined there (a division by zero or a blow-up)",
    Status.NEGATIVE: (
        "a flow drains {drained}, which is already empty; a rate must fall to 0 with the "
        "compartment it leaves"
    ),
    Status.OUT_OF_STEPS: (
        "it has used its budget of {budget:,} steps; shorten the horizon or lower the fastest rates"
    ),
    Status.STALLED: "it blows up or changes too fast to follow there; lower the fastest rates",
    Status.NEGATIVE_LAG: "a lag is below 0 at these values, and the future cannot be read",
}


@lru_cache(maxsize=64)
def _output_times(end: float) -> Floats:
    return np.linspace(0, end, OUTPUT_INTERVALS + 1)


@dataclass(frozen=True)
class Simulation:
    """The model's `columns` say what the columns of values are. The compartments come first."""

    scenario: Scenario
    solution: Solution
    failure: str = ""  # why the solution ends before the horizon
    warnings: tuple[str, ...] = ()  # why a complete solution should not be trusted

    @property
    def times(self) -> Floats:
        return _output_times(self.solution.end)

    @cached_property
    def values(self) -> Floats:
        return self.solution.at(self.times)

    @cached_property
    def drawing(self) -> tuple[Floats, Floats]:
        """Times and values: the even ones, with the solver's own where those would miss a shape."""
        solution = self.solution
        inside, edges = inside_steps(solution.times, solution.end, POINTS_A_STEP, MOST_STEP_POINTS)
        if edges < OUTPUT_INTERVALS / 2:
            model, found = self.scenario.model, solution.at(inside)
            missed = missed_by_chords(self.values, solution.end, inside, found).tolist()
            del missed[len(model.names) : len(model.unfolding.states)]
            if not any(share > VISIBLE for share in missed):
                return self.times, self.values
        breaks = self.scenario.schedule[0][1:]
        before_jumps = np.nextafter(breaks[breaks <= solution.end], 0)
        times = np.unique(np.concatenate([self.times, inside, before_jumps, [self.peak[0]]]))
        return times, solution.at(times)

    @property
    def size(self) -> int:
        """In bytes."""
        return self.solution.size + sum(part.nbytes for part in vars(self).get("drawing", ()))

    @cached_property
    def is_still_rising(self) -> bool:
        """Whether the watched compartment grows markedly as the run ends."""
        watched = self.scenario.model.level(self.values)
        earlier, last = watched[-1 - OUTPUT_INTERVALS // 50], watched[-1]
        return bool(last > watched[-2] and last > 1.005 * earlier and last > 1e-9 * self.peak[1])

    @cached_property
    def peak(self) -> tuple[float, float]:
        """The day and height of the watched compartment's maximum."""
        return self.solution.peak(self.scenario.model.watched)

    def peak_of(self, name: str) -> tuple[float, float]:
        model = self.scenario.model
        return self.peak if name == model.watch else self.solution.peak(model.members[name])

    def rates_at(self, times: Floats, values: Floats | None = None) -> Floats:
        """Of each flow, with its lags and stays. `values` are the run's then, if at hand."""
        rates = tuple(self.scenario.model.unfolding.rates)
        return along(self.scenario, self.solution, rates, times, values)

    def shown_at(self, times: Floats) -> Floats:
        """The model's named series."""
        model = self.scenario.model
        return along(self.scenario, self.solution, tuple(map(model.expand, model.show)), times)

    @cached_property
    def created(self) -> float:
        """The people whom differing orders have created by the end; negative for a loss."""
        return created_by(self.scenario, self.solution.end)

    def series(self, name: str) -> Floats:
        return self.scenario.model.level(self.values, name)

    def final(self, name: str) -> float:
        return self.scenario.model.level_in(self.values[-1].tolist(), name)

    def require_complete(self) -> None:
        if self.failure:
            raise SolveError(self.failure, _field_at_fault(self.scenario))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        if self.scenario.method != "auto":
            return ()  # what a scheme's curves do may be its own error
        return (*self._jump_note(), *self._falling_total_note())

    @property
    def imbalance(self) -> str:
        """In words; empty unless a flow joins two orders."""
        model, crossing = self.scenario.model, crossing_flows(self.scenario)
        if not crossing:
            return ""
        flow = model.flows[crossing[0]]
        cause = (
            f"{flow.source} and {flow.target} have different orders, so what leaves one is not "
            "what enters the other."
        )
        if np.isnan(self.created):
            return cause
        unit = counted_in(model, flow.source or "")
        amount = f"{abs(self.created):,.6g}" + (f" {unit}" if unit != SHARE else " of everyone")
        return (
            f"By {model.period} {self.solution.end:.6g} the orders have "
            f"{'created' if self.created > 0 else 'lost'} {amount.strip()}. {cause}"
        )

    def _jump_note(self) -> list[str]:
        scenario = self.scenario
        first = self.values[0, : len(scenario.start)]
        if scenario.operator == "caputo":
            return []
        # The watched compartment, unless its jump is too small to print.
        moves = np.abs(first - scenario.start) / np.maximum(first, scenario.start).clip(1e-300)
        k = scenario.model.watched[0]
        k = k if moves[k] > 1e-5 else int(moves.argmax())
        if moves[k] <= 1e-5:
            return []
        return [
            f"This operator makes the solution jump {at(scenario.model, 0)} and whenever a "
            "parameter changes, so "
            f"it differs from the start you set: {scenario.model.names[k]} begins at "
            f"{first[k]:.6g}, from {scenario.start[k]:.6g}."
        ]

    def _falling_total_note(self) -> list[str]:
        model = self.scenario.model
        sources = {flow.source for flow in model.flows}
        sinks = [k for k, name in enumerate(model.names) if name not in sources]
        falling = [
            k
            for k in sinks
            if np.any(np.diff(self.values[:, k]) < -1e-7 * np.abs(self.values[:, k]).max())
        ]
        if not falling or not self.scenario.has_memory:
            return []
        names = model.listed(falling).replace(" and ", " or ")
        return [
            f"Nobody leaves {names}, yet the curve falls in places: with memory, "
            "past gains fade. That is how this model behaves, and it is shown unclipped."
        ]


def _field_at_fault(scenario: Scenario) -> str:
    return "scenario" if scenario.method == "auto" else "method"


def _culprits(scenario: Scenario, solution: AdaptiveSolution) -> dict[str, str]:
    """At the last moment solved: the compartment nearest to empty, and any rate not finite."""
    model, end = scenario.model, np.array([solution.end])
    state = solution.at(end)[:, : len(model.names)] if solution.steps else [scenario.start]
    rates = flow_rates(scenario, end, np.array(state))[0][0]
    if (model.has_lags or model.waits) and solution.steps:
        rates = along(scenario, solution, tuple(model.unfolding.rates), end)[0]
    with np.errstate(all="ignore"):
        pace = model.stoichiometry @ rates
        drained = model.names[np.argmin(np.where(pace < 0, state[0] / -pace, np.inf))]
    broken = np.flatnonzero(~np.isfinite(rates))
    return {
        "drained": drained,
        "rate": f"the rate of flow {model.flow_number(int(broken[0]))}"
        if len(broken)
        else "a rate",
    }


def _stuck_at_a_switch(scenario: Scenario, solution: AdaptiveSolution) -> str:
    """The reason, if the solution ends where a rate jumps as the state moves."""
    model, end = scenario.model, np.full(4, solution.end)
    if not model.switching_flows or not solution.steps or solution.status == Status.NOT_FINITE:
        return ""
    state = solution.at(end[:1])[0, : len(model.names)]
    for k, name in enumerate(model.names):
        near = np.tile(state, (4, 1))
        near[:, k] += 1e-5 * (state[k] + 1e-4 * state.sum()) * np.array([-10, -1, 1, 10])
        rates = flow_rates(scenario, end, near)[0][:, model.switching_flows]
        # Across a tenth of the distance, a continuous rate changes about a tenth as much.
        jumps = np.abs(rates[2] - rates[1]) > 0.5 * np.abs(rates[3] - rates[0])
        if jumps.any():
            number = model.flow_number(model.switching_flows[jumps.argmax()])
            level = state[k] if state[k] > 1e-9 * state.sum() else 0
            return (
                f"the rate of flow {number} jumps as {name} "
                f"passes {level:.4g}, and no solution leads on from there; make the switch "
                "gradual, for example with tanh or min"
            )
    return ""


def simulate(scenario: Scenario) -> Simulation:
    """Keeps what was solved if the solution ends early; raises SolveError if that is nothing."""
    if scenario.method != "auto":
        on_grid, failure, warnings = run_scheme(scenario)
        if on_grid.end == 0:
            raise SolveError(failure, _field_at_fault(scenario))
        return Simulation(scenario, on_grid, failure, warnings)
    solution = solve(scenario.problem(), budget=scenario.model.step_budget)
    failure = ""
    if solution.status != Status.SOLVED:
        reason = _REASONS[solution.status].format(
            budget=scenario.model.step_budget, **_culprits(scenario, solution)
        )
        reason = _stuck_at_a_switch(scenario, solution) or reason
        failure = f"The solution stops {at(scenario.model, solution.end)}: {reason}."
    if not solution.steps:
        raise SolveError(failure, _field_at_fault(scenario))
    return Simulation(
        scenario, solution, failure, tails_out_of_range(scenario, solution, OUTPUT_INTERVALS)
    )
