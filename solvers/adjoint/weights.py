"""Three-stage Radau collocation of y = y0 + c0 f + c1 I^q[f], as weights on a given mesh.

Within a step f is the parabola through its stages, and I^q of that is exact. The steps before it
act through the default solver's sum of exponentials, so the work is linear in the steps.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.radau.kernel import exponential_sum

STAGES = 3
NODES = np.array([(4 - math.sqrt(6)) / 10, (4 + math.sqrt(6)) / 10, 1.0])
# Row k holds the coefficient of s^k in each stage's Lagrange polynomial.
LAGRANGE = np.linalg.inv(np.vander(NODES, increasing=True))
QUADRATURE = 1 / np.arange(1, STAGES + 1) @ LAGRANGE


class Weights(NamedTuple):
    """By step, and then by the kind of integral form."""

    kinds: Integers  # of each component
    local: Floats  # on a stage, of each stage's f
    reach: Floats  # on a stage, of each mode
    decay: Floats  # of each mode over the step
    gain: Floats  # on the modes, of each stage's f


def _decayed_moments(x: Floats) -> Floats:
    """∫ exp(−x (1 − s)) s^k ds over [0, 1], with k in the next to last axis."""
    large = np.maximum(x, 1e-2)
    moments = [-np.expm1(-large) / large]
    for k in range(1, STAGES):
        moments.append((1 - k * moments[-1]) / large)
    for k in range(STAGES):  # where the recurrence would cancel
        series = (1 - x / (k + 2) * (1 - x / (k + 3) * (1 - x / (k + 4)))) / (k + 1)
        moments[k] = np.where(x < 1e-2, series, moments[k])
    return np.stack(moments, axis=-2)


def weights_on(mesh: Floats, forms: Floats) -> Weights:
    distinct, kinds = np.unique(forms, axis=0, return_inverse=True)
    widths, sums = np.diff(mesh), [exponential_sum(q) for q in distinct[:, 2].tolist()]
    shape, modes = (len(widths), len(distinct)), max(len(rates) for rates, _ in sums)
    local, decay = np.zeros((*shape, STAGES, STAGES)), np.zeros((*shape, modes))
    reach, gain = np.zeros((2, *shape, STAGES, modes))
    for kind, ((c0, c1, q), (rates, shares)) in enumerate(
        zip(distinct.tolist(), sums, strict=True)
    ):
        factors = [math.gamma(k + 1) / math.gamma(k + 1 + q) for k in range(STAGES)]
        within = (NODES[:, None] ** (np.arange(STAGES) + q) * factors) @ LAGRANGE
        local[:, kind] = c0 * np.eye(STAGES) + c1 * widths[:, None, None] ** q * within
        x, used = widths[:, None] * rates, slice(len(rates))
        # Denormal numbers are slow, and as good as 0.
        fading = np.exp(-np.minimum(NODES[:, None] * x[:, None], 200))
        reach[:, kind, :, used], decay[:, kind, used] = c1 * shares * fading, fading[:, -1]
        gain[:, kind, :, used] = widths[:, None, None] * (LAGRANGE.T @ _decayed_moments(x))
    return Weights(kinds.reshape(-1), local, reach, decay, gain)


def total_weights(weights: Weights, kind: int) -> Floats:
    """By step and stage: what each f adds to a running total at the end of the mesh."""
    _, local, reach, decay, gain = (part[:, kind] if part.ndim > 1 else part for part in weights)
    # From the end of each step to the start of the last one.
    fading = np.exp(np.cumsum(np.log(np.maximum(decay[-2:0:-1], 1e-90)), axis=0).clip(-200))[::-1]
    carried = np.concatenate([fading, np.ones((1, decay.shape[1]))]) * reach[-1, -1]
    return np.concatenate([np.einsum("njm,nm->nj", gain[:-1], carried), local[-1, -1:]])
