"""The answers that the routes and the commands share."""

import csv
import io
from typing import Any

import numpy as np

from analysis.equilibria import find_equilibria
from analysis.reproduction import threshold
from analysis.simulation import simulate
from models.errors import InputError
from models.limits import MOST_OUTPUT_TIMES
from models.numbers import read_number
from models.scenario import Scenario


def read_times(text: str, scenario: Scenario) -> list[float]:
    words = text.split(",")
    if len(words) > MOST_OUTPUT_TIMES:
        raise InputError(f"t may list at most {MOST_OUTPUT_TIMES:,} times.", "t")
    return [read_number(word, "t", 0, scenario.days, "Each time in t") for word in words]


def time_courses(scenario: Scenario, times: list[float] | None = None) -> dict[str, Any]:
    simulation = simulate(scenario)
    simulation.require_complete()
    wanted = simulation.times if times is None else np.array(times)
    columns = simulation.solution.at(wanted).T.tolist()
    return {
        "t": wanted.tolist(),
        "states": dict(zip(scenario.model.names, columns, strict=False)),
        "notes": [*simulation.warnings, *simulation.notes],
    }


def as_csv(courses: dict[str, Any]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["t", *courses["states"]])
    writer.writerows(zip(courses["t"], *courses["states"].values(), strict=True))
    return text.getvalue()


def analysis_of(scenario: Scenario) -> dict[str, Any]:
    simulation = simulate(scenario)
    simulation.require_complete()
    start, found = threshold(scenario), find_equilibria(scenario)
    notes = [start.note, found.note, *simulation.warnings, *simulation.notes]
    if scenario.changes:
        notes.append("R₀ and the equilibria are those before any change; the peak includes them.")
    return {
        "r0": start.r0,
        "equilibria": [
            {
                "state": dict(zip(scenario.model.names, point.state.tolist(), strict=True)),
                "stable": point.stable,
                "critical_alpha": point.critical_alpha,
                "eigenvalues": [[value.real, value.imag] for value in point.eigenvalues.tolist()],
            }
            for point in found.points
        ],
        "peak": dict(zip(("t", "value"), simulation.peak, strict=True)),
        "notes": [note for note in notes if note],
    }
