"""Spreads work over the cores, with progress and a way to abandon it."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from solvers.arrays import Integers

Piece = TypeVar("Piece")
Result = TypeVar("Result")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
REPORT_EVERY = 0.05  # seconds


class AbandonedError(Exception):
    """Raised inside a piece of work whose result is no longer wanted."""


@dataclass(frozen=True)
class Progress:
    """`report` hears the share that is done, and abandons the work by raising."""

    report: Callable[[float], None] = lambda share: None
    threads: int = CORES
    # An array, so that compiled loops can watch it.
    stop: Integers = field(default_factory=lambda: np.zeros(1, dtype=np.int64))

    def part(self, first: float, last: float) -> "Progress":
        """For a stage that takes the whole from the share `first` to `last`."""
        return Progress(
            lambda share: self.report(first + share * (last - first)), self.threads, self.stop
        )

    def check(self) -> None:
        if self.stop[0]:
            raise AbandonedError

    def map(self, work: Callable[[Piece], Result], pieces: Sequence[Piece]) -> list[Result]:
        """The results in order. Threads run at once while `work` is in compiled code."""
        with ThreadPoolExecutor(self.threads) as pool:
            # The context carries NumPy's handling of overflow.
            futures = [pool.submit(copy_context().run, work, piece) for piece in pieces]
            try:
                while waiting := wait(futures, REPORT_EVERY).not_done:
                    self.report(1 - len(waiting) / len(futures))
            except BaseException:
                self.stop[0] = 1
                pool.shutdown(cancel_futures=True)
                raise
        self.report(1.0)
        return [future.result() for future in futures]
