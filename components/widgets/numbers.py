"""Numbers for reading."""

import math


def number(value: float, digits: int = 4) -> str:
    """For reading: 17.99, 53,225 or 1.2e-07."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}".replace("-", "−")
    text = f"{value + 0.0:,.{digits}g}"
    return "−" + text[1:] if value < 0 else text


def told_apart(first: float, second: float, digits: int = 4) -> tuple[str, str]:
    """Two numbers, with more digits if they would otherwise read alike."""
    while digits < 9 and number(first, digits) == number(second, digits):
        digits += 1
    return number(first, digits), number(second, digits)
