"""Random numbers. Each run has a stream of its own, so no result depends on the threads."""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.jit import compiled_leaf, compiled_sums

Stream = NDArray[np.uint64]  # one entry: the counter of a SplitMix64 generator

STEP = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_DRAWS_A_RUN = np.uint64(10**13 + 37)  # so no two of a million runs share a number
# The bits of three floats, and the place of their binary point.
_ONE, _ROOT_HALF, _WHOLE = np.array([1, math.sqrt(0.5), 2.0**52]).view(np.uint64)
_POINT, _LOG_2 = np.uint64(52), math.log(2)

ENDLESS = 1e30  # trials, with which the binomial law is Poisson's
SMALL_MEAN = 10.0  # below it, counting up is quick, and the rejection method does not hold
_STIRLING_ERRORS = np.array(
    [
        math.lgamma(k + 1) - (k + 0.5) * math.log(k + 1) + k + 1 - math.log(math.tau) / 2
        for k in range(10)
    ]
)


def counters(seed: int, first: int, count: int) -> Stream:
    """Where the streams of these runs begin."""
    origin = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    return origin + np.arange(first, first + count, dtype=np.uint64) * _DRAWS_A_RUN * STEP


@compiled_leaf
def uniform_at(counter: np.uint64) -> float:
    """Strictly between 0 and 1. Like `minus_log`, it is written so that a loop of it vectorises."""
    bits = (counter ^ (counter >> np.uint64(30))) * _MIXERS[0]
    bits = (bits ^ (bits >> np.uint64(27))) * _MIXERS[1]
    bits ^= bits >> np.uint64(31)
    return float(np.uint64(bits >> np.uint64(12) | _ONE).view(np.float64) - (1 - 2.0**-53))


@compiled_leaf
def uniform(stream: Stream) -> float:
    stream[0] += STEP
    return uniform_at(stream[0])


@compiled_leaf
def minus_log(x: float) -> float:
    """For 0 < x < 1. With x = m 2ᵏ and m near 1, log m is a quick series in (m − 1)/(m + 1)."""
    bits = np.float64(x).view(np.uint64)
    biased = (bits + (_ONE - _ROOT_HALF)) >> _POINT  # k + 1023
    m = np.uint64(bits + _ONE - (biased << _POINT)).view(np.float64)
    k = np.uint64(biased | _WHOLE).view(np.float64) - (2.0**52 + 1023)
    s = (m - 1) / (m + 1)
    z = s * s
    series = 1 / 9 + z * (1 / 11 + z * (1 / 13 + z * (1 / 15 + z * (1 / 17))))
    series = 1 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * series)))
    return float(-k * _LOG_2 - 2 * s * series)


@compiled_leaf
def _stirling_error(k: float) -> float:
    if k < _STIRLING_ERRORS.size:
        return float(_STIRLING_ERRORS[int(k)])
    square = (k + 1) * (k + 1)
    return (1 / 12 - (1 / 360 - 1 / 1260 / square) / square) / (k + 1)


@compiled_sums
def binomial(stream: Stream, trials: float, chance: float) -> float:
    """By inversion for a small mean, and otherwise by Hörmann's transformed rejection, BTRS."""
    if not (trials > 0 and chance > 0):
        return 0.0
    if chance >= 1:
        return trials
    n, p = trials, chance if chance <= 0.5 else 1 - chance
    odds, k = p / (1 - p), 0.0
    if n * p < SMALL_MEAN:
        left = uniform(stream)
        mass = 1.0 if left < 1 - n * p else math.exp(n * math.log1p(-p))
        while left > mass and k < n and mass > 0:
            left -= mass
            mass *= odds * (n - k) / (k + 1)
            k += 1
        return k if chance <= 0.5 else n - k
    spread = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        edge = 0.5 - abs(u)
        k = np.floor((2 * a / edge + b) * u + n * p + 0.5)
        if k < 0 or k > n:
            continue
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            break
        # The logarithm of the mass at k over that at the mode, in a form in which little cancels.
        mode = np.floor((n + 1) * p)
        ratio = (
            (mode + 0.5) * math.log((mode + 1) / (odds * (n - mode + 1)))
            + (n + 1) * math.log1p((k - mode) / (n - k + 1))
            + (k + 0.5) * math.log(odds * (n - k + 1) / (k + 1))
            + (_stirling_error(mode) + _stirling_error(n - mode))
            - (_stirling_error(k) + _stirling_error(n - k))
        )
        if math.log(v * (2.83 + 5.1 / b) * spread / (a / (edge * edge) + b)) <= ratio:
            break
    return k if chance <= 0.5 else n - k
