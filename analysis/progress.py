"""Spreads work over the cores, with progress and a way to abandon it."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import dataclass
from typing import TypeVar

from analysis.cores import usable_cores, use_all_cores
from solvers.stopping import StoppedError, current_flag, watching

Piece = TypeVar("Piece")
Result = TypeVar("Result")

CORES = usable_cores()
REPORT_EVERY = 0.05  # seconds


@dataclass(frozen=True)
class Progress:
    """`report` hears the share that is done, and abandons the work by raising."""

    report: Callable[[float], None] = lambda share: None
    threads: int = CORES

    def part(self, first: float, last: float) -> "Progress":
        """For a stage that takes the whole from the share `first` to `last`."""
        return Progress(lambda share: self.report(first + share * (last - first)), self.threads)

    def map(self, work: Callable[[Piece], Result], pieces: Sequence[Piece]) -> list[Result]:
        """The results in order. Threads run at once while `work` is in compiled code."""
        pool = ThreadPoolExecutor(self.threads, initializer=use_all_cores)
        with watching(current_flag()) as flag, pool:
            # The context carries the flag, and NumPy's handling of overflow.
            futures = [pool.submit(copy_context().run, work, piece) for piece in pieces]
            try:
                while (waiting := wait(futures, REPORT_EVERY).not_done) and not flag[0]:
                    self.report(1 - len(waiting) / len(futures))
                if waiting:
                    raise StoppedError
            except BaseException:
                flag[0] = 1
                pool.shutdown(cancel_futures=True)
                raise
        self.report(1.0)
        return [future.result() for future in futures]
