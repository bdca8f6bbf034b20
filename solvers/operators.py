"""The three operators in one integral form, y = y0 + c0 f + c1 I^q[f], and their stability."""

import math
from typing import NamedTuple

import numpy as np

from solvers.jit import Complexes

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


def is_stable(eigenvalues: Complexes, operator: str, alpha: float) -> bool:
    """Matignon's test on c1 λ / (1 − c0 λ). Zero eigenvalues decide nothing and are skipped."""
    c0, c1, q = integral_form(operator, alpha)
    for eigenvalue in eigenvalues.tolist():
        if eigenvalue == 0:
            continue
        # Past the pole at 1/c0 the test passes, but no solution stays near the equilibrium.
        if c0 * eigenvalue.real >= 1:
            return False
        mapped = c1 * eigenvalue / (1 - c0 * eigenvalue)
        if abs(math.atan2(mapped.imag, mapped.real)) <= q * math.pi / 2:
            return False
    return True


def critical_order(eigenvalues: Complexes, operator: str) -> float | None:
    """The largest α in (0, 1) at which the verdict changes, if there is one."""
    growing = eigenvalues[eigenvalues.real > 0]
    if growing.size == 0 or np.any(growing.imag == 0):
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
