"""A fit as the user gets it: estimates with intervals, errors, and what to be wary of."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from analysis.casedata.flags import is_running_total
from analysis.fitting import losses
from analysis.fitting.observations import TOTAL
from analysis.fitting.problem import FitProblem
from analysis.fitting.search import Optimum, log_bounds, search, trials
from analysis.parallel import Effort
from models.scenario import Scenario
from solvers.jit import Floats

DIFFERENCE, TOLERANCE = 1e-3, 1e-9
WIDEST = 10.0  # the ratio of an interval's ends, past which a number is not determined
SAME_MISFIT = 0.1
RUNS_OF_ERRORS = 0.5  # a correlation between neighbouring residuals


class Estimate(NamedTuple):
    key: str
    value: float
    low: float  # of the 95% interval, within the bounds
    high: float
    bound: str  # "lower" or "upper" if it sits on one
    determined: bool


class Curve(NamedTuple):
    """For one observation, at its data points."""

    days: Floats
    means: Floats
    margins: Floats  # of the mean's 95% interval
    residuals: Floats
    rmse: float


@dataclass(frozen=True, eq=False)
class Fit:
    scenario: Scenario
    estimates: tuple[Estimate, ...]
    curves: tuple[Curve, ...]
    pooled_error: float  # the root mean square of the errors, each over its series' largest value
    aicc: float
    dispersion: float | None
    starts: int
    agreeing: int  # of the starts, those that ended at the best fit
    warnings: tuple[str, ...]

    @property
    def numbers(self) -> dict[str, float]:
        return {estimate.key: estimate.value for estimate in self.estimates}


def pooled_error(problem: FitProblem, means: list[Floats], after: float = -math.inf) -> float:
    pairs = zip(problem.observations, means, strict=True)
    errors = [((one.values - mean) / one.values.max())[one.days > after] for one, mean in pairs]
    return float(np.sqrt(np.mean(np.concatenate(errors) ** 2)))


def _slopes(best: Optimum, effort: Effort) -> tuple[Floats, Floats]:
    """The derivatives of the residuals and of the means by each logarithm, within the bounds."""
    problem, centre = best.problem, np.log(list(best.numbers.values()))
    steps = DIFFERENCE * np.eye(len(centre))
    above, below = ((centre + sign * steps).clip(*log_bounds(problem)) for sign in (1, -1))
    means = problem.predict(trials(problem, np.vstack([above, below])), effort.stop, TOLERANCE)

    def slopes(rows: Floats) -> Floats:
        return np.nan_to_num((rows[: len(centre)] - rows[len(centre) :]).T / np.diag(above - below))

    return slopes(problem.residuals(means, best.dispersion)), slopes(np.hstack(means))


def _margins(best: Optimum, effort: Effort) -> tuple[Floats, Floats]:
    """Half the 95% interval of each logarithm, and of each mean, from the linearised model.

    Each is the wider of the classical one and White's (HC3), which allows for uneven noise.
    """
    by_residual, by_mean = _slopes(best, effort)
    errors, (n, k) = best.residuals, by_residual.shape
    left, singular, right = np.linalg.svd(by_residual, full_matrices=False)
    # A slope below the differences' own error counts as flat.
    inverse = right.T / np.maximum(singular, 1e-7 * singular[0] + 1e-30)
    spread = math.sqrt(max(errors @ errors / (n - k), 1e-12))
    uneven = left * (errors / (1 - (left**2).sum(axis=1)).clip(0.05))[:, None]

    def margins(weights: Floats) -> Floats:
        robust = np.sqrt(np.einsum("ij,jk,ik->i", weights, uneven.T @ uneven, weights).clip(0))
        return np.asarray(
            stdtrit(n - k, 0.975) * np.maximum(spread * np.linalg.norm(weights, axis=1), robust)
        )

    return margins(inverse), margins(by_mean @ inverse)


def _estimates(best: Optimum, margins: Floats) -> list[Estimate]:
    estimates = []
    for span, margin, value in zip(
        best.problem.free, margins.tolist(), best.numbers.values(), strict=True
    ):
        factor = math.exp(min(margin, 100))
        low, high = max(span.low, value / factor), min(span.high, value * factor)
        # The slope by a logarithm fades on the way to 0, so the search stops short of it.
        at_zero = span.low == 0 and margin > 100 and value < 1e-7 * span.high
        bound = (
            "lower"
            if value <= span.low * 1.0001 or at_zero
            else "upper"
            if value >= span.high / 1.0001
            else ""
        )
        if margin > 20:
            low, high = span.low, span.high
        fills_bounds = (low, high) == (span.low, span.high)
        estimates.append(
            Estimate(span.key, value, low, high, bound, factor**2 < WIDEST and not fills_bounds)
        )
    return estimates


def per_series(problem: FitProblem, joined: Floats) -> list[Floats]:
    return np.split(joined, np.cumsum([len(one.days) for one in problem.observations])[:-1])


def caveats(best: Optimum) -> list[str]:
    """Why intervals and tests from this fit claim too much."""
    problem, errors = best.problem, best.residuals
    if any(
        one.target.kind == TOTAL or is_running_total(one.values) for one in problem.observations
    ):
        return [
            "A running total carries each error into every later value, so these intervals are "
            "too narrow and differences in AICc too large. New counts per period are safer."
        ]
    neighbours = sum(part[1:] @ part[:-1] for part in per_series(problem, errors))
    if neighbours > RUNS_OF_ERRORS * (errors @ errors):
        return [
            "The residuals come in runs, so the model misses some of the data's shape. The "
            "intervals are then too narrow, and differences in AICc too large."
        ]
    return []


def _warnings(best: Optimum, estimates: list[Estimate]) -> list[str]:
    problem, found = best.problem, []
    if loose := [e.key for e in estimates if not e.determined and not e.bound]:
        found.append(
            f"The data do not determine {', '.join(loose)}: very different values fit as well. "
            "Fix some from other knowledge, or add a series."
        )
    for estimate in estimates:
        if (estimate.key, estimate.bound) == ("alpha", "upper") and estimate.value > 0.999:
            found.append("α sits on its upper bound of 1: the best fit has no memory.")
        elif estimate.bound:
            found.append(
                f"{estimate.key} sits on its {estimate.bound} bound, so the bound decided it and "
                "not the data."
            )
    if not best.converged:
        found.append("The search was still improving when it reached its limit of steps.")
    if dropped := sum(len(one.days) for one in problem.data.observations) - len(problem.values):
        found.append(
            f"Negative values cannot be used with this measure of misfit: {dropped} left out."
        )
    return found + caveats(best)


def fit(problem: FitProblem, starts: int, effort: Effort) -> Fit:
    optima = search(problem, starts, effort)
    best = optima[0]
    by_number, by_mean = _margins(best, effort)
    estimates = _estimates(best, by_number)
    parts = per_series(problem, by_mean), per_series(problem, best.residuals)
    curves = (
        Curve(one.days, means, margins, errors, float(np.sqrt(np.mean((one.values - means) ** 2))))
        for one, means, margins, errors in zip(
            problem.observations, best.means, *parts, strict=True
        )
    )
    return Fit(
        scenario=problem.scenario_with(best.numbers),
        estimates=tuple(estimates),
        curves=tuple(curves),
        pooled_error=pooled_error(problem, best.means),
        aicc=best.aicc,
        dispersion=best.dispersion if problem.loss == losses.NEGATIVE_BINOMIAL else None,
        starts=starts,
        agreeing=min(starts, sum(other.misfit < best.misfit + SAME_MISFIT for other in optima)),
        warnings=tuple(_warnings(best, estimates)),
    )
