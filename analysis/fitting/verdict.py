"""What the contenders of the memory test allow one to say."""

from dataclasses import dataclass
from typing import NamedTuple

from analysis.fitting.observations import Data
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.operators import OPERATORS

YES, NO, UNCLEAR = "yes", "no", "unclear"
# Three operators and a tail get a chance, so the usual AICc margin of 2 would say yes too often.
CONVINCING = 4.0
LUCK_OF_DATES = 3.0  # times the margin, for a rival that takes the best of all dates
BETTER_PREDICTION = 0.9  # of the error without memory
STRONG_MEMORY = 0.8  # a no must rule out such an order


class Contender(NamedTuple):
    operator: str | None  # None for no memory
    scenario: Scenario
    numbers: dict[str, float]
    interval: tuple[float, float] | None  # of α, from its profile
    aicc: float
    error: float  # pooled, on all the data
    held_out_error: float  # pooled, on the last days, of a fit without them
    means: list[Floats]  # for each observation
    forecast: list[Floats]  # as the means, of that other fit
    orders: Floats
    profile: Floats  # the misfit at those orders, above that of no memory
    tail: float | None = None  # on recovery; the interval is then that of this number


def _moves(gain: float) -> str:
    return f"lowers AICc by {gain:,.1f}" if gain > 0 else f"raises AICc by {abs(gain):,.1f}"


@dataclass(frozen=True, eq=False)
class MemoryTest:
    data: Data  # as compared: running totals by their increments
    plain: Contender
    with_memory: tuple[Contender, ...]
    rival: Contender | None  # no memory, but one more change in transmission
    held_out_days: float
    margin: float  # the fall in AICc that convinces
    has_runs: bool  # in the errors of even the best contender
    tail: Contender | None = None  # no operator, but a tail on recovery
    no_tail: str = ""  # why there is none

    @property
    def best(self) -> Contender:
        """Of those that convince by AICc and predict better, if any do."""
        candidates = filter(None, (*self.with_memory, self.tail))
        return min(candidates, key=lambda one: (not self._helps(one), one.aicc))

    def _helps(self, one: Contender) -> bool:
        predicts = one.held_out_error < BETTER_PREDICTION * self.plain.held_out_error
        return self.plain.aicc - one.aicc >= self.margin and predicts

    @property
    def verdict(self) -> str:
        return self._judged()[0]

    @property
    def reason(self) -> str:
        return self._judged()[1]

    def _judged(self) -> tuple[str, str]:
        best, gain = self.best, self.plain.aicc - self.best.aicc
        lead = self.rival.aicc - best.aicc if self.rival else float("inf")
        memory = f"α = {best.scenario.alpha:.3f} under {OPERATORS[best.scenario.operator]}"
        what = "α" if best.tail is None else "tail"
        if best.tail is not None:
            memory = f"A tail of {best.tail:.3f} on recovery"
        memory = (
            f"{memory} {_moves(gain)}" if gain > 0 else f"At best, a free {what} {_moves(gain)}"
        )
        rival = f"one more change in transmission {_moves(gain - lead)}"
        errors = f"{best.held_out_error:.1%} against {self.plain.held_out_error:.1%} without memory"
        if min(-lead, gain - lead) >= LUCK_OF_DATES * self.margin:
            return NO, f"A change explains these data better than memory. {memory}, but {rival}."
        if self._helps(best) and lead >= self.margin:
            return YES, (
                f"{memory}, more than a change in transmission can, and predicts the last days "
                f"better (error {errors}). That does not prove memory in the epidemic: it may "
                "stand in for something else that the model lacks."
            )
        if gain >= self.margin and lead < self.margin:
            return UNCLEAR, f"{memory}, but {rival}: the data do not tell the two apart."
        if gain >= self.margin:
            return (
                UNCLEAR,
                f"{memory}, but it predicts the last days little or no better: {errors}.",
            )
        if self.has_runs or gain >= CONVINCING:
            flaw = "come in runs, so every model here misses part of the data's shape"
            return UNCLEAR, (
                f"{memory}, and its error on the last days is {errors}. But the errors "
                f"{flaw if self.has_runs else 'are uneven'}, and luck alone could then lower AICc "
                f"by {self.margin:,.0f}."
            )
        lowest = (self.with_memory[0].interval or (1.0, 1.0))[0]
        if lowest < STRONG_MEMORY:
            return UNCLEAR, (
                f"{memory}, so nothing speaks for memory. Yet these data allow any α from "
                f"{lowest:.2f} to 1 under {OPERATORS[self.with_memory[0].scenario.operator]}."
            )
        if self.tail and self.tail.interval and self.tail.interval[0] < STRONG_MEMORY:
            return UNCLEAR, (
                f"{memory}, so nothing speaks for memory. Yet these data allow a tail on recovery "
                f"as long as {self.tail.interval[0]:.2f}."
            )
        return NO, f"{memory}, and it would take a fall of {self.margin:.0f} to convince."
