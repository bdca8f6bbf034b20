"""How a name is shown: `xi1` as ξ₁."""

import re
import unicodedata

_SPELT = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
_SMALL = dict(zip(_SPELT.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK = _SMALL | {name.capitalize(): letter.upper() for name, letter in _SMALL.items()}
# Papers use these beside the plain letters, for other things.
VARIANTS = {"vartheta": "ϑ", "varkappa": "ϰ", "varpi": "ϖ", "varrho": "ϱ", "varsigma": "ς"}
GREEK |= VARIANTS
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def symbol_for(name: str) -> str:
    digits = re.search(r"_?([0-9]+)$", name)
    stem, index = (name[: digits.start()], digits[1]) if digits else (name, "")
    first, joint, rest = stem.partition("_")
    return GREEK.get(first, first) + joint + rest + index.translate(_SUBSCRIPTS)


def name_parts(name: str) -> tuple[str, str, str]:
    """The stem, the subscript and the superscript: `beta_h`, `βₕ` and `S⁰` each have two."""
    above = "0" if name.endswith("⁰") else ""
    plain = re.sub(
        "[₀-ₜᵢ-ᵪ]", lambda m: unicodedata.normalize("NFKC", m[0]), name.removesuffix("⁰")
    )
    stem, joint, below = plain.partition("_")
    indexed = re.fullmatch(r"(\D+)(\d+)|([A-Z])([a-z])", plain)
    if indexed and not joint and plain not in GREEK:
        stem, below = filter(None, indexed.groups())
    return stem, GREEK.get(below, below), above


def apart_from_order(symbol: str) -> str:
    """α is the order's symbol, so a file's own alpha is drawn with a prime."""
    return "α′" if symbol.strip() == "α" else symbol
