"""A fit as the user gets it: estimates with intervals, errors, and what to be wary of."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from analysis.equilibria.reproduction import reproduction_numbers, threshold
from analysis.fitting import losses
from analysis.fitting.change_keys import change_titles, is_day
from analysis.fitting.observations import TOTAL
from analysis.fitting.plausibility import implausible
from analysis.fitting.problem import FitProblem
from analysis.fitting.search import Optimum, search, with_dates_settled
from analysis.fitting.standard_errors import (
    RUNS_OF_ERRORS,
    per_series,
    serial_correlation,
    standard_errors,
)
from analysis.progress import Progress
from analysis.simulation import simulate
from casedata.flags import is_running_total
from models.scenario.scenario import Scenario
from models.scenario.spans import quantities
from solvers.arrays import Floats

WIDEST = 10.0  # the ratio of an interval's ends, past which a number is not determined
SAME_MISFIT = 0.1
RT_POINTS = 200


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
    low: Floats  # of the mean's 95% interval
    high: Floats
    residuals: Floats
    rmse: float


class Course(NamedTuple):
    days: Floats
    values: Floats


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
    r0: float | None
    rt: Course  # up to the last data point

    @property
    def numbers(self) -> dict[str, float]:
        return {estimate.key: estimate.value for estimate in self.estimates}

    @property
    def rt_end(self) -> float | None:
        return float(self.rt.values[-1]) if math.isfinite(self.rt.values[-1]) else None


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
        is_narrow = (
            high - low < best.problem.data.last_day / 2 if is_day(span.key) else factor**2 < WIDEST
        )
        determined = is_narrow and (low, high) != (span.low, span.high)
        estimates.append(Estimate(span.key, value, low, high, bound, determined))
    return estimates


def caveats(best: Optimum) -> list[str]:
    """Why intervals and tests from this fit claim too much."""
    problem = best.problem
    if any(
        not one.is_count and (one.target.kind == TOTAL or is_running_total(one.values))
        for one in problem.observations
    ):
        return [
            "A running total carries each error into every later value, so these intervals are "
            "too narrow. Fitting its increments is safer."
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
    symbols |= {key: f"“{title}”" for key, title in change_titles(problem.scenario).items()}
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
    negative = sum(int(np.sum(one.values < 0)) for one in problem.data.observations)
    dropped = sum(len(one.days) for one in problem.data.observations) - len(problem.values)
    if dropped and negative:
        found.append(
            f"Negative values cannot be fitted as counts or logarithms: {negative} left out."
        )
    if dropped > negative:
        found.append(
            f"A lone 0 between large counts is a missed report: {dropped - negative} left out."
        )
    return found + caveats(best)


def _reproduction(scenario: Scenario, last_day: float) -> Course:
    """On both sides of each change too, so that its step is drawn upright."""
    breaks = scenario.schedule[0][1:]
    days = np.concatenate([np.linspace(0, last_day, RT_POINTS), breaks, breaks * (1 - 1e-9)])
    days = np.unique(days[days <= last_day])
    states = simulate(scenario).solution.at(days)[:, : len(scenario.model.names)]
    return Course(days, reproduction_numbers(scenario, days, np.ascontiguousarray(states)))


def fit(problem: FitProblem, starts: int, progress: Progress) -> Fit:
    best, *others = search(problem, starts, progress.part(0, 0.9))
    return report([with_dates_settled(best, progress.part(0.9, 1)), *others], starts, progress)


def report(
    optima: list[Optimum], starts: int, progress: Progress, minor: Collection[str] = ()
) -> Fit:
    """Of the first, which is the best. The `minor` numbers get no warning."""
    best, problem = optima[0], optima[0].problem
    scenario = problem.scenario_with(best.numbers)
    found = threshold(scenario)
    of_numbers, of_means = standard_errors(best, progress)
    quantile = stdtrit(len(problem.values) - len(problem.free), 0.975)
    by_number, by_mean = quantile * of_numbers.wider, quantile * of_means.wider
    estimates = _estimates(best, by_number)
    parts = per_series(problem, by_mean), per_series(problem, best.residuals)
    curves = (
        Curve(
            one.dated,
            means,
            (means - margins).clip(0),
            (means + margins).clip(0),
            errors,
            float(np.sqrt(np.mean((one.values - means) ** 2))),
        )
        for one, means, margins, errors in zip(
            problem.observations, best.means, *parts, strict=True
        )
    )
    return Fit(
        scenario=scenario,
        estimates=tuple(estimates),
        curves=tuple(curves),
        pooled_error=pooled_error(problem, best.means),
        aicc=best.aicc,
        dispersion=best.dispersion if problem.loss == losses.NEGATIVE_BINOMIAL else None,
        starts=starts,
        agreeing=min(starts, sum(other.misfit < best.misfit + SAME_MISFIT for other in optima)),
        warnings=(
            *implausible(problem, scenario, best.means, found),
            *_warnings(best, [e for e in estimates if e.key not in minor]),
        ),
        r0=found.r0,
        rt=_reproduction(scenario, problem.data.last_day),
    )
