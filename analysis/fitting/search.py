"""The search: bounded least squares on the free numbers' logarithms, from several starts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.fitting import losses
from analysis.fitting.change_keys import is_day
from analysis.fitting.problem import FitProblem
from analysis.progress import Progress
from analysis.sensitivity.indices import unit_samples
from casedata.periods import usual_step
from models.errors import SolveError
from solvers.arrays import Floats
from solvers.least_squares import minimise

USUAL_STARTS, MOST_STARTS = 8, 64
MOST_STEPS, MOST_HOPS = 200, 4
SMALL_GAIN = 0.03  # in −2 log-likelihood, of which 4 is one 95% interval
SEARCH_TOLERANCE = 1e-5  # gives errors under 1e-6; what is reported comes from a full solve
ZERO = 1e-13  # a lower bound of 0 is this share of the upper one
SCREENED = 256
SCREENED_DECADES = 1.5  # either side of the first guess


@dataclass(frozen=True, eq=False)
class Optimum:
    problem: FitProblem
    numbers: dict[str, float]
    means: list[Floats]  # for each observation
    dispersion: float
    converged: bool = True

    @cached_property
    def residuals(self) -> Floats:
        return self.problem.residuals(self.means, self.dispersion)

    @cached_property
    def misfit(self) -> float:
        """−2 log-likelihood, comparable between fits to the same data with the same loss."""
        if self.problem.loss != losses.NEGATIVE_BINOMIAL:
            return losses.gaussian_misfit(self.residuals)
        return losses.count_misfit(self.problem.values, np.concatenate(self.means), self.dispersion)

    @property
    def aicc(self) -> float:
        """The errors' variance, or the dispersion, counts as one more parameter."""
        n, k = len(self.problem.values), len(self.numbers) + 1
        return self.misfit + 2 * k * n / (n - k - 1)


def log_bounds(problem: FitProblem) -> tuple[Floats, Floats]:
    low, high = np.log([(s.low or ZERO * s.high, s.high) for s in problem.free]).reshape(-1, 2).T
    return low, high


def trials(problem: FitProblem, logarithms: Floats) -> dict[str, Floats]:
    """The numbers for each row of logarithms."""
    columns = zip(problem.free, np.exp(logarithms).T, strict=True)
    return {span.key: column.clip(span.low, span.high) for span, column in columns}


def _logarithms(problem: FitProblem, guess: Mapping[str, float]) -> Floats:
    """A guess of 0 would have no slope to follow, so it is lifted."""
    values = [guess[span.key] or 1e-5 * span.high for span in problem.free]
    return np.log(values).clip(*log_bounds(problem))


def _minimise(problem: FitProblem, start: Floats, dispersion: float) -> tuple[Floats, bool] | None:
    def residuals(points: Floats) -> Floats:
        means = problem.predict(trials(problem, points), SEARCH_TOLERANCE)
        return problem.residuals(means, dispersion)

    with np.errstate(all="ignore"):
        small_gain = SMALL_GAIN / len(problem.values)
        return minimise(residuals, start, *log_bounds(problem), small_gain, MOST_STEPS)


def descend(problem: FitProblem, guess: Mapping[str, float]) -> Optimum | None:
    """The local optimum from one start, or None if that start cannot be solved."""
    point, converged = _logarithms(problem, guess), True
    dispersion = losses.FIRST_DISPERSION
    for _ in range(8):
        if problem.free:
            if (found := _minimise(problem, point, dispersion)) is None:
                return None
            point, converged = found
        numbers = {key: float(column[0]) for key, column in trials(problem, point[None]).items()}
        means = problem.means_at(numbers)
        if np.isnan(means[0][0]):
            return None
        if problem.loss != losses.NEGATIVE_BINOMIAL:
            break
        before, dispersion = (
            dispersion,
            losses.best_dispersion(problem.values, np.concatenate(means)),
        )
        if abs(math.log(dispersion / before)) < 0.01:
            break
    return Optimum(problem, numbers, means, dispersion, converged)


def _guesses(problem: FitProblem, count: int, progress: Progress) -> list[dict[str, float]]:
    """The user's own, then the best of many that lie around it."""
    if count == 1 or not problem.free:
        return [problem.first_guess]
    (low, high), centre = log_bounds(problem), _logarithms(problem, problem.first_guess)
    shares = unit_samples(SCREENED, len(centre), seed=0)
    # Every fourth looks three times as far, in case the first guess is on the wrong scale.
    reach = SCREENED_DECADES * math.log(10) * np.where(np.arange(SCREENED) % 4, 1, 3)[:, None]
    first, last = np.maximum(low, centre - reach), np.minimum(high, centre + reach)
    numbers = trials(problem, first + shares * (last - first))
    for span, column in zip(problem.free, shares.T, strict=True):
        if is_day(span.key):  # any day of the data is as likely as another
            latest = min(span.high, max(problem.data.last_day, span.low))
            numbers[span.key] = span._replace(high=latest).at(column)
    # Ranked by logarithms: by plain squares, no epidemic at all would look a good guess.
    ranking = FitProblem(
        problem.scenario, problem.data, problem.free, losses.LOG_SQUARES, problem.population
    )

    def costs(rows: slice) -> Floats:
        means = ranking.predict({k: v[rows] for k, v in numbers.items()}, 1e-4)
        return np.asarray((ranking.residuals(means, 0) ** 2).sum(axis=1))

    ranks = np.concatenate(
        progress.map(costs, [slice(k, k + 32) for k in range(0, SCREENED, 32)])
    ).argsort()
    return [
        problem.first_guess,
        *({k: float(v[row]) for k, v in numbers.items()} for row in ranks[: count - 1]),
    ]


def best_of(optima: list[Optimum | None]) -> list[Optimum]:
    """Those that exist, the best first."""
    found = sorted(filter(None, optima), key=lambda optimum: optimum.misfit)
    if not found:
        raise SolveError(
            "The model cannot be solved from any start. Check the start values and the population, "
            "or move the sliders to a curve that is nearer the data.",
            "free",
        )
    return found


def with_dates_settled(best: Optimum, progress: Progress) -> Optimum:
    """The misfit has a corner wherever a date passes a row, so the rows beside it are tried too."""
    problem = best.problem
    row = usual_step(problem.observations[0].days)
    for _ in range(MOST_HOPS):
        guesses = [
            best.numbers | {key: max(best.numbers[key] + hop * row, 0.0)}
            for key in filter(is_day, problem.keys)
            for hop in (-0.6, 0.6)
        ]
        if not guesses:
            break
        before = best
        best = best_of([best, *progress.map(lambda guess: descend(problem, guess), guesses)])[0]
        if best.misfit > before.misfit - SMALL_GAIN:
            break
    return best


def as_free_order(problem: FitProblem, fixed: Optimum) -> Optimum:
    """An optimum at a fixed α, as a candidate for a problem in which α is free."""
    numbers = fixed.numbers | {"alpha": fixed.problem.scenario.alpha}
    ordered = {key: numbers[key] for key in problem.keys}
    return Optimum(problem, ordered, fixed.means, fixed.dispersion, fixed.converged)


def _from_several(problem: FitProblem, starts: int, progress: Progress) -> list[Optimum | None]:
    guesses = _guesses(problem, starts, progress.part(0, 0.05))
    return progress.part(0.05, 1).map(lambda guess: descend(problem, guess), guesses)


def search(
    problem: FitProblem, starts: int, progress: Progress, at_top: Optimum | None = None
) -> list[Optimum]:
    """The optimum from each start, the best first. A free α is never worse than its upper bound.

    `at_top` is the best fit with α at that bound, if the caller has it already.
    """
    if "alpha" not in problem.keys:
        return best_of(_from_several(problem, starts, progress))
    optima = _from_several(problem, starts, progress.part(0, 0.6))
    if at_top is None:
        top = problem.with_order(problem.free[problem.keys.index("alpha")].high)
        fixed = _from_several(top, starts, progress.part(0.6, 0.9))
        at_top = best_of(fixed)[0] if any(fixed) else None
    if at_top:
        candidate = as_free_order(problem, at_top)
        polish = progress.part(0.9, 1).map(
            lambda guess: descend(problem, guess), [candidate.numbers]
        )
        optima += [candidate, *polish]
    return best_of(optima)
