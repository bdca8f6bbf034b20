"""How work is stopped: another thread raises a flag, which every long compiled loop watches."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from solvers.arrays import Integers

Result = TypeVar("Result")

_flag: ContextVar[Integers | None] = ContextVar("flag", default=None)


class StoppedError(Exception):
    """Raised inside work whose flag is up. Only the code that set the flag up catches it."""


def new_flag() -> Integers:
    """An array, so that compiled code can read it. `flag[0] = 1` raises it."""
    return np.zeros(1, dtype=np.int64)


def current_flag() -> Integers:
    flag = _flag.get()
    return new_flag() if flag is None else flag


@contextmanager
def watching(flag: Integers) -> Iterator[Integers]:
    """All computing inside obeys this flag."""
    token = _flag.set(flag)
    try:
        yield flag
    finally:
        _flag.reset(token)


def run_stoppable(loop: Callable[..., Result], *arguments: Any) -> Result:
    """Calls a `compiled_long` function with the flag. What a stopped one returns is never seen."""
    flag = current_flag()
    result = loop(*arguments, flag)
    if flag[0]:
        raise StoppedError
    return result
