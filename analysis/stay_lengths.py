"""How many are still waiting for a flow, against the time since they arrived."""

import math
from typing import NamedTuple

import numpy as np

from models.declaration.model import Model
from models.declaration.stays import STAGES
from models.formula.assembler import calculator
from models.formula.expression import Expression, factor_of, lags_in, names_in
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.stays import stage_weights, tail_modes


class StayLength(NamedTuple):
    """Of one flow by itself, at order 1."""

    kind: str
    shape: float
    pace: float  # the c of its rate c X

    @property
    def plain(self) -> "StayLength":
        return StayLength(STAGES, 1.0, self.pace)

    def waiting(self, times: Floats) -> Floats:
        if self.kind != STAGES:
            weights, rates = tail_modes(self.shape)
            return np.exp(-np.outer(self.pace * times, rates)) @ weights
        # The number of stages that someone has finished is Poisson.
        most, mean = math.ceil(self.shape), self.shape * self.pace * times
        chances = np.cumprod([np.exp(-mean), *(mean / n for n in range(1, most))], axis=0)
        return stage_weights(np.array([self.shape]), most)[0, ::-1] @ chances.cumsum(axis=0)

    @property
    def median(self) -> float:
        times = np.geomspace(1e-4, 10, 2001) / self.pace
        return float(np.interp(-0.5, -self.waiting(times), times))


def pace_of(model: Model, flow: int) -> Expression | None:
    """The c of a rate c X, or None if this flow cannot have a stay."""
    source = model.flows[flow].source
    pace = factor_of(model.written_rates[flow], source) if source else None
    if not pace or lags_in(pace) or not set(names_in(pace)).isdisjoint(model.names):
        return None
    return pace


def stay_lengths(scenario: Scenario, flow: int) -> list[StayLength]:
    """For a flow of the file: in each group, or in the one population, before any change."""
    model = scenario.model
    waits = [wait for wait in model.waits if model.flow_number(wait.flow) == flow + 1]
    values = np.array([(*scenario.constants, 0.0)])
    paces = calculator([wait.pace for wait in waits], (*model.constants, "t"))(values)[0].tolist()
    return [
        StayLength(kind, scenario.get(f"p.{shape}") if isinstance(shape, str) else shape, pace)
        for (kind, shape), pace in zip((wait.stay for wait in waits), paces, strict=True)
    ]
