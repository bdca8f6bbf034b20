"""R0 and Rt, and what a reader should know about where R0 was taken."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.equilibria.disease_free import everyone_susceptible, settled
from analysis.equilibria.next_generation import SELF_SUSTAINING, ratios
from analysis.equilibria.structure import susceptible_flags, systems_of
from analysis.rates import depends_on_time, linearisations
from models.declaration.model import Model
from models.declaration.stays import TAIL
from models.declaration.units import at
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from solvers.arrays import Flags, Floats
from solvers.steady.search import Systems
from solvers.steady.settling import where_settled


class Thresholds(NamedTuple):
    """A row for each member of an ensemble."""

    r0: Floats  # not finite where it is unbounded or undefined
    rests: Floats  # where a population without infection settles; NaN if it does not
    states: Floats  # where R0 is taken
    at_rest: Flags  # whether that is the rest
    systems: Systems
    members: Ensemble


@dataclass(frozen=True)
class Threshold:
    r0: float | None  # None where it is unbounded or undefined
    state: Floats  # where it is taken
    note: str
    member: Thresholds

    @property
    def imports_cases(self) -> bool:
        """Whether they arrive while nobody is infected."""
        model = self.member.members.scenario.model
        rates = linearisations(model, self.member.systems.constants, self.member.states)[0]
        return any(rates[0, k] > 0 for k in model.infected)


def reproduction_numbers(scenario: Scenario, times: Floats, states: Floats) -> Floats:
    """Rt at each time and state: inf where it is unbounded, NaN where it is undefined."""
    return np.abs(ratios(scenario.model, times, states, scenario.constants_over(times)))


def thresholds(ensemble: Ensemble) -> Thresholds:
    """R0 before any change, where a wholly susceptible population settles without infection."""
    model, systems = ensemble.scenario.model, systems_of(ensemble)
    healthy = everyone_susceptible(model, systems)
    rests = settled(model, systems, healthy)
    states, at_rest = where_settled(rests, healthy, susceptible_flags(model))
    r0 = ratios(model, np.zeros(len(states)), states, systems.constants)
    return Thresholds(r0, rests, states, at_rest, systems, ensemble)


def _why_there_is_none(model: Model, r0: float) -> str:
    if r0 == SELF_SUSTAINING:
        return (
            "R₀ has no finite value: flows not marked as infections (shedding, growth of the "
            "pathogen, infected births) keep the infection growing by themselves."
        )
    if math.isinf(r0) and any(wait.stay.kind == TAIL for wait in model.waits):
        return (
            "R₀ is unbounded: with a long tail and no other way out, a first case stays "
            "infectious for ever on average."
        )
    if math.isinf(r0):
        return "R₀ is unbounded, because a first case practically never stops being infectious."
    if not model.infected:
        return "R₀ is not defined, because no compartment is marked as infected."
    if not any(flow.infection for flow in model.flows):
        return "R₀ is not defined, because no flow is marked as an infection."
    return "R₀ is not defined, because a rate has no finite slope when nobody is infected."


def _note(scenario: Scenario, found: Thresholds) -> str:
    if not math.isfinite(found.r0[0]):
        return _why_there_is_none(scenario.model, float(found.r0[0]))
    if not found.at_rest[0]:
        settles = not math.isnan(found.rests[0, 0])
        reason = "runs out of susceptible people" if settles else "never settles"
        return (
            f"Without the disease this population {reason}, "
            f"so R₀ is taken {at(scenario.model, 0)}, with everyone susceptible."
        )
    if depends_on_time(scenario):
        return (
            f"The rates change with time, and R₀ is that of the rates of {scenario.model.period} 0."
        )
    return ""


def threshold(scenario: Scenario) -> Threshold:
    found = thresholds(Ensemble.of(scenario))
    r0 = float(found.r0[0]) if math.isfinite(found.r0[0]) else None
    return Threshold(r0, found.states[0], _note(scenario, found), found)
