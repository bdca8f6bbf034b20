"""Stability with an order for each component, and with lags.

An equilibrium is stable when det(diag(ψ(s)) − J₀ − Σ Jₖ exp(−s τₖ)) has no zero with Re s ≥ 0,
where ψ(s) = s^q / (c0 s^q + c1). The zeros are counted by the argument principle.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.jit import compiled, compiled_sums
from solvers.linear import factorise

TURN = 0.3  # how far the determinant's logarithm should move in a step
LONGEST_STRIDE, SHORTEST_STRIDE = 0.3, 1e-13  # in log s
MOST_RADIANS = 3000.0  # of a lag's phase that are followed
MOST_EVALUATIONS = 200_000


class Linearised(NamedTuple):
    slopes: Floats  # J₀, then each Jₖ
    lags: Floats  # 0, then each τₖ
    bound: float  # no zero has every |ψ| above it
    slowest: float  # the least modulus, 0 aside, among the eigenvalues of the summed slopes


def linearised(slopes: Floats, lags: Floats, slowest: float) -> Linearised:
    bound = float(np.abs(np.linalg.eigvals(np.abs(slopes).sum(axis=0))).max(initial=0))
    return Linearised(np.ascontiguousarray(slopes), lags, bound, float(min(slowest, bound)))


@compiled_sums
def _log_determinant(
    system: Linearised,
    forms: Floats,
    fade: float,
    log_s: complex,
    matrix: Complexes,
    pivots: Integers,
) -> complex:
    """Rows are divided by ψ + bound, which has no zero here, so that far out nothing moves."""
    slopes, lags, bound, _ = system
    s, size = cmath.exp(log_s), pivots.size
    for k in range(lags.size):
        weight = 1 + 0j
        if lags[k] > 0:
            share = min(1.0, 2 - abs(s) / fade)
            weight = share * cmath.exp(-s * lags[k]) if share > 0 else 0j
        for i in range(size):
            for j in range(size):
                matrix[i, j] = (matrix[i, j] if k else 0j) - weight * slopes[k, i, j]
    for i in range(size):
        power = cmath.exp(forms[i, 2] * log_s)
        psi = power / (forms[i, 0] * power + forms[i, 1])
        matrix[i, i] += psi
        for j in range(size):
            matrix[i, j] /= psi + bound
    if factorise(matrix, pivots) == 0:
        return complex(-1e3, 0.0)
    total = 0j
    for i in range(size):
        total += (1j * math.pi if pivots[i] != i else 0j) - cmath.log(matrix[i, i])
    return total


@compiled
def _turning(system: Linearised, forms: Floats, fade: float, corners: Complexes) -> float:
    """The angle through which the determinant turns, along straight lines in log s.

    Steps shorten as a zero comes near, because the determinant's modulus then falls.
    """
    size, longest_lag = forms.shape[0], 0.0
    for lag in system.lags:
        longest_lag = max(longest_lag, lag)
    matrix, pivots = np.empty((size, size), np.complex128), np.empty(size, np.int64)
    here, corner, angle, stride = corners[0], 1, 0.0, LONGEST_STRIDE / 8
    value = _log_determinant(system, forms, fade, here, matrix, pivots)
    for _ in range(MOST_EVALUATIONS):
        radius, left = math.exp(here.real), corners[corner] - here
        if radius < 2 * fade:
            stride = min(stride, 0.5 / (radius * longest_lag))
        arrives = stride >= abs(left)
        there = corners[corner] if arrives else here + left * (stride / abs(left))
        following = _log_determinant(system, forms, fade, there, matrix, pivots)
        turn = (following.imag - value.imag + math.pi) % (2 * math.pi) - math.pi
        moved = math.hypot(following.real - value.real, turn)
        if moved <= 2 * TURN or stride <= SHORTEST_STRIDE:
            here, value, angle, corner = there, following, angle + turn, corner + arrives
            if corner == corners.size:
                return angle
        stride *= max(0.2, min(1.5, TURN / (moved + 1e-9)))
        stride = max(SHORTEST_STRIDE, min(LONGEST_STRIDE, stride))
    return np.nan


def count_growing(system: Linearised, forms: Floats) -> int:
    """The zeros with Re s > 0, and the modes past the pole at 1/c0, which no solution stays near.

    `forms` has c0, c1 and q for each component.
    """
    (c0, c1, q), (slopes, lags, bound, slowest) = forms.T, system
    if bound == 0:
        return 0
    room = np.maximum(1 - 1.5 * bound * c0, 1e-8)
    outer = min(600.0, float((np.log(1.5 * bound * c1 / room) / q).max()))
    inner = max(-600.0, float((np.log(1e-6 * slowest * c1) / q).min()))
    # Beyond the bound the lags can be faded out without passing a zero. If they still matter
    # after so many turns, zeros have been counted by then.
    fade = math.exp(outer)
    if lags.max() > 0:
        fade = min(fade, MOST_RADIANS / lags.max())
        inner = min(inner, math.log(1e-6 / lags.max()))
    outer += math.log(2)
    corners = np.array([inner, inner + 0.5j * math.pi, outer + 0.5j * math.pi, outer])
    turns = -_turning(system, forms, fade, corners) / math.pi
    instant = np.linalg.eigvals(c0[:, None] * slopes[lags == 0].sum(axis=0)) if c0.any() else c0
    return (abs(round(turns)) if math.isfinite(turns) else 1) + int((instant.real >= 1).sum())
