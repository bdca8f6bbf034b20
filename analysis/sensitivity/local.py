"""Elasticities: the percentage by which an outcome moves for one per cent of a parameter."""

import numpy as np

from analysis.batches.metrics import (
    METRICS,
    SOLUTION_METRICS,
    in_pieces,
    metric_of,
    solution_metrics,
)
from analysis.progress import Progress
from models.scenario.ensemble import Ensemble
from models.scenario.link import valid_range
from models.scenario.scenario import Scenario
from solvers.arrays import Floats

STEP = 1e-3  # relative
TOLERANCE = 1e-9  # differences magnify the solver's error by 1 / STEP
OUTCOMES = ("r0", *SOLUTION_METRICS, "endemic")


def elasticities(scenario: Scenario, keys: list[str], progress: Progress) -> dict[str, Floats]:
    """For each of OUTCOMES, one for each key: NaN where the outcome is 0 or undefined.

    The differences are of second order: central, or one-sided at a limit such as α = 1.
    """
    numbers = {key: np.full(1 + 2 * len(keys), scenario.get(key)) for key in keys}
    weights = np.zeros((len(keys), 1 + 2 * len(keys)))
    for k, key in enumerate(keys):
        (low, high), value = valid_range(scenario.model, key), scenario.get(key)
        side = -1 if value * (1 + STEP) > high else 1 if value * (1 - STEP) < low else 0
        offsets = np.array([side, 2 * side] if side else [1, -1])
        numbers[key][1 + 2 * k : 3 + 2 * k] *= 1 + STEP * offsets
        stencil = [-1.5 * side, 2 * side, -0.5 * side] if side else [0, 0.5, -0.5]
        weights[k, [0, 1 + 2 * k, 2 + 2 * k]] = stencil

    def work(part: Ensemble) -> Floats:
        r0, endemic = (metric_of(part, metric) for metric in ("r0", "endemic"))
        return np.column_stack([r0, solution_metrics(part, TOLERANCE), endemic])

    results, found = in_pieces(scenario, numbers, work, progress), {}
    with np.errstate(all="ignore"):
        for outcome, column in zip(OUTCOMES, results.T, strict=True):
            slopes = (
                np.where(weights != 0, weights * (column / column[0] - 1), 0).sum(axis=1) / STEP
            )
            # Below these, a slope is rounding or the solver's error.
            noise = 1e-5 if METRICS[outcome].source == "solution" else 1e-9
            found[outcome] = np.where(np.abs(slopes) < noise, 0, slopes)
    return found
