"""Which random outbreaks die out early, and how well their number tells the chance of it."""

import math
from dataclasses import dataclass

from analysis.chance.outbreaks import Outbreaks
from models.declaration.populations import hosts_of
from models.scenario.scenario import Scenario
from solvers.arrays import Flags

# An outbreak is small while it has infected under a tenth of the population, within these limits.
SMALL_SHARE, LOWEST_LIMIT, HIGHEST_LIMIT = 0.1, 2, 1000
NORMAL_95 = 1.959964


@dataclass(frozen=True)
class DyingOut:
    limit: int  # of new infections, which a small outbreak stays below
    died: Flags  # for each run: it is small at the horizon, and nobody is infected then
    undecided: int  # runs that are small at the horizon, but still going

    @property
    def chance(self) -> float:
        return float(self.died.mean())

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, at 95%."""
        chance, pull = self.chance, NORMAL_95**2 / self.died.size
        middle = (chance + pull / 2) / (1 + pull)
        half = math.sqrt(pull * chance * (1 - chance) + pull**2 / 4) / (1 + pull)
        return middle - half if chance > 0 else 0.0, middle + half if chance < 1 else 1.0


def dying_out(scenario: Scenario, outbreaks: Outbreaks) -> DyingOut | None:
    """None for a model that does not mark its infections and its infected."""
    model = scenario.model
    if not model.infected or not any(model.counted("infection")):
        return None
    population = sum(scenario.start[k] for k in hosts_of(model))
    # Where only the infected are modelled, those whom they can infect are without number.
    is_unbounded = set(hosts_of(model)) <= set(model.infected) or population == 0
    tenth = math.inf if is_unbounded else math.ceil(round(SMALL_SHARE * population, 6))
    limit = int(min(HIGHEST_LIMIT, max(LOWEST_LIMIT, tenth)))
    is_small, is_over = outbreaks.infections < limit, ~outbreaks.final[model.infected].any(axis=0)
    return DyingOut(limit, is_small & is_over, int((is_small & ~is_over).sum()))
