"""Why a scenario has no random outbreaks, and what to know about those that it has."""

import re

import numpy as np

from analysis.chance.experiment import whole_start
from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.declaration.populations import hosts_of
from models.declaration.transfers import transfers_of
from models.declaration.units import at
from models.errors import SolveError
from models.formula.expression import names_in
from models.scenario.scenario import Scenario
from solvers.chance.runs import MOST_STEPS, Cause, Fault

NO_COUNTERPART = (
    "There are no random outbreaks under a fractional order, since no agreed rule turns its memory "
    "into each person's luck: set α = 1, or give a stay a long tail."
)
LARGEST_SHARES = 1.5  # hosts who add up to no more are shares of 1
_NOT_A_COUNT = re.compile(
    r"\bper\b|[/%]|share|fraction|proportion|percent|density|concentration|thousand|million", re.I
)


@model_cache(32)
def _obstacle_in(model: Model) -> str:
    if model.has_lags:
        return (
            "A rate with a lag does not say who moves when, so this model has no random outbreaks: "
            "write the delay as a stay with many stages."
        )
    for one in model.compartments:
        if _NOT_A_COUNT.search(one.unit):
            return (
                f"Chance moves whole individuals, and {one.name} is in {one.unit}: "
                "write the model in counts."
            )
    drawn = {(flow.source, flow.target) for flow in model.flows}
    for transfer in transfers_of(model):
        source, target = model.names[transfer.source], model.names[transfer.target]
        if transfer.target in model.infected and (source, target) not in drawn:
            return (
                f"Leaving {source} and entering {target} are separate flows, which chance would "
                f"draw apart: write one flow from {source} to {target}."
            )
    return ""


def _is_in_shares(scenario: Scenario) -> bool:
    """A single case alone, as in a branching process, is a count."""
    hosts = {k: scenario.start[k] for k in hosts_of(scenario.model) if scenario.start[k]}
    is_one_case = list(hosts.values()) == [1] and set(hosts) <= set(scenario.model.infected)
    return 0 < sum(hosts.values()) <= LARGEST_SHARES and not is_one_case


def require_chance(scenario: Scenario) -> None:
    """A fractional order comes last, so that its remedy is offered only where it helps."""
    if obstacle := _obstacle_in(scenario.model.whole):
        raise SolveError(obstacle, "model")
    if _is_in_shares(scenario):
        raise SolveError(
            "Luck depends on how many people there are, and this start is in shares of 1: "
            "give it in people, with rates to match.",
            "scenario",
        )
    if scenario.has_memory:
        raise SolveError(NO_COUNTERPART, "alpha")


def explained(fault: Fault, model: Model) -> SolveError:
    if fault.cause == Cause.TOO_LARGE:
        reason = f"{model.names[fault.culprit]} passes 9e15, and can no longer be counted exactly"
    elif fault.cause == Cause.OUT_OF_STEPS:
        reason = (
            f"it has used its budget of {MOST_STEPS:,} steps; shorten the horizon or lower the "
            "fastest rates"
        )
    elif fault.cause == Cause.NEGATIVE_RATE:
        reason = (
            f"the rate of flow {model.flow_number(fault.culprit)} is below 0, which no rate of "
            "events can be; write it as two flows, one each way"
        )
    else:
        reason = (
            f"the rate of flow {model.flow_number(fault.culprit)} is infinite or undefined there"
        )
    return SolveError(f"A random outbreak stops {at(model, fault.t)}: {reason}.", "scenario")


@model_cache(32)
def _side_counts(model: Model) -> list[int]:
    """Compartments that only add up a rate of others, as a count of all cases does."""
    left, flows = (
        {f.source for f in model.flows},
        zip(model.flows, model.written_rates, strict=True),
    )
    filled = {
        flow.target
        for flow, rate in flows
        if not flow.source and not set(names_in(rate)).isdisjoint(model.names)
    }
    healthy = (k for k in range(len(model.names)) if k not in model.infected)
    return [k for k in healthy if model.names[k] in filled - left]


def caveats(scenario: Scenario) -> list[str]:
    model, start, notes = scenario.model, whole_start(scenario), []
    if broken := np.flatnonzero(start % 1).tolist():
        notes.append(
            f"The start of {model.listed(broken)} is not a whole number, so each outbreak rounds "
            "it up or down at random, keeping its average."
        )
    if side := _side_counts(model.whole):
        notes.append(
            f"Entries to {model.whole.listed(side)} come from outside, so they are drawn on their "
            "own, and do not match the events of any other flow one for one."
        )
    return notes
