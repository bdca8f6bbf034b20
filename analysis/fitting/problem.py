"""What is fitted to what: the free numbers, their bounds, and the model's version of the data."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from analysis.batches.metrics import shown_by_members, solve_members
from analysis.fitting import losses
from analysis.fitting.change_keys import is_change, number_of, with_changes
from analysis.fitting.observations import LEVEL, Data, Observation, flows_into
from models.declaration.model import Model
from models.declaration.populations import first_susceptible, hosts_of
from models.errors import InputError
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from models.scenario.spans import Span
from solvers.arrays import Floats
from solvers.program import Program
from solvers.radau.control import TOLERANCE

REPORTED = "reported."  # before a target's key, names its reporting fraction
MOST_FREE = 20


@lru_cache(maxsize=32)
def _program(model: Model, counted: tuple[str, ...]) -> Program:
    return model.program_counting([flows_into(model, name) for name in counted])


def _sharing_changes(numbers: Mapping[str, Floats], trials: int) -> Iterable[list[int]]:
    """The trials in groups that can be solved together."""
    changes = [column.tolist() for key, column in numbers.items() if is_change(key)]
    groups: dict[tuple[float, ...], list[int]] = {}
    for row in range(trials):
        groups.setdefault(tuple(column[row] for column in changes), []).append(row)
    return groups.values()


@dataclass(frozen=True, eq=False)
class FitProblem:
    scenario: Scenario  # gives what is fixed, and the first guess of what is free
    data: Data
    free: tuple[Span, ...] = ()
    loss: str = losses.SQUARES
    population: float | None = None  # if given, the susceptibles at the start make it up

    def __post_init__(self) -> None:
        if len(self.free) > MOST_FREE:
            raise InputError(f"At most {MOST_FREE} numbers can be free.", "free")
        if self.free and len(self.values) < len(self.free) + 3:
            raise InputError(
                f"There are {len(self.values)} data points, and fitting {len(self.free)} numbers "
                f"takes at least {len(self.free) + 3}; free fewer, or widen the dates.",
                "free",
            )
        observed = [REPORTED + one.target.key for one in self.observations]
        for key in self.keys:
            if key.startswith(REPORTED) and key not in observed:
                raise InputError(f"{key} is free, but no column is matched to it.", "free")
        if self.population is None:
            return
        if (susceptible := first_susceptible(self.scenario.model.whole)) is None:
            raise InputError(
                "This model has no susceptible compartment for a population to fill; "
                "leave the population empty.",
                "population",
            )
        balancing = ["init", self.scenario.model.whole.names[susceptible]]
        for key in self.keys:
            if key.split(".")[:2] == balancing:
                raise InputError(f"The population decides {key}, so it cannot be free too.", "free")

    @cached_property
    def keys(self) -> list[str]:
        return [span.key for span in self.free]

    @cached_property
    def observations(self) -> tuple[Observation, ...]:
        """Only least squares can use a negative correction."""
        if self.loss == losses.SQUARES:
            return self.data.observations
        is_poisson = self.loss == losses.POISSON  # under which a 0 there would outweigh all else
        return tuple(
            one.where((one.values >= 0) & ~(one.is_missed_report & is_poisson))
            for one in self.data.observations
        )

    @cached_property
    def values(self) -> Floats:
        return np.concatenate([one.values for one in self.observations])

    @cached_property
    def first_guess(self) -> dict[str, float]:
        fractions = {REPORTED + one.target.key: one.reported for one in self.observations}
        return {
            key: fractions[key] if key in fractions else number_of(self.scenario, key)
            for key in self.keys
        }

    def with_order(self, alpha: float) -> Self:
        """With α fixed at this value."""
        free = tuple(span for span in self.free if span.key != "alpha")
        return replace(self, scenario=self.scenario.with_numbers({"alpha": alpha}), free=free)

    def _members(self, numbers: Mapping[str, Floats], horizon: float) -> Ensemble:
        """They all take the changes of the first."""
        scenario = with_changes(self.scenario, {key: column[0] for key, column in numbers.items()})
        own = {k: v for k, v in numbers.items() if not (k.startswith(REPORTED) or is_change(k))}
        members = Ensemble.of(replace(scenario, days=horizon), own)
        if self.population is not None:
            model, starts = self.scenario.model, members.starts
            filled = model.members[model.whole.names[first_susceptible(model.whole) or 0]]
            shares, hosts = model.shares, hosts_of(model)
            starts[:, filled] = 0
            for g, (k, share) in enumerate(zip(filled, shares, strict=True)):
                starts[:, k] = share * self.population - starts[:, hosts[g :: len(shares)]].sum(
                    axis=1
                )
            starts[(starts[:, filled] < 0).any(axis=1)] = np.nan
        return members

    def scenario_with(self, numbers: Mapping[str, float]) -> Scenario:
        """Its horizon reaches the last data point."""
        member = self._members({k: np.array([v]) for k, v in numbers.items()}, 1.0)
        if np.isnan(member.starts).any():
            raise InputError("The start values add up to more than the population.", "population")
        horizon = float(math.ceil(self.data.last_day))
        return replace(member.member(0), days=horizon, method="auto", step=None)

    @cached_property
    def _times(self) -> Floats:
        parts = [one.days for one in self.observations]
        parts += [one.since for one in self.observations if one.is_count]
        return np.unique(np.concatenate(parts))

    def predict(self, numbers: Mapping[str, Floats], tolerance: float = TOLERANCE) -> list[Floats]:
        """For each observation, a row for each trial of the numbers: NaN if it cannot be solved."""
        model, times, wanted = self.scenario.model, self._times, self.observations
        counted = tuple(dict.fromkeys(o.target.name for o in wanted if o.target.kind != LEVEL))
        shown = {k: o.target.name for k, o in enumerate(wanted) if o.target.is_series_of(model)}
        solved = [k for k in range(len(wanted)) if k not in shown]
        program = _program(model, counted)
        columns = [
            model.members[name] if kind == LEVEL else [program.inputs + counted.index(name)]
            for kind, name in (wanted[k].target for k in solved)
        ]
        trials, means = max(map(len, numbers.values()), default=1), []
        curves = np.empty((trials, len(times), len(wanted)))
        for rows in _sharing_changes(numbers, trials):
            members = self._members({k: v[rows] for k, v in numbers.items()}, float(times[-1]))
            part = np.empty_like(curves[rows])
            if solved:
                found = solve_members(members, times, columns, tolerance=tolerance, program=program)
                part[:, :, solved] = found[1]
            if shown:
                series = shown_by_members(members, times, tolerance)
                part[:, :, list(shown)] = series[:, :, list(map(model.show.index, shown.values()))]
            curves[rows] = part
        for k, one in enumerate(wanted):
            true = curves[:, times.searchsorted(one.days), k]
            if one.is_count:
                true = true - curves[:, times.searchsorted(one.since), k]
            fraction = numbers.get(REPORTED + one.target.key, np.full(trials, one.reported))
            means.append(one.base + fraction[:, None] * true)
        return means

    def means_at(self, numbers: Mapping[str, float]) -> list[Floats]:
        """As `predict`, for one trial."""
        trial = {key: np.array([value]) for key, value in numbers.items()}
        return [rows[0] for rows in self.predict(trial)]

    def residuals(self, means: list[Floats], dispersion: float) -> Floats:
        pairs = zip(self.observations, means, strict=True)
        with np.errstate(all="ignore"):
            parts = [
                losses.residuals(self.loss, one.values, mean, dispersion) for one, mean in pairs
            ]
        return np.concatenate(parts, axis=-1)
