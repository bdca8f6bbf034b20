"""How a name is shown: `xi1` as ξ₁."""

import re

_SPELT = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
_SMALL = dict(zip(_SPELT.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
_GREEK = _SMALL | {name.capitalize(): letter.upper() for name, letter in _SMALL.items()}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def symbol_for(name: str) -> str:
    digits = re.search(r"_?([0-9]+)$", name)
    stem, index = (name[: digits.start()], digits[1]) if digits else (name, "")
    first, joint, rest = stem.partition("_")
    return _GREEK.get(first, first) + joint + rest + index.translate(_SUBSCRIPTS)


def apart_from_order(symbol: str) -> str:
    """α is the order's symbol, so a file's own alpha is drawn with a prime."""
    return "α′" if symbol.strip() == "α" else symbol
