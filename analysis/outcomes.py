"""The numbers by which scenarios are judged."""

from typing import NamedTuple

import numpy as np

from analysis.simulation import Simulation
from analysis.study import Study
from models.declaration.model import TOTALS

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
    last = simulation.values[-1].tolist()
    infections, deaths = last[-len(TOTALS) :]
    final = last[simulation.scenario.model.watch_index]
    return Outcomes(study.threshold.r0, height, day, infections, deaths, final)


def overload(simulation: Simulation, capacity: float) -> tuple[float, float]:
    """The days that the watched compartment spends above a capacity, and the person-days."""
    end, breaks = simulation.solution.end, simulation.scenario.schedule[0][1:]
    # Both sides of each change, where the solution may jump, and the peak, however narrow.
    extra = np.concatenate([breaks, np.nextafter(breaks, 0), [simulation.peak[0]]])
    times = np.union1d(np.linspace(0, end, OVERLOAD_INTERVALS + 1), extra[extra <= end])
    excess = simulation.solution.at(times)[:, simulation.scenario.model.watch_index] - capacity
    above = np.maximum(excess[:-1], 0) + np.maximum(excess[1:], 0)
    swing = np.abs(excess[:-1]) + np.abs(excess[1:])
    durations = np.diff(times) * np.divide(above, swing, out=np.zeros_like(above), where=swing > 0)
    return float(durations.sum()), float(durations @ above / 2)
