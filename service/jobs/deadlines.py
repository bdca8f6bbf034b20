"""Deadlines for the computing inside a request. One thread keeps them all."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, partial

from solvers.arrays import Integers
from solvers.jit import is_compiling
from solvers.stopping import StoppedError, new_flag, watching

REQUEST_SECONDS = 0.5  # of one core's time
LOOK_EVERY = 0.025  # seconds
WALL_SECONDS_PER_CORE_SECOND = 4  # where a thread's own clock cannot be read

Clock = Callable[[], float]


class TooSlowError(Exception):
    """The work needs a background job. `awaited` tells one such piece of work from another."""

    def __init__(self, awaited: str = "") -> None:
        super().__init__(awaited)
        self.awaited = awaited


@dataclass(eq=False)
class _Deadline:
    clock: Clock
    seconds: float
    began: float
    flag: Integers = field(default_factory=new_flag)

    def look(self) -> None:
        if is_compiling():  # which a job could do no sooner
            self.began = self.clock()
        elif self.clock() - self.began > self.seconds:
            self.flag[0] = 1


@cache
def _kept_in(_process: int) -> set[_Deadline]:
    """By process, since a forked worker inherits no thread."""
    deadlines: set[_Deadline] = set()

    def keep() -> None:
        while True:
            time.sleep(LOOK_EVERY)
            for one in list(deadlines):
                with suppress(OSError):  # its thread has just ended
                    one.look()

    threading.Thread(target=keep, daemon=True).start()
    return deadlines


def _own_clock() -> Clock:
    """This thread's time on a core, so that a busy server does not make quick work look slow."""
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
    return lambda: time.monotonic() / WALL_SECONDS_PER_CORE_SECOND


@contextmanager
def deadline(seconds: float = REQUEST_SECONDS, clock: Clock | None = None) -> Iterator[None]:
    """Computing inside is stopped after this long, with TooSlowError."""
    clock = clock or _own_clock()
    one, kept = _Deadline(clock, seconds, clock()), _kept_in(os.getpid())
    kept.add(one)
    try:
        with watching(one.flag):
            yield
    except StoppedError:
        raise TooSlowError from None
    finally:
        kept.discard(one)
