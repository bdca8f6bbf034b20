"""A fit as the user gets it: estimates with intervals, errors, and what to be wary of."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from analysis.fitting import losses
from analysis.fitting.observations import TOTAL
from analysis.fitting.problem import FitProblem
from analysis.fitting.search import Optimum, search
from analysis.fitting.standard_errors import (
    RUNS_OF_ERRORS,
    per_series,
    serial_correlation,
    standard_errors,
)
from analysis.progress import Progress
from casedata.flags import is_running_total
from models.scenario.scenario import Scenario
from models.scenario.spans import quantities
from solvers.arrays import Floats

WIDEST = 10.0  # the ratio of an interval's ends, past which a number is not determined
SAME_MISFIT = 0.1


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


def caveats(best: Optimum) -> list[str]:
    """Why intervals and tests from this fit claim too much."""
    problem = best.problem
    if any(
        one.target.kind == TOTAL or is_running_total(one.values) for one in problem.observations
    ):
        return [
            "A running total carries each error into every later value, so these intervals are "
            "too narrow. New counts per period are safer."
        ]
    if serial_correlation(best) > RUNS_OF_ERRORS:
        return [
            "The residuals come in runs, so the model misses some of the data's shape. The "
            "intervals are then too narrow."
        ]
    return []


def _warnings(best: Optimum, estimates: list[Estimate]) -> list[str]:
    problem, found = best.problem, []
    symbols = {key: one.symbol for key, one in quantities(problem.scenario.model).items()}
    if loose := [symbols.get(e.key, e.key) for e in estimates if not e.determined and not e.bound]:
        found.append(
            f"The data do not determine {', '.join(loose)}: very different values fit as well. "
            "Fix some from other knowledge, or add a series."
        )
    for estimate in estimates:
        if (estimate.key, estimate.bound) == ("alpha", "upper") and estimate.value > 0.999:
            found.append("α sits on its upper bound of 1: the best fit has no memory.")
        elif estimate.bound:
            found.append(
                f"{symbols.get(estimate.key, estimate.key)} sits on its {estimate.bound} bound, "
                "so the bound decided it and not the data."
            )
    if not best.converged:
        found.append("The search was still improving when it reached its limit of steps.")
    if dropped := sum(len(one.days) for one in problem.data.observations) - len(problem.values):
        found.append(
            f"Negative values cannot be used with this measure of misfit: {dropped} left out."
        )
    return found + caveats(best)


def fit(problem: FitProblem, starts: int, progress: Progress) -> Fit:
    optima = search(problem, starts, progress)
    best = optima[0]
    of_numbers, of_means = standard_errors(best, progress)
    quantile = stdtrit(len(problem.values) - len(problem.free), 0.975)
    by_number, by_mean = quantile * of_numbers.wider, quantile * of_means.wider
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
