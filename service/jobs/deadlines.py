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

# Of one core's time. A move in Explore takes 0.005 s.
REQUEST_SECONDS, CROWDED_SECONDS = 1.0, 0.1
# In a crowd the oldest request may go on, since a job would cost more than its finishing.
OLDEST_SECONDS = 0.15
CROWD = 5  # other requests that begin while one runs
# One that so many overtake is far slower than they are, on a worker with no time to spare.
THRONG, THRONGED_SECONDS = 12, 0.04
LOOK_EVERY = 0.025  # seconds
WALL_SECONDS_PER_CORE_SECOND = 4  # where a thread's own clock cannot be read

Clock = Callable[[], float]


class TooSlowError(Exception):
    """The work needs a background job. `awaited` tells one such piece of work from another."""

    def __init__(self, awaited: str = "", spent: float = 0.0) -> None:
        super().__init__(awaited)
        self.awaited, self.spent = awaited, spent


@dataclass(eq=False)
class _Deadline:
    clock: Clock
    seconds: float
    minds_the_crowd: bool
    began: float
    flag: Integers = field(default_factory=new_flag)
    overtaken_by: int = 0

    def look(self, is_oldest: bool) -> None:
        seconds = self.seconds
        if self.minds_the_crowd and self.overtaken_by >= CROWD:
            seconds = min(seconds, OLDEST_SECONDS if is_oldest else CROWDED_SECONDS)
        if self.minds_the_crowd and self.overtaken_by >= THRONG:
            seconds = min(seconds, THRONGED_SECONDS)
        if is_compiling():  # which a job could do no sooner
            self.began = self.clock()
        elif self.clock() - self.began > seconds:
            self.flag[0] = 1


@cache
def _kept_in(_process: int) -> set[_Deadline]:
    """By process, since a forked worker inherits no thread."""
    deadlines: set[_Deadline] = set()

    def keep() -> None:
        while True:
            time.sleep(LOOK_EVERY)
            oldest_first = sorted(deadlines.copy(), key=lambda one: -one.overtaken_by)
            for one in oldest_first:
                with suppress(OSError):  # its thread has just ended
                    one.look(is_oldest=one is oldest_first[0])

    threading.Thread(target=keep, daemon=True).start()
    return deadlines


def _own_clock() -> Clock:
    """This thread's time on a core, so that a busy server does not make quick work look slow."""
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
    return lambda: time.monotonic() / WALL_SECONDS_PER_CORE_SECOND


@contextmanager
def deadline(seconds: float = REQUEST_SECONDS, on_the_wall: bool = False) -> Iterator[None]:
    """Computing inside is stopped after this long, or sooner in a crowd, with TooSlowError.

    Work that is spread over other threads needs the clock `on_the_wall`.
    """
    clock = time.monotonic if on_the_wall else _own_clock()
    one, kept = _Deadline(clock, seconds, not on_the_wall, clock()), _kept_in(os.getpid())
    for other in list(kept):
        other.overtaken_by += 1
    kept.add(one)
    try:
        with watching(one.flag):
            yield
    except StoppedError:
        raise TooSlowError(spent=clock() - one.began) from None
    finally:
        kept.discard(one)
