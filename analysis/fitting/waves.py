"""Propose the stretch of a series to fit: its first wave of any size."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.fitting.observations import Observation
from solvers.arrays import Floats

WEEK, MANY_ROWS = 7.0, 28
BLIP, BLIP_SHARE = 10.0, 0.1  # a peak below this many a day, and this share of the highest, is none
OVER = 0.7  # of its peak, to which a wave must fall before another can begin
LULL = 28.0  # days for which a peak must stay unmatched; a shorter dip is a holiday or chance
QUIET = 0.01  # of its peak, where a wave begins and ends
UNDER_WAY = 10.0  # a day, from which even a huge wave has begun
REBOUND = 2.0  # times the trough


def smoothed(one: Observation) -> Floats:
    """Counts a day, averaged over a week, or over less if the series is short."""
    lengths = one.days - one.since if one.is_count else np.ones(len(one.days))
    reach = min(WEEK / 2, (one.days[-1] - one.days[0]) / 8)
    first, last = (
        one.days.searchsorted(one.days - reach),
        one.days.searchsorted(one.days + reach, "right"),
    )
    counts, days = (np.append(0, np.cumsum(column)) for column in (one.values.clip(0), lengths))
    return np.asarray((counts[last] - counts[first]) / (days[last] - days[first]))


def without_backlogs(one: Observation) -> Observation:
    """No report exceeds twice the highest of the seven on either side."""
    if len(one.days) < MANY_ROWS or not one.is_count:
        return one
    near = sliding_window_view(np.pad(one.values, 7), 15)
    limits = np.maximum(2 * np.delete(near, 7, axis=1).max(axis=1), BLIP)
    return replace(one, values=np.minimum(one.values, limits))


def first_wave(one: Observation) -> tuple[int, int]:
    """The positions of its first and its last row."""
    level = smoothed(without_backlogs(one))
    least = min(max(BLIP, 1e-4 * level.max()), max(BLIP_SHARE * level.max(), BLIP / 3), level.max())
    # Data that open on the way down open on the tail of an earlier wave.
    rise = int(np.argmax(level > REBOUND * np.minimum.accumulate(level)))
    if level[:rise].max(initial=0) <= level[rise] or level[rise:].max() < least:
        rise = 0
    highest = np.append(np.zeros(rise), np.maximum.accumulate(level[rise:]))
    peaks, overtaken = highest.searchsorted(highest), highest.searchsorted(highest, "right")
    lulls = np.append(one.days, np.inf)[overtaken] - one.days[peaks]
    fallen = np.flatnonzero((level < OVER * highest) & (highest >= least) & (lulls >= LULL))
    over = int(fallen[0]) if len(fallen) else len(level) - 1
    return _beginning(level, int(peaks[over])), _end(level, over, highest[over])


def _beginning(level: Floats, peak: int) -> int:
    before = level[: peak + 1]
    quiet = np.flatnonzero(before < min(QUIET * level[peak], UNDER_WAY))
    return int(quiet[-1]) + 1 if len(quiet) else int(before.argmin())


def _end(level: Floats, over: int, top: float) -> int:
    after = level[over:]
    lowest = np.minimum.accumulate(after) + QUIET * top
    stops = (after < QUIET * top) | (after > REBOUND * lowest)
    stops[-1] |= after[-1] > lowest[-1] / OVER  # the data end on the next wave's rise
    return over + int(after[: stops.argmax() + 1].argmin()) if stops.any() else len(level) - 1
