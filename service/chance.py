"""The question and the answer of the chance route."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.chance.dying_out import dying_out
from analysis.chance.obstacles import caveats
from analysis.chance.outbreaks import LARGEST_SEED, SHARES, Draw, draw_outbreaks
from analysis.progress import Progress
from analysis.simulation import simulate
from models.errors import InputError
from models.limits import MOST_FINAL_VALUES, MOST_RUNS
from models.scenario.link import read_count, read_option, require_values
from models.scenario.scenario import Scenario
from solvers.arrays import Floats

USUAL_RUNS = 1000


def read_draw(given: Mapping[str, str], scenario: Scenario) -> Draw:
    """`given` holds the texts of runs, seed and exact."""
    runs = read_count(given.get("runs", str(USUAL_RUNS)), "runs", 1, MOST_RUNS)
    if runs * (size := len(scenario.model.members)) > MOST_FINAL_VALUES:
        raise InputError(
            f"With {size} final values a run, runs may be at most {MOST_FINAL_VALUES // size:,}.",
            "runs",
        )
    seed = read_count(given.get("seed", "1"), "seed", 0, LARGEST_SEED)
    return Draw(runs, seed, read_option(given.get("exact", "0"), "exact", ("0", "1")) == "0")


def _counts(values: Floats) -> list[int]:
    return list(values.astype(np.int64).tolist())


def chance_of(scenario: Scenario, draw: Draw, progress: Progress) -> dict[str, Any]:
    require_values(scenario)
    model = scenario.model
    found = draw_outbreaks(scenario, draw, list(model.members), progress)
    early = dying_out(simulate(scenario), found)
    return {
        "runs": draw.runs,
        "seed": draw.seed,
        "exact": found.is_exact,
        "t": found.times.tolist(),
        "quantiles": {
            name: {str(share): _counts(row) for share, row in zip(SHARES, rows, strict=True)}
            for name, rows in found.quantiles.items()
        },
        "final": {name: _counts(model.level(found.final.T, name)) for name in model.members},
        "infections": _counts(found.infections) if any(model.counted("infection")) else None,
        "peak": {"t": found.peak_time.tolist(), "value": _counts(found.peak)},
        "dies_out_early": early
        and {"chance": early.chance, "interval": early.interval, "limit": early.limit},
        "notes": [*model.remarks, *scenario.assumptions, *caveats(scenario)],
    }
