"""The measures of misfit, each as residuals whose squares a search can minimise."""

import math

import numpy as np
from scipy.special import gammaln, xlogy

from solvers.arrays import Floats

SQUARES, LOG_SQUARES, POISSON, NEGATIVE_BINOMIAL = "squares", "log", "poisson", "negbin"
LOSSES = {
    SQUARES: "Least squares",
    LOG_SQUARES: "Log least squares",
    POISSON: "Overdispersed Poisson",
    NEGATIVE_BINOMIAL: "Negative binomial",
}
FIRST_DISPERSION = 10.0
LEAST_MEAN = 1e-9  # a count's mean must be above 0


def residuals(loss: str, data: Floats, means: Floats, dispersion: float) -> Floats:
    """One series' data less the model's means, which may have a row for each of several trials."""
    if loss == SQUARES:
        return np.asarray((data - means) / data.max())
    if loss == LOG_SQUARES:
        offset = min(1.0, data[data > 0].min())  # so that a count of 0 has a logarithm
        return np.log((data + offset) / (np.maximum(means, 0) + offset))
    means, k = np.maximum(means, LEAST_MEAN), dispersion
    excess = data - means
    deviance = xlogy(data, data / means)
    deviance -= excess if loss == POISSON else (data + k) * np.log1p(excess / (means + k))
    return np.asarray(np.sign(excess) * np.sqrt(2 * np.maximum(deviance, 0)))


def gaussian_misfit(errors: Floats) -> float:
    """−2 log-likelihood, with the errors' variance at its estimate."""
    # Errors below the solver's own say nothing about which model is better.
    variance = max(float(np.mean(errors**2)), 1e-12)
    return len(errors) * (math.log(2 * math.pi * variance) + 1)


def count_misfit(data: Floats, means: Floats, k: float) -> float:
    """−2 log-likelihood of counts whose variance is mean + mean² / k."""
    means = np.maximum(means, LEAST_MEAN)
    ways = gammaln(data + k) - gammaln(k) - gammaln(data + 1)
    return -2 * float(np.sum(ways - k * np.log1p(means / k) - data * np.log1p(k / means)))


def best_dispersion(data: Floats, means: Floats) -> float:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(lambda x: count_misfit(data, means, math.exp(x)), bounds=(-5, 14))
    return math.exp(found.x)
