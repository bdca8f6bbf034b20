"""Where transmission may have changed, from a sketch of the SIR model that needs no solver.

The data themselves say what share s(t) is still susceptible. With that, I' = (β s − γ) I has a
closed form for any steps in β, so hundreds of dates can be tried. The real fit starts from these.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analysis.fitting import losses
from analysis.fitting.observations import Observation
from analysis.fitting.waves import smoothed
from casedata.periods import usual_step
from solvers.arrays import Floats

MOST_DATES = 60  # that are tried for each change
STEPS, SWEEPS = 10, 2
LEAST_RATIO, MOST_RATIO = 0.02, 50.0  # of β to γ


class Outline(NamedTuple):
    infected: float  # on day 0
    rates: Floats  # β, from day 0 and from each date
    dates: Floats


class Sketch:
    def __init__(self, one: Observation, share: float, population: float, removal: float) -> None:
        """The data count `share` of the infections, of the infected, or of those removed."""
        self.removal = removal
        self.counts = one.values.clip(0)
        self.jumps = one.target.name == "infections"  # only they follow β at once
        self.begins, self.ends = one.since, one.days
        self.times = (one.since + one.days) / 2 if one.is_count else one.days
        lengths = one.days - one.since if one.is_count else np.ones(len(one.days))
        level, steps = smoothed(one) / share, np.diff(one.days, prepend=0)
        if one.is_count:
            struck = np.cumsum(level * steps) - level * steps / 2
        else:
            struck = level + removal * np.cumsum(level * steps)
        susceptible = (1 - struck / population).clip(0.02)
        self.exposure = np.cumsum(susceptible * np.diff(self.times, prepend=0))
        weight = susceptible if self.jumps else removal if one.is_count else 1.0
        self.offset = np.log(share * lengths * weight) - removal * self.times
        self.smooth = np.log(
            (level * share * lengths).clip(0.1 * self.counts[self.counts > 0].min())
        )

    def fit(self, dates: Floats) -> tuple[Floats, Floats]:
        """For each row of dates, the deviance, and the logarithms of I(0) and of each β."""
        edges = np.pad(dates, ((0, 0), (1, 1)), constant_values=(0, np.inf))[:, None]
        reached = np.interp(edges, np.append(0, self.times), np.append(0, self.exposure))
        exposed = np.diff(np.minimum(self.exposure[:, None], reached))
        inside = np.diff(edges.clip(self.begins[:, None], self.ends[:, None]))
        inside /= inside.sum(axis=2, keepdims=True).clip(1e-300)
        ones = np.ones((*exposed.shape[:2], 1))
        limits = self.removal * np.array([LEAST_RATIO, MOST_RATIO])

        def logarithms(x: Floats) -> tuple[Floats, Floats]:
            rates = np.exp(x[:, None, 1:])
            values, slopes = x[:, :1] + (exposed * rates).sum(axis=2) + self.offset, exposed * rates
            if self.jumps:
                now = (inside * rates).sum(axis=2)
                values, slopes = values + np.log(now), slopes + inside * rates / now[:, :, None]
            return values.clip(-30, 40), np.concatenate([ones, slopes], axis=2)

        # Straight lines through the logarithms give a start, and Fisher's scoring goes on from it.
        wanted = self.smooth - self.offset - self.jumps * np.log(self.removal)
        x = self._regress(np.concatenate([ones, exposed], axis=2), wanted, np.exp(self.smooth))
        x[:, 1:] = np.log(x[:, 1:].clip(*limits))
        for _ in range(STEPS):
            values, slopes = logarithms(x)
            step = self._regress(slopes, self.counts / np.exp(values) - 1, np.exp(values))
            moves = np.hstack([(slopes @ step[:, :, None])[:, :, 0], step[:, 1:]])
            x += step / np.abs(moves).max(axis=1, keepdims=True).clip(1)
            x[:, 1:] = x[:, 1:].clip(*np.log(limits))
        means = np.exp(logarithms(x)[0])
        errors = losses.residuals(losses.POISSON, self.counts, means, 0)
        return (errors**2).sum(axis=1), x

    def _regress(self, design: Floats, wanted: Floats, means: Floats) -> Floats:
        weighted = (design * means[..., None]).swapaxes(1, 2)
        normal = weighted @ design
        normal += (1e-9 * normal + 1e-12) * np.eye(design.shape[2])
        return np.asarray(np.linalg.solve(normal, weighted @ wanted[..., None])[..., 0])

    def outlines(self, most_changes: int, apart: float) -> Iterator[Outline]:
        """With no change, then one more each time, all at least `apart` days from any other."""
        # The first stretch gives R0 and the last gives Rt, from few cases, so they are longer.
        grid = self.ends[np.minimum(self.ends, self.ends[-1] - self.ends) >= 1.5 * apart]
        grid, dates = grid[:: len(grid) // MOST_DATES + 1], np.empty(0)

        def best_with(others: Floats) -> Floats | None:
            spare = grid[(np.abs(grid[:, None] - others) >= apart).all(axis=1)]
            rows = np.sort(np.column_stack([np.tile(others, (len(spare), 1)), spare]))
            return rows[self.fit(rows)[0].argmin()] if len(spare) else None

        for count in range(most_changes + 1):
            if count:
                if (added := best_with(dates)) is None:
                    return
                dates = added
            for place in [*range(count)] * SWEEPS * (count > 1):
                moved = best_with(np.delete(dates, place))
                dates = dates if moved is None else moved
            yield self._refined(dates, min(usual_step(grid), apart / 3))

    def _refined(self, dates: Floats, reach: float) -> Outline:
        """Between the dates of the grid."""
        for place in np.eye(len(dates)):
            rows = dates + reach * np.linspace(-1, 1, 25)[:, None] * place
            dates = rows[self.fit(rows)[0].argmin()]
        first, *rates = np.exp(self.fit(dates[None])[1][0])
        return Outline(float(first), np.array(rates), dates)
