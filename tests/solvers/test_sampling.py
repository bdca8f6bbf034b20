"""The compiled steps from a solution to a picture, against NumPy and exact values."""

import numpy as np
import pytest

from solvers.sampling import (
    as_heights,
    as_singles,
    even_step,
    finite_top,
    highest_from,
    inside_steps,
    missed_by_chords,
)

ODD = np.array([-1.0, 0.0, 2.0, np.nan, np.inf, -np.inf, 1e39])


def test_steps_past_the_end_get_no_times_and_many_steps_get_fewer():
    edges = np.array([0.0, 1.0, 3.0, 7.0])
    times, count = inside_steps(edges, 5.0, 2, 100)
    assert (times.tolist(), count) == ([0, 0.5, 1, 2], 3)
    assert inside_steps(edges, 7.0, 6, 2)[0].tolist() == [0, 1, 3]
    assert inside_steps(edges, 0.5, 6, 100)[0].size == 0


def test_chords_miss_a_parabola_by_a_quarter_of_the_squared_step():
    def curves(t):
        return np.column_stack([t**2, 3 * t - 6])

    even, middles = np.linspace(0, 2, 11), np.linspace(0.1, 1.9, 10)
    missed = missed_by_chords(curves(even), 2.0, middles, curves(middles))
    assert missed == pytest.approx([0.2**2 / 4 / 4, 0], abs=1e-15)


@pytest.mark.parametrize("seed", range(20))
def test_the_highest_between_starts_is_numpys(seed):
    random = np.random.default_rng(seed)
    times = np.sort(np.append(random.uniform(0, 1, 30), [0, 1]))
    values, starts = random.normal(size=32), np.linspace(0, 1, 21)
    values[random.integers(32, size=4)] = np.nan
    expected = np.fmax.reduceat(values, np.searchsorted(times, starts))
    np.testing.assert_array_equal(highest_from(times, values, starts), expected)


def test_what_is_not_finite_is_passed_over_clipped_or_left_as_a_gap():
    assert (finite_top(ODD[:6]), finite_top(ODD[:1])) == (2, 0)
    assert as_heights(ODD, 4.0, 96).tolist() == [0, 0, 48, 0, 96, 0, 96]
    assert as_heights(np.zeros(2), 0.0, 96).tolist() == [0, 0]
    np.testing.assert_array_equal(as_singles(ODD), [-1, 0, 2, *[np.nan] * 4])


def test_only_even_times_have_a_step():
    assert even_step(np.linspace(0, 36_500, 601)) == 36_500 / 600
    assert np.isnan(even_step(np.array([0, 1, 2.00001])))
