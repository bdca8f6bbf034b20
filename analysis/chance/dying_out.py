"""Which random outbreaks die out early, and how well their number tells the chance of it."""

import math
from dataclasses import dataclass

from analysis.chance.outbreaks import Outbreaks
from analysis.simulation import Simulation
from models.declaration.model import TOTALS
from models.declaration.populations import hosts_of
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


def _limit(curve: Simulation, outbreaks: Outbreaks) -> int:
    scenario, model = curve.scenario, curve.scenario.model
    population = sum(scenario.start[k] for k in hosts_of(model))
    # Where only the infected are modelled, those whom they can infect are without number.
    is_unbounded = set(hosts_of(model)) <= set(model.infected) or population == 0
    limit = math.inf if is_unbounded else SMALL_SHARE * population
    if not curve.failure:
        infected = curve.values[:, model.infected].sum(axis=1)
        if infected.max() <= infected[0] and infected[-1] < 1 <= infected[0]:
            return max(
                int(outbreaks.infections.max()) + 1, LOWEST_LIMIT
            )  # there is no wave to miss
        if infected.max() > infected[0] and infected[-1] < infected.max() / 2:
            # A wave within one small group may itself be below a tenth of everyone.
            limit = min(limit, curve.final(TOTALS[0]) / 2)
    return max(LOWEST_LIMIT, math.ceil(round(min(limit, HIGHEST_LIMIT), 6)))


def dying_out(curve: Simulation, outbreaks: Outbreaks) -> DyingOut | None:
    """None for a model that does not mark its infections and its infected."""
    model = curve.scenario.model
    if not model.infected or not any(model.counted("infection")):
        return None
    limit = _limit(curve, outbreaks)
    is_small, is_over = outbreaks.infections < limit, ~outbreaks.final[model.infected].any(axis=0)
    return DyingOut(limit, is_small & is_over, int((is_small & ~is_over).sum()))
