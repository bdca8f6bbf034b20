"""From a solution to the points of a picture.

These are compiled because NumPy's calls, on arrays this small, cost more than their arithmetic.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats
from solvers.jit import compiled


@compiled
def inside_steps(edges: Floats, end: float, parts: int, most: int) -> tuple[Floats, int]:
    """Even times in each step that ends by `end`, and how many edges those steps have.

    A step gets `parts` times, or fewer to stay within `most`, but at least one.
    """
    count = 0
    while count < edges.size and edges[count] <= end:
        count += 1
    parts = min(parts, max(1, most // count))
    times = np.empty((count - 1) * parts)
    for step in range(count - 1):
        for k in range(parts):
            times[step * parts + k] = edges[step] + (edges[step + 1] - edges[step]) * k / parts
    return times, count


@compiled
def missed_by_chords(even: Floats, end: float, times: Floats, values: Floats) -> Floats:
    """How far straight lines through the `even` values, from 0 to `end`, pass from the others.

    For each column, as a share of its height.
    """
    intervals, shares = even.shape[0] - 1, np.empty(even.shape[1])
    for j in range(shares.size):
        height, missed = 0.0, 0.0
        for row in range(intervals + 1):
            height = max(height, abs(even[row, j]))
        for row in range(times.size):
            place = times[row] * (intervals / end)
            below = min(int(place), intervals - 1)
            low, high = even[below, j], even[below + 1, j]
            missed = max(missed, abs(values[row, j] - low - (place - below) * (high - low)))
        shares[j] = missed / height
    return shares


@compiled
def highest_from(times: Floats, values: Floats, starts: Floats) -> Floats:
    """The highest value from each of the rising `starts` up to the next, passing over NaN.

    Where no time falls between two, it is the next value.
    """
    highest, first = np.empty(starts.size), 0
    for k in range(starts.size):
        while first < times.size - 1 and times[first] < starts[k]:
            first += 1
        highest[k], row = values[first], first + 1
        while row < times.size and (k == starts.size - 1 or times[row] < starts[k + 1]):
            highest[k] = np.fmax(highest[k], values[row])
            row += 1
    return highest


@compiled
def finite_top(values: Floats) -> float:
    """The highest finite value, and at least 0."""
    top = 0.0
    for value in values:
        if top < value < np.inf:
            top = value
    return top


@compiled
def as_heights(values: Floats, top: float, full: int) -> NDArray[np.uint8]:
    """From 0 to `full`, which stands for `top`. NaN is drawn as 0."""
    heights, scale = np.empty(values.size, np.uint8), full / (top if top else 1.0)
    for k in range(values.size):
        height = values[k] * scale + 0.5
        heights[k] = min(height, full) if height > 0 else 0
    return heights


@compiled
def as_singles(values: Floats) -> NDArray[np.float32]:
    """NaN where single precision would overflow."""
    singles = np.empty(values.size, np.float32)
    for k in range(values.size):
        singles[k] = values[k] if abs(values[k]) < 1e38 else np.nan
    return singles


@compiled
def even_step(times: Floats) -> float:
    """The distance between them, or NaN if it varies."""
    step, least, most = (times[-1] - times[0]) / (times.size - 1), np.inf, -np.inf
    for k in range(times.size - 1):
        least, most = min(least, times[k + 1] - times[k]), max(most, times[k + 1] - times[k])
    return np.nan if most - least > 1e-9 * step else float(step)
