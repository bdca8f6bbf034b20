"""How uncertain an optimum is, and how far its residuals are from even, independent noise."""

import math
from typing import NamedTuple

import numpy as np

from analysis.fitting.change_keys import is_day
from analysis.fitting.problem import FitProblem
from analysis.fitting.search import Optimum, log_bounds, trials
from analysis.progress import Progress
from casedata.periods import usual_step
from solvers.arrays import Floats

DIFFERENCE, TOLERANCE = 1e-3, 1e-9
RUNS_OF_ERRORS = 0.5  # a correlation between neighbouring residuals


class StandardErrors(NamedTuple):
    classical: Floats
    robust: Floats  # White's (HC3), which allows for uneven noise

    @property
    def wider(self) -> Floats:
        return np.maximum(self.classical, self.robust)


def _slopes(best: Optimum, progress: Progress) -> tuple[Floats, Floats]:
    """The derivatives of the residuals and of the means by each logarithm, within the bounds."""
    problem, centre = best.problem, np.log(list(best.numbers.values()))
    # The misfit has a corner at each row's date, so a date's slope is taken across a whole row.
    row = usual_step(problem.observations[0].days)
    steps = np.diag(
        [
            math.log1p(row / max(x, row)) if is_day(k) else DIFFERENCE
            for k, x in best.numbers.items()
        ]
    )
    above, below = ((centre + sign * steps).clip(*log_bounds(problem)) for sign in (1, -1))
    means = problem.predict(trials(problem, np.vstack([above, below])), TOLERANCE)

    def slopes(rows: Floats) -> Floats:
        return np.nan_to_num((rows[: len(centre)] - rows[len(centre) :]).T / np.diag(above - below))

    return slopes(problem.residuals(means, best.dispersion)), slopes(np.hstack(means))


def standard_errors(best: Optimum, progress: Progress) -> tuple[StandardErrors, StandardErrors]:
    """Of each number's logarithm, and of each mean, from the linearised model."""
    by_residual, by_mean = _slopes(best, progress)
    errors, (n, k) = best.residuals, by_residual.shape
    left, singular, right = np.linalg.svd(by_residual, full_matrices=False)
    # A slope below the differences' own error counts as flat.
    inverse = right.T / np.maximum(singular, 1e-7 * singular[0] + 1e-30)
    spread = math.sqrt(max(errors @ errors / (n - k), 1e-12))
    uneven = left * (errors / (1 - (left**2).sum(axis=1)).clip(0.05))[:, None]

    def of(weights: Floats) -> StandardErrors:
        robust = np.einsum("ij,jk,ik->i", weights, uneven.T @ uneven, weights).clip(0)
        return StandardErrors(spread * np.linalg.norm(weights, axis=1), np.sqrt(robust))

    return of(inverse), of(by_mean @ inverse)


def per_series(problem: FitProblem, joined: Floats) -> list[Floats]:
    return np.split(joined, np.cumsum([len(one.days) for one in problem.observations])[:-1])


def _without_weekdays(days: Floats, errors: Floats) -> Floats:
    """A dip at each weekend is a habit of reporting, and no shape that the model misses."""
    if len(days) < 28 or usual_step(days) != 1:
        return errors
    weekdays = np.rint(days).astype(int) % 7
    means = np.bincount(weekdays, errors) / np.bincount(weekdays).clip(1)
    return np.asarray(errors - means[weekdays] + errors.mean())


def serial_correlation(best: Optimum) -> float:
    """Between neighbouring residuals, pooled over the series."""
    pairs = zip(best.problem.observations, per_series(best.problem, best.residuals), strict=True)
    parts = [_without_weekdays(one.days, errors) for one, errors in pairs]
    neighbours = sum(part[1:] @ part[:-1] for part in parts)
    return float(neighbours / max(sum(part @ part for part in parts), 1e-12 * len(best.residuals)))


def inflation_by_runs(best: Optimum) -> float:
    """How far errors in runs overstate the evidence, if they are a first-order autoregression."""
    correlation = min(serial_correlation(best), 0.99)
    return (1 + correlation) / (1 - correlation) if correlation > RUNS_OF_ERRORS else 1.0
