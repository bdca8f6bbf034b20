"""The numbers by which scenarios are judged."""

import math
from typing import NamedTuple

import numpy as np

from analysis.simulation import Simulation
from analysis.study import Study
from models.declaration.model import TOTALS
from models.declaration.populations import hosts_of

OVERLOAD_INTERVALS = 6000


class Outcomes(NamedTuple):
    r0: float | None
    peak: float
    peak_day: float
    infections: float
    deaths: float
    final: float  # the watched compartment at the horizon


def outcomes(study: Study) -> Outcomes:
    simulation = study.simulation
    simulation.require_complete()
    day, height = simulation.peak
    infections, deaths, final = map(simulation.final, (*TOTALS, study.scenario.model.watch))
    return Outcomes(study.threshold.r0, height, day, infections, deaths, final)


def overload(simulation: Simulation, capacity: float) -> tuple[float, float]:
    """The days that the watched compartment spends above a capacity, and the person-days."""
    end, breaks = simulation.solution.end, simulation.scenario.schedule[0][1:]
    # Both sides of each change, where the solution may jump, and the peak, however narrow.
    extra = np.concatenate([breaks, np.nextafter(breaks, 0), [simulation.peak[0]]])
    times = np.union1d(np.linspace(0, end, OVERLOAD_INTERVALS + 1), extra[extra <= end])
    excess = simulation.scenario.model.level(simulation.solution.at(times)) - capacity
    above = np.maximum(excess[:-1], 0) + np.maximum(excess[1:], 0)
    swing = np.abs(excess[:-1]) + np.abs(excess[1:])
    durations = np.diff(times) * np.divide(above, swing, out=np.zeros_like(above), where=swing > 0)
    return float(durations.sum()), float(durations @ above / 2)


def attack_rates(simulation: Simulation) -> dict[str, float]:
    """Each group's infections by the end, per head at the start. Empty if none is marked."""
    model, start = simulation.scenario.model, simulation.scenario.start
    if not model.groups or not any(map(any, model.group_infections.values())):
        return {}
    names, hosts, found = model.groups.names, hosts_of(model), {}
    for g, name in enumerate(names):
        size = sum(start[k] for k in hosts if k % len(names) == g)
        infections = simulation.final(f"{TOTALS[0]}.{name}")
        found[name] = infections / size if size else math.nan
    return found
