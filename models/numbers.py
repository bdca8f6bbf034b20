"""Numbers as people type them, and as links spell them."""

import math
import re
from collections.abc import Collection
from functools import lru_cache

from models.errors import InputError
from models.limits import LARGEST_VALUE

MOST_LISTED = 50
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_AS_SPELT = re.compile(r"[0-9]{1,30}(\.[0-9]{1,30})?(e-?[0-9]{1,3})?")
_COMMA_COULD_GROUP = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


def quoted(text: str) -> str:
    """A user's text, cut to a length that fits in a message."""
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"


@lru_cache(maxsize=512)  # a page spells the same few dozen numbers on every move
def spell(value: float) -> str:
    """The shortest text that reads back as exactly this value, without a + for a link to lose."""
    digits, _, power = repr(float(value) + 0.0).removesuffix(".0").partition("e")
    return f"{digits}e{int(power)}" if power else digits


def _as_typed(text: str, field: str, name: str) -> float:
    """NaN if it is no number."""
    # A + in a link arrives as a space.
    cleaned = re.sub(r"(?<=[0-9.][eE]) (?=[0-9])", "+", text.strip().replace("−", "-"))
    if _COMMA_COULD_GROUP.fullmatch(cleaned):
        readings = f"{cleaned.replace(',', '')} or {cleaned.replace(',', '.')}"
        raise InputError(f"{name} is ambiguous as {quoted(text)}: write {readings}.", field)
    readable = len(cleaned) < 100 and _NUMBER.fullmatch(cleaned)
    return float(cleaned.replace(",", ".")) if readable else math.nan


def read_number(
    text: str, field: str, low: float = 0.0, high: float = LARGEST_VALUE, name: str = ""
) -> float:
    """Accepts 0.001, 5e-6 and 0,5. `name` is what the message calls the value, if not `field`."""
    name = name or field
    value = float(text) if _AS_SPELT.fullmatch(text) else _as_typed(text, field, name)
    if not low <= value <= high:
        bounds = " to ".join(spell(x) if abs(x) < 1e9 else f"{x:.0e}" for x in (low, high))
        bounds = bounds.replace("e+", "e")
        raise InputError(f"{name} must be a number from {bounds}, not {quoted(text)}.", field)
    return value + 0.0


def listed_keys(keys: Collection[str]) -> str:
    """For a message. Groups can make them hundreds."""
    more = f" and {len(keys) - MOST_LISTED} more" if len(keys) > MOST_LISTED else ""
    return ", ".join(list(keys)[:MOST_LISTED]) + more
