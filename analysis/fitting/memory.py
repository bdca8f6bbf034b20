"""Does memory help? α = 1 against a free α under each operator."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from analysis.fitting.problem import FitProblem
from analysis.fitting.report import caveats, pooled_error
from analysis.fitting.search import Optimum, as_free_order, best_of, descend, search
from analysis.fitting.standard_errors import RUNS_OF_ERRORS, serial_correlation, standard_errors
from analysis.progress import Progress
from models.declaration.controls import ORDER
from models.errors import InputError
from models.scenario.scenario import Scenario
from models.scenario.spans import Span
from solvers.arrays import Floats
from solvers.operators import OPERATORS

ORDERS = (0.98, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1)
CHI_SQUARED_95 = 3.841459
HOPELESS = 40.0  # so far above the least misfit, the profile is not followed further
# Three operators get a chance, so the usual AICc margin of 2 would say yes too often.
CONVINCING = 4.0
BETTER_PREDICTION = 0.9  # of the error without memory
HELD_OUT_SHARE = 0.2


class Contender(NamedTuple):
    operator: str | None  # None for no memory
    scenario: Scenario
    numbers: dict[str, float]
    interval: tuple[float, float] | None  # of α, from its profile
    aicc: float
    error: float  # pooled, on all the data
    held_out_error: float  # pooled, on the last days, of a fit without them
    orders: Floats
    profile: Floats  # the misfit at those orders, above that of no memory


@dataclass(frozen=True, eq=False)
class MemoryTest:
    plain: Contender
    with_memory: tuple[Contender, ...]
    held_out_days: float
    caveats: tuple[str, ...]
    margin: float  # the fall in AICc that convinces

    @property
    def best(self) -> Contender:
        """Of those that convince by AICc and predict better, if any do."""
        return min(self.with_memory, key=lambda one: (not self._helps(one), one.aicc))

    def _helps(self, one: Contender) -> bool:
        predicts = one.held_out_error < BETTER_PREDICTION * self.plain.held_out_error
        return self.plain.aicc - one.aicc >= self.margin and predicts

    @property
    def verdict(self) -> str:
        """yes, no, or unclear."""
        if self._helps(self.best):
            return "yes"
        return "unclear" if self.plain.aicc - self.best.aicc >= self.margin else "no"

    @property
    def reason(self) -> str:
        best, gain = self.best, self.plain.aicc - self.best.aicc
        errors = f"{best.held_out_error:.1%} against {self.plain.held_out_error:.1%}"
        winner = f"α = {best.scenario.alpha:.3f} under {OPERATORS[best.scenario.operator]}"
        if self.verdict == "yes":
            return (
                f"Memory helps here: {winner} lowers AICc by {gain:.1f}, and predicts the last "
                f"days better (error {errors}). That does not prove memory in the epidemic: α may "
                "stand in for something else that the model lacks."
            )
        if self.verdict == "unclear":
            return (
                f"Memory fits better but predicts little or no better: {winner} lowers AICc by "
                f"{gain:.1f}, but its error on the last days is {errors}."
            )
        change = f"lowers AICc by only {gain:.1f}" if gain > 0 else f"raises AICc by {-gain:.1f}"
        why = ""
        if self.margin > 1.5 * CONVINCING:
            why = ", because the errors are uneven or come in runs"
        return (
            f"Memory does not help here: at best a free α {change}, and it would take a fall of "
            f"{self.margin:.0f} to convince{why}."
        )


def _margin(best: Optimum, progress: Progress) -> float:
    """AICc takes the errors to be even and independent, and overstates a gain where they are not.

    Uneven ones scale it as they scale the variance of α; runs, as a first-order autoregression.
    """
    errors, correlation = standard_errors(best, progress)[0], min(serial_correlation(best), 0.99)
    runs = (1 + correlation) / (1 - correlation) if correlation > RUNS_OF_ERRORS else 1
    return float(CONVINCING * runs * (errors.wider[-1] / errors.classical[-1]) ** 2)


def _with_free_order(problem: FitProblem, operator: str) -> FitProblem:
    scenario = replace(problem.scenario, operator=operator, alpha=0.9)
    return replace(problem, scenario=scenario, free=(*problem.free, Span("alpha", ORDER.low, 1.0)))


class _Profile:
    """The best fit at each α tried, each begun from that of its nearest neighbour."""

    def __init__(self, problem: FitProblem, plain: Optimum, progress: Progress) -> None:
        self.problem, self.progress = problem, progress
        self.optima = {1.0: replace(plain, problem=problem.with_order(1.0))}

    def visit(self, alpha: float, guess: dict[str, float] | None = None) -> float:
        nearest = self.optima[min(self.optima, key=lambda other: abs(other - alpha))]
        found = descend(self.problem.with_order(alpha), guess or nearest.numbers)
        if found and (alpha not in self.optima or found.misfit < self.optima[alpha].misfit):
            self.optima[alpha] = found
        return self.optima[alpha].misfit if alpha in self.optima else math.inf

    @property
    def best(self) -> Optimum:
        return as_free_order(self.problem, best_of([*self.optima.values()])[0])

    def trace(self, free: Optimum) -> None:
        """Outward from the best fit with a free α, in both directions."""
        centre = free.numbers["alpha"]
        self.visit(centre, free.numbers)
        for side in (
            [a for a in ORDERS if a < centre],
            [a for a in (*ORDERS[::-1], 1.0) if a > centre],
        ):
            before = centre
            for alpha in side:
                misfit = self.visit(alpha, self.optima.get(before, free).numbers)
                before = alpha
                if alpha < centre and misfit > self.best.misfit + HOPELESS:
                    break
        if polished := descend(self.problem, self.best.numbers):
            self.visit(polished.numbers["alpha"], polished.numbers)

    def _end(self, direction: int) -> float:
        """Where the misfit has risen by χ². Its square root is nearly straight in α."""
        end = 1.0 if direction > 0 else ORDER.low
        for _ in range(4):
            least = self.best.misfit
            rises = {
                a: math.sqrt(max(o.misfit - least, 0) / CHI_SQUARED_95)
                for a, o in self.optima.items()
            }
            inner = max((a for a in rises if rises[a] <= 1), key=lambda a: direction * a)
            beyond = [a for a in rises if direction * (a - inner) > 0]
            if not beyond:
                return 1.0 if direction > 0 else ORDER.low
            outer = min(beyond, key=lambda a: direction * a)
            end = inner + (outer - inner) * (1 - rises[inner]) / (rises[outer] - rises[inner])
            self.visit(end)
        return end

    def interval(self) -> tuple[float, float]:
        return self._end(-1), self._end(1)


def _training(problem: FitProblem, cut: float) -> FitProblem:
    kept = tuple(one.where(one.days <= cut) for one in problem.data.observations)
    if any(not len(one.days) or one.values.max() <= 0 for one in kept) or (
        sum(len(one.days) for one in kept) < len(problem.free) + 3
    ):
        raise InputError(
            "Too few data points remain once the last days are held out; hold out fewer days, "
            "or free fewer numbers.",
            "hold-out",
        )
    return replace(problem, data=replace(problem.data, observations=kept))


def _search_each(problems: list[FitProblem], starts: int, progress: Progress) -> list[Optimum]:
    """The first has α = 1, where the operators are one, so its optimum serves all the others."""
    stages = [
        progress.part(k / len(problems), (k + 1) / len(problems)) for k in range(len(problems))
    ]
    plain = search(problems[0], starts, stages[0])[0]
    others = zip(problems[1:], stages[1:], strict=True)
    return [plain, *(search(one, starts, stage, plain)[0] for one, stage in others)]


def compare_orders(
    problem: FitProblem, starts: int, held_out: float | None, progress: Progress
) -> MemoryTest:
    """`held_out` is in days; by default a fifth of the data's span."""
    plain, last = problem.with_order(1.0), problem.data.last_day
    held_out = held_out or float(f"{HELD_OUT_SHARE * last:.2g}")
    problems = [plain, *(_with_free_order(plain, operator) for operator in OPERATORS)]
    trainings = [_training(one, last - held_out) for one in problems]
    # The fits without the last days begin afresh, so that nothing of those days leaks in.
    whole = _search_each(problems, starts, progress.part(0, 0.34))
    trained = _search_each(trainings, starts, progress.part(0.34, 0.68))

    def profile(k: int) -> tuple[_Profile, tuple[float, float]]:
        found = _Profile(problems[k], whole[0], progress)
        found.trace(whole[k])
        return found, found.interval()

    profiles = progress.part(0.68, 1).map(profile, (1, 2, 3))
    # A profile may come upon a better fit without memory, which must then be the one to beat.
    ordinary = best_of([found.optima[1.0] for found, _ in profiles])[0]

    def contender(
        k: int, best: Optimum, interval: tuple[float, float] | None, optima: dict[float, Optimum]
    ) -> Contender:
        forecast = problems[k].means_at(trained[k].numbers)
        missed = pooled_error(plain, forecast, after=last - held_out)
        orders = sorted(optima)
        return Contender(
            problems[k].scenario.operator if k else None,
            problems[k].scenario_with(best.numbers),
            best.numbers,
            interval,
            best.aicc,
            pooled_error(plain, best.means),
            math.inf if math.isnan(missed) else missed,
            np.array(orders),
            np.array([optima[alpha].misfit - ordinary.misfit for alpha in orders]),
        )

    contenders = []
    for k, (found, interval) in enumerate(profiles, 1):
        found.optima[1.0] = ordinary
        contenders.append(contender(k, found.best, interval, found.optima))
    best = best_of([found.best for found, _ in profiles])[0]
    return MemoryTest(
        contender(0, ordinary, None, {}),
        tuple(contenders),
        held_out,
        tuple(caveats(best)),
        _margin(best, progress),
    )
