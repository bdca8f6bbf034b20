"""The three operators in one integral form, y = y0 + c0 f + c1 I^q[f], and their stability."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats

OPERATORS = {"caputo": "Caputo", "abc": "Atangana–Baleanu", "cf": "Caputo–Fabrizio"}


class IntegralForm(NamedTuple):
    c0: float
    c1: float
    q: float


def integral_form(operator: str, alpha: float) -> IntegralForm:
    alpha = float(alpha)
    if operator == "caputo":
        return IntegralForm(0.0, 1.0, alpha)
    if operator == "abc":
        normalisation = 1 - alpha + alpha / math.gamma(alpha)
        return IntegralForm((1 - alpha) / normalisation, alpha / normalisation, alpha)
    if operator == "cf":
        return IntegralForm(1 - alpha, alpha, 1.0)
    raise ValueError(f"unknown operator {operator!r}")


def integral_forms(operator: str, orders: Floats) -> Floats:
    """With a last axis for c0, c1 and q."""
    listed = orders.ravel().tolist()
    by_order = {order: integral_form(operator, order) for order in set(listed)}
    return np.array([by_order[order] for order in listed]).reshape(*orders.shape, 3)


def count_unstable(eigenvalues: Complexes, operator: str, alpha: float) -> int:
    """Matignon's test on c1 λ / (1 − c0 λ). Zero eigenvalues decide nothing and are skipped."""
    c0, c1, q = integral_form(operator, alpha)
    count = 0
    for eigenvalue in eigenvalues.tolist():
        # Past the pole at 1/c0 the test passes, but no solution stays near the equilibrium.
        if c0 * eigenvalue.real >= 1:
            count += 1
        elif eigenvalue != 0:
            mapped = c1 * eigenvalue / (1 - c0 * eigenvalue)
            count += abs(math.atan2(mapped.imag, mapped.real)) <= q * math.pi / 2
    return count


def is_stable(eigenvalues: Complexes, operator: str, alpha: float) -> bool:
    return count_unstable(eigenvalues, operator, alpha) == 0


def unstable_outline(operator: str, alpha: float, reach: float) -> Complexes:
    """The edge of the unstable region, as a polygon that is exact within `reach` of the origin."""
    c0, c1, q = integral_form(operator, alpha)
    ray = np.geomspace(1e-4, 1e4, 161) * (reach / 10) * np.exp(0.5j * math.pi * q)
    upper = ray / (c1 + c0 * ray)
    far = 1e3 * reach
    if c0 > 0:
        # The arc ends at the pole, from which all to the right is unstable.
        upper = np.append(upper, [1 / c0, 1 / c0 + far * 1j, 1 / c0 + far * (1 + 1j)])
    else:
        upper = np.append(upper, far + upper[-1].imag * 1j)
    return np.concatenate([[0], upper, upper[::-1].conj(), [0]])


def critical_order(eigenvalues: Complexes, operator: str) -> float | None:
    """The largest α in (0, 1) at which the verdict changes, if there is one."""
    growing = [value for value in eigenvalues.tolist() if value.real > 0]
    if not growing or any(value.imag == 0 for value in growing):
        return None
    high = 1.0
    for low in [*np.linspace(0.99, 0.01, 99).tolist(), 1e-9]:
        if is_stable(eigenvalues, operator, low):
            break
        high = low
    else:
        return None
    while high - low > 1e-13:
        middle = (low + high) / 2
        low, high = (middle, high) if is_stable(eigenvalues, operator, middle) else (low, middle)
    return low
