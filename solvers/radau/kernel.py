"""The power-law kernel as a sum of exponentials (Guglielmi and Hairer, arXiv:2506.04188).

t^(q−1)/Γ(q) = sin(πq)/π ∫ exp((1 − q) x − t eˣ) dx, by the trapezoid rule in x.
"""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.jit import compiled

SPACING = 0.4  # the rule's relative error is about exp(−π² / SPACING)
# The range serves 1e-6 ≤ t ≤ 36,500 whatever the horizon, so the horizon changes no value.
SLOWEST = -18.0
NODES = 102


@compiled
def exponential_sum(q: float) -> tuple[Floats, Floats]:
    """Rates g and weights w with Σ w exp(−g t) ≈ t^(q−1)/Γ(q)."""
    if q == 1:
        return np.zeros(1), np.ones(1)
    rates, weights = np.empty(NODES + 2), np.empty(NODES + 2)
    factor = SPACING * math.sin(math.pi * min(q, 1 - q)) / math.pi
    for k in range(1, NODES + 1):
        x = SLOWEST + (k - 1) * SPACING
        rates[k] = math.exp(x)
        weights[k] = factor * math.exp((1 - q) * x)

    # Each tail is a geometric series, folded into one mode that keeps two of its moments:
    # Σ w and Σ w g for the slow tail, Σ w/g and Σ w/g² for the fast one.
    weights[0] = weights[1] / math.expm1((1 - q) * SPACING)
    rates[0] = weights[1] * rates[1] / math.expm1((2 - q) * SPACING) / weights[0]
    first = weights[NODES] / rates[NODES] / math.expm1(q * SPACING)
    second = weights[NODES] / rates[NODES] ** 2 / math.expm1((1 + q) * SPACING)
    rates[-1] = first / second
    weights[-1] = first * rates[-1]
    return rates, weights
