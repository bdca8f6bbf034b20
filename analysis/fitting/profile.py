"""The profile likelihood of α: the best fit at each order, and the interval that follows."""

import math
from dataclasses import replace

from analysis.fitting.problem import FitProblem
from analysis.fitting.search import Optimum, as_free_order, best_of, descend
from models.declaration.controls import ORDER

ORDERS = (0.98, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1)
CHI_SQUARED_95 = 3.841459
HOPELESS = 40.0  # so far above the least misfit, the profile is not followed further


class Profile:
    """The best fit at each α tried, each begun from that of its nearest neighbour."""

    def __init__(self, problem: FitProblem, plain: Optimum) -> None:
        self.problem = problem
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
