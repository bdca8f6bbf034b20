import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import rankdata

from analysis.progress import Progress
from analysis.sensitivity.indices import prcc, sobol, unit_samples
from analysis.sensitivity.local import elasticities
from analysis.sensitivity.ranges import QUANTILES, uncertainty_bands
from models.errors import SolveError
from models.scenario.link import read_scenario
from models.scenario.spans import Span

CLOSED = "alpha=1&xi1=0&xi2=0&phi=0&Lambda=0&mu=0&eta=0&gamma=0.1&operator=caputo"


def ishigami(shares, _effort):
    x, y, z = (np.pi * (2 * shares - 1)).T
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


def test_sobol_indices_of_the_ishigami_function():
    found = sobol(ishigami, 3, 16384, 1, Progress())
    for estimates, exact in (
        (found.first, [0.3139, 0.4424, 0]),
        (found.total, [0.5576, 0.4424, 0.2437]),
    ):
        assert estimates.value == pytest.approx(exact, abs=0.01)
        assert np.all((estimates.low < exact) & (exact < estimates.high))
        assert np.all(estimates.high - estimates.low < 0.06)


def test_a_seed_decides_the_result():
    first, again, other = (sobol(ishigami, 3, 64, seed, Progress()).total for seed in (5, 5, 6))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_prcc_is_the_correlation_of_rank_residuals():
    def function(shares, _effort):
        return np.exp(3 * shares[:, 0]) - 4 * shares[:, 1] + np.cos(40 * shares[:, 2])

    inputs = unit_samples(256, 3, 2)
    ranks, outcome = rankdata(inputs, axis=0), rankdata(function(inputs, None))
    found = prcc(function, 3, 256, 2, Progress()).prcc
    for k in range(3):
        others = np.column_stack([np.ones(256), np.delete(ranks, k, axis=1)])
        left = [v - others @ np.linalg.lstsq(others, v)[0] for v in (ranks[:, k], outcome)]
        assert found.value[k] == pytest.approx(np.corrcoef(left)[0, 1], abs=1e-8)
    assert (found.low[0] > 0.9, found.high[1] < -0.5, found.low[2] < 0 < found.high[2]) == (1, 1, 1)


@pytest.mark.parametrize("method", [prcc, sobol])
def test_failed_runs_are_counted_and_a_constant_is_refused(method):
    found = method(lambda s, _: np.where(s[:, 0] < 0.25, np.nan, s[:, 1]), 2, 64, 1, Progress())
    assert found.failed == found.runs / 4
    with pytest.raises(SolveError, match="the same all over"):
        method(lambda s, _: np.ones(len(s)), 2, 64, 1, Progress())


def test_elasticities_of_r0_match_its_formula():
    found = elasticities(read_scenario(""), ["beta", "Lambda", "phi", "mu", "rho"], Progress())[
        "r0"
    ]
    exact = [1, 0.05 / 0.065, -0.03 / 0.133, -0.05 / 0.065 - 0.05 / 0.133, 0]
    assert found == pytest.approx(exact, abs=2e-6)


def test_the_elasticity_of_the_peak_matches_kermack_and_mckendrick():
    edge = 0.1 / 0.003
    peak = 100 - edge - edge * np.log(94 / edge)
    found = elasticities(read_scenario(CLOSED), ["beta"], Progress())["peak"]
    assert found == pytest.approx([edge * np.log(94 / edge) / peak], abs=1e-5)


def test_the_elasticity_to_the_order_is_one_sided_at_1():
    at_one, near = (
        elasticities(read_scenario(f"operator=caputo&alpha={alpha}"), ["alpha"], Progress())["peak"]
        for alpha in (1, 0.998)
    )
    assert at_one == pytest.approx(near, rel=0.02)


def test_bands_of_a_monotone_outcome_are_the_runs_at_those_quantiles():
    span = Span("beta", 0.002, 0.004)
    bands = uncertainty_bands(read_scenario(f"{CLOSED}&days=40"), (span,), "S", 1024, 1, Progress())
    for quantile, curve in zip(QUANTILES, bands.quantiles, strict=True):
        beta = span.at(1 - quantile)
        exact = solve_ivp(
            lambda _, y, b=beta: [-b * y[0] * y[1], (b * y[0] - 0.1) * y[1]],
            (0, 40), [94, 6], t_eval=bands.times, rtol=1e-9,
        )  # fmt: skip
        assert curve == pytest.approx(exact.y[0], rel=3e-3)
