"""Caches whose entries keep a model alive, and one bound in bytes on all of them together."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, Generic, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")

MOST_BYTES = 48 * 2**20
# Measured on the largest models, with their programs and their typeset equations.
BYTES_A_CHARACTER, BYTES_AN_OPERATION = 300, 100
LONG_LINK, BYTES_A_LINK_CHARACTER = 10_000, 4

_clearers: list[Callable[[], None]] = []
_bytes_held = 0


def model_cache(maxsize: int) -> Callable[[Function], Function]:
    """As `lru_cache`, for a function that takes or returns a model or a scenario."""

    def decorate(function: Function) -> Function:
        cached = lru_cache(maxsize)(function)
        _clearers.append(cached.cache_clear)
        return cast(Function, cached)

    return decorate


class Handovers(Generic[Value]):
    """Values that are known before they are asked for, and are then asked for once."""

    def __init__(self, most: int) -> None:
        self._most, self._values = most, dict[str, Value]()
        _clearers.append(self._values.clear)

    def leave(self, key: str, value: Value) -> None:
        if len(self._values) >= self._most:
            self._values.clear()
        self._values[key] = value

    def take(self, key: str) -> Value | None:
        return self._values.pop(key, None)


def _make_room(size: int) -> None:
    """When the caches are full, all start afresh."""
    global _bytes_held
    _bytes_held += size
    if _bytes_held > MOST_BYTES:
        _bytes_held = size
        for clear in _clearers:
            clear()


def make_room_for(characters: int, operations: int) -> None:
    """For a model that has just been read."""
    _make_room(BYTES_A_CHARACTER * characters + BYTES_AN_OPERATION * operations)


def make_room_for_link(query: str) -> None:
    """Its parts are keys of caches. Short ones are bounded well enough by their count."""
    if len(query) > LONG_LINK:
        _make_room(BYTES_A_LINK_CHARACTER * len(query))
