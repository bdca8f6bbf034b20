"""A stay with stages or a tail, as exponential parts: who enters each, and how fast it empties."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats

FARTHEST = 300.0  # past this u on either side, even the longest tail has no weight


class Rule(NamedTuple):
    spacing: float  # the relative error is about exp(−π² / spacing)
    slow: int  # nodes on each side
    fast: int

    @property
    def modes(self) -> int:
        """With the middle one, and one for all beyond each end."""
        return self.slow + self.fast + 3


FINE = Rule(0.5, 32, 24)  # for 1e-4 ≤ c t ≤ 1e5
ROUGH = Rule(1.1, 7, 4)  # for a search, whose result is then judged by the other


@lru_cache(maxsize=256)
def tail_modes(a: float, rule: Rule = FINE) -> tuple[Floats, Floats]:
    """Weights w and rates r with Σ w exp(−r t) ≈ E_a(−t^a). The first rate is 1.

    The density of x = log r is sin(aπ) / (2π (cosh(a x) + cos(aπ))). It narrows to a spike as a
    nears 1, so the trapezoid rule runs in u, where sinh x = ε sinh u keeps its poles away.
    """
    if not a < 1:
        return np.eye(rule.modes)[0], np.ones(rule.modes)
    middle = round(FARTHEST / rule.spacing)
    nodes = rule.spacing * np.arange(-middle, middle + 1)
    gap = math.pi * (1 - a)
    narrowing = math.sin(min(gap / a, math.pi / 2))
    x = np.arcsinh(narrowing * np.sinh(nodes))
    weights = np.cosh(nodes) / np.cosh(x) / (np.sinh(a * x / 2) ** 2 + math.sin(gap / 2) ** 2)
    weights, rates = weights / weights.sum(), np.exp(x)

    # The slowest become one mode with their mean rate, and the fastest one with their mean stay.
    slow, fast = slice(middle - rule.slow), slice(middle + rule.fast + 1, None)
    ends = weights[slow].sum(), weights[fast].sum()
    end_rates = weights[slow] @ rates[slow] / ends[0], ends[1] / (weights[fast] @ (1 / rates[fast]))
    kept = middle + np.r_[0, -rule.slow : 0, 1 : rule.fast + 1]
    return np.append(weights[kept], ends), np.append(rates[kept], end_rates)


def tail_error(a: float, first: float, last: float) -> float:
    """About the most that the two end modes miss, for c t from `first` to `last`."""
    weights, rates = tail_modes(a)
    slowest, fastest = rates[1], rates[-3]
    late = weights[-2] * min(1.0, rates[-2] * slowest * last**2 / 4)
    return float(late + weights[-1] * math.exp(-fastest * first))


def stage_weights(stages: Floats, most: int) -> Floats:
    """For each number of stages, the share that enters with `most`, `most` − 1, … 1 to go.

    A number that is not whole mixes its two neighbours, so that it can be fitted.
    """
    return np.maximum(0.0, 1 - np.abs(stages[:, None] - np.arange(most, 0, -1)))
