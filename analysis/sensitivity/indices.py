"""PRCC and Sobol indices, with 95% intervals, of any function on the unit cube."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.progress import Progress
from models.errors import SolveError
from solvers.arrays import Floats

Function = Callable[[Floats, Progress], Floats]  # a value for each row; NaN where there is none

RESAMPLES = 200
NORMAL_95 = 1.959964


class Estimates(NamedTuple):
    value: Floats
    low: Floats
    high: Floats


class Sobol(NamedTuple):
    first: Estimates
    total: Estimates
    runs: int
    failed: int


class Correlations(NamedTuple):
    prcc: Estimates
    runs: int
    failed: int


def unit_samples(count: int, dimensions: int, seed: int) -> Floats:
    """Scrambled Sobol points. `count` is a power of two."""
    from scipy.stats import qmc  # its import takes longer than the rest of a start

    return np.asarray(qmc.Sobol(dimensions, rng=seed).random(count))


def _require_variation(outputs: Floats, wanted: int) -> None:
    if len(outputs) < wanted:
        raise SolveError("Too few samples could be computed; narrow the ranges.", "ranges")
    if np.ptp(outputs) <= 1e-6 * np.abs(outputs).max():
        raise SolveError(
            "This outcome is the same all over the ranges, so no parameter explains any of it.",
            "ranges",
        )


def prcc(
    function: Function, dimensions: int, count: int, seed: int, progress: Progress
) -> Correlations:
    """Partial rank correlation coefficients, with Fisher's z intervals."""
    from scipy.stats import rankdata

    inputs = unit_samples(count, dimensions, seed)
    outputs = function(inputs, progress)
    kept = ~np.isnan(outputs)
    _require_variation(outputs[kept], dimensions + 10)
    ranks = rankdata(np.column_stack([inputs[kept], outputs[kept]]), axis=0)
    # The ridge keeps the matrix invertible where one input decides the outcome's rank alone.
    precision = np.linalg.inv(np.corrcoef(ranks.T) + 1e-12 * np.eye(dimensions + 1))
    value = -precision[-1, :-1] / np.sqrt(precision[-1, -1] * np.diag(precision)[:-1])
    centre = np.arctanh(value.clip(-1 + 1e-15, 1 - 1e-15))
    margin = NORMAL_95 / np.sqrt(kept.sum() - 2 - dimensions)
    estimates = Estimates(value, np.tanh(centre - margin), np.tanh(centre + margin))
    return Correlations(estimates, count, int((~kept).sum()))


def _sobol_estimates(outputs: Floats) -> Floats:
    """Saltelli's (2010) first-order and Jansen's total indices, from rows A, B, AB₁, AB₂…"""
    a, b, mixed = outputs[0], outputs[1], outputs[2:]
    first = ((b - outputs[:2].mean()) * (mixed - a)).mean(axis=1)
    return np.array([first, ((mixed - a) ** 2).mean(axis=1) / 2]) / (outputs[:2].var() or np.inf)


def sobol(function: Function, dimensions: int, count: int, seed: int, progress: Progress) -> Sobol:
    """Takes count × (dimensions + 2) runs. The intervals are bootstrap percentiles."""
    both = unit_samples(count, 2 * dimensions, seed)
    from_b = np.vstack([np.zeros(dimensions), np.ones(dimensions), np.eye(dimensions)]) > 0
    outputs = np.empty((len(from_b), count))
    for k, taken in enumerate(from_b):
        inputs = np.where(taken, both[:, dimensions:], both[:, :dimensions])
        outputs[k] = function(inputs, progress.part(k / len(from_b), (k + 1) / len(from_b)))
    whole = outputs[:, ~np.isnan(outputs).any(axis=0)]
    _require_variation(whole[0], 16)
    draw, size = np.random.default_rng(seed), whole.shape[1]
    resampled = [
        _sobol_estimates(whole[:, draw.integers(size, size=size)]) for _ in range(RESAMPLES)
    ]
    low, high = np.quantile(resampled, [0.025, 0.975], axis=0)
    first, total = map(Estimates, _sobol_estimates(whole), low, high)
    return Sobol(first, total, outputs.size, int(np.isnan(outputs).sum()))
