"""The answers that the routes and the commands share."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.batches.maps import compute_map
from analysis.batches.metrics import METRICS, REGIMES, batch_notes
from analysis.equilibria.stability import eigenvalue_note
from analysis.outcomes import attack_rates
from analysis.progress import Progress
from analysis.simulation import Simulation, simulate
from analysis.study import Study
from models.declaration.model import Model
from models.errors import InputError
from models.limits import LARGEST_MAP_SIDE, MOST_OUTPUT_TIMES
from models.numbers import read_number
from models.scenario.link import read_count, read_option, require_values
from models.scenario.scenario import Scenario
from models.scenario.spans import Span, read_span
from solvers.arrays import Floats


def read_times(text: str, scenario: Scenario) -> list[float]:
    words = text.split(",")
    if len(words) > MOST_OUTPUT_TIMES:
        raise InputError(f"t may list at most {MOST_OUTPUT_TIMES:,} times.", "t")
    return [read_number(word, "t", 0, scenario.days, "Each time in t") for word in words]


def _notes_on(simulation: Simulation) -> list[str]:
    return list(filter(None, (*simulation.warnings, simulation.imbalance, *simulation.notes)))


def time_courses(scenario: Scenario, times: list[float] | None = None) -> dict[str, Any]:
    require_values(scenario)
    model, simulation = scenario.model, simulate(scenario)
    simulation.require_complete()
    wanted = simulation.times if times is None else np.array(times)
    values = simulation.solution.at(wanted)
    shown = _or_null(simulation.shown_at(wanted).T) if model.show else []
    return {
        "t": wanted.tolist(),
        "states": {name: model.level(values, name).tolist() for name in model.members},
        **({"series": dict(zip(model.show, shown, strict=True))} if model.show else {}),
        "notes": [*model.remarks, *scenario.assumptions, *_notes_on(simulation)],
    }


def as_csv(courses: dict[str, Any]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    columns = courses["states"] | courses.get("series", {})
    writer.writerow(["t", *columns])
    writer.writerows(zip(courses["t"], *columns.values(), strict=True))
    return text.getvalue()


def _or_null(values: Floats) -> list[Any]:
    return list(np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist())


def _by_name(model: Model, state: Floats) -> dict[str, float | None]:
    levels = np.array([model.level(state, name) for name in model.members])
    return dict(zip(model.members, _or_null(levels), strict=True))


def analysis_of(scenario: Scenario) -> dict[str, Any]:
    require_values(scenario)
    study = Study(scenario)
    simulation = study.simulation
    simulation.require_complete()
    outlook = study.outlook
    start, found = outlook.start, outlook.equilibria
    notes = [*outlook.warnings, start.note, found.note, found.tally_note(scenario.model)]
    notes += [eigenvalue_note(scenario) if found.points else ""]
    notes += _notes_on(simulation)
    if scenario.changes:
        notes.append("R₀ and the equilibria are those before any change; the peak includes them.")
    attacked = attack_rates(simulation)
    by_group = dict(zip(attacked, _or_null(np.array([*attacked.values()])), strict=True))
    return {
        "r0": start.r0,
        "equilibria": [
            {
                "state": _by_name(scenario.model, point.state),
                "stable": point.stable,
                "critical_alpha": point.critical_alpha,
                "eigenvalues": [[value.real, value.imag] for value in point.eigenvalues.tolist()],
            }
            for point in found.points
        ],
        "peak": dict(zip(("t", "value"), simulation.peak, strict=True)),
        "created": _or_null(np.array([simulation.created]))[0],
        **({"attack_rates": by_group} if by_group else {}),
        "notes": list(dict.fromkeys(filter(None, notes))),
        "warnings": outlook.warnings,
    }


def _read_axis(given: Mapping[str, str], field: str, model: Model) -> tuple[Span, int]:
    *ends, count = given.get(field, "").split(",")
    if len(ends) != 3:
        raise InputError(f"{field} must be KEY,LOW,HIGH,COUNT, as in alpha,0.5,1,41.", field)
    span = read_span(",".join(ends), model, field)
    return span, read_count(count, field, 2, LARGEST_MAP_SIDE, f"The count of {field}")


def map_of(scenario: Scenario, given: Mapping[str, str], progress: Progress) -> dict[str, Any]:
    """`given` holds the texts of x, y and metric."""
    (x, columns), (y, rows) = (_read_axis(given, field, scenario.model) for field in "xy")
    require_values(scenario.with_numbers({x.key: x.low, y.key: y.low}))
    metric = read_option(given.get("metric", "peak"), "metric", METRICS)
    grid = compute_map(scenario, x, y, (columns, rows), metric, progress)
    notes = batch_notes(Study(scenario), metric)
    if grid.failed:
        notes.append(f"{grid.failed:,} of {grid.z.size:,} cells cannot be computed, and are null.")
    if metric == "regime":
        notes.append(" ".join(f"{code}: {name.lower()}." for code, name in enumerate(REGIMES)))
    return {
        "x": grid.x.tolist(),
        "y": grid.y.tolist(),
        "z": _or_null(grid.z),
        "failed": grid.failed,
        "notes": notes,
    }
