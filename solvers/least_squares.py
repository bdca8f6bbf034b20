"""Bounded least squares: Levenberg–Marquardt with Transtrum and Sethna's geodesic acceleration.

Epidemic fits lie in long curved valleys, along which steps that ignore the bend only creep.
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats

DIFFERENCE = 1e-6  # the step of the Jacobian
PROBE = 0.1  # the share of a step at which its bend is measured
LONGEST_STEP = 2.0  # in any one unknown
MOST_REJECTIONS = 50


def minimise(
    residuals: Callable[[Floats], Floats], start: Floats, low: Floats, high: Floats,
    small_gain: float, most_steps: int,
) -> tuple[Floats, bool] | None:  # fmt: skip
    """The best point and whether the search came to rest; None if the start has no value.

    `residuals` takes a row for each point, and gives NaN where it has no value. The unknowns
    should be of similar scale. The search rests once three steps in a row have each lowered
    the sum of squares by less than the share `small_gain`.
    """
    x, errors = start, residuals(start[None])[0]
    cost, damping, quiet = errors @ errors, np.nan, 0
    if not cost < 1e200:
        return None
    for _ in range(most_steps):
        nudges = np.where(x + DIFFERENCE > high, -DIFFERENCE, DIFFERENCE)
        jacobian = (residuals(x + np.diag(nudges)) - errors).T / nudges
        jacobian[~np.isfinite(jacobian)] = 0
        slope = errors @ jacobian
        jacobian[:, ((x <= low) & (slope > 0)) | ((x >= high) & (slope < 0))] = 0
        curvatures, directions = np.linalg.eigh(jacobian.T @ jacobian)
        if not curvatures[-1] > 0:
            return x, True
        damping = 1e-4 * curvatures[-1] if np.isnan(damping) else damping
        for _ in range(MOST_REJECTIONS):
            inverse = (directions / (curvatures.clip(0) + damping)) @ directions.T
            step = (x - inverse @ (errors @ jacobian)).clip(low, high) - x
            if np.abs(step).max() < 1e-9:
                return x, True
            if np.abs(step).max() <= LONGEST_STEP:
                probed = residuals((x + PROBE * step)[None])[0]
                bend = inverse @ (((probed - errors) / PROBE - jacobian @ step) / PROBE @ jacobian)
                # A large bend is no guide, and that of a tiny step is only noise.
                follows = np.linalg.norm(bend) < 0.75 * np.linalg.norm(step)
                if follows or np.abs(step).max() < 0.1:
                    trial = (x + step - (bend if follows else 0)).clip(low, high)
                    tried = residuals(trial[None])[0]
                    if tried @ tried < cost:
                        break
            damping *= 2
        else:
            return x, True
        quiet = quiet + 1 if tried @ tried > (1 - small_gain) * cost else 0
        x, errors, cost = trial, tried, tried @ tried
        damping = max(damping / 3, 1e-14 * curvatures[-1])
        if quiet == 3:
            return x, True
    return x, False
