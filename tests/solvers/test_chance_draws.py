"""Random numbers against SciPy's laws, and quantiles against NumPy's."""

import numpy as np
import pytest
from scipy import stats

from solvers.chance.draws import ENDLESS, binomial, counters, minus_log, uniform
from solvers.chance.quantiles import Quantiles

SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)


@pytest.mark.parametrize(
    ("trials", "chance"),
    [(1, 0.3), (30, 0.2), (30, 0.9), (25, 0.45), (400, 0.7), (1e15, 0.5), (1e15, 2e-14)]
    + [(ENDLESS, mean / ENDLESS) for mean in (0.05, 9.9, 10.1, 300, 1e12)],
)
def test_counts_follow_their_law(trials, chance):
    stream, size = counters(1, 0, 1), 40_000
    drawn = np.array([binomial(stream, float(trials), chance) for _ in range(size)])
    mean = trials * chance
    law = stats.poisson(mean) if trials > 1e9 else stats.binom(trials, chance)
    if mean > 1e9:
        law = stats.norm(mean, np.sqrt(mean * (1 - chance)))
    edges = np.unique(law.ppf([0.002, *np.linspace(0.02, 0.98, 25), 0.998]))
    edges = edges[law.sf(edges) > 1e-4]
    seen = np.bincount(np.searchsorted(edges, drawn), minlength=edges.size + 1)
    assert stats.chisquare(seen, size * np.diff([0, *law.cdf(edges), 1])).pvalue > 1e-3


def test_the_logarithm_is_that_of_numpy():
    shares = np.append(np.geomspace(2.0**-53, 0.9, 999), 1 - np.geomspace(2.0**-53, 0.6, 999))
    assert list(map(minus_log, shares)) == pytest.approx(-np.log(shares), rel=1e-14, abs=0)


def test_neighbouring_runs_and_seeds_are_unrelated():
    first, second = (
        np.array([uniform(stream) for stream in counters(seed, 0, 20_000)[:, None]])
        for seed in (1, 2)
    )
    assert stats.kstest(first, "uniform").pvalue > 1e-3
    assert stats.pearsonr(first[1:], first[:-1]).pvalue > 1e-3
    assert stats.pearsonr(first, second).pvalue > 1e-3


def test_quantiles_need_only_the_first_runs():
    random = np.random.default_rng(1)
    few, many = random.poisson(3, 30_000), random.normal(1e9, 1e4, 30_000).round()
    values = np.array([few, many, many * (random.random(30_000) > 0.4)])
    quantiles = Quantiles(values[:, :1000].copy())
    exact = np.quantile(values[:, :1000], SHARES, axis=1, method="inverted_cdf")
    assert quantiles.at(SHARES).tolist() == exact.tolist()
    for piece in np.split(values[:, 1000:], 29, axis=1):
        quantiles.add(piece.copy())
    for share, found in zip(SHARES, quantiles.at(SHARES), strict=True):
        assert found[0] == np.quantile(few, share, method="inverted_cdf")
        assert ((values <= found[:, None]).mean(axis=1) >= share).all()
        assert ((values < found[:, None]).mean(axis=1) < share + 0.005).all()
