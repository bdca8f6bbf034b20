"""Work that may be heavy: done on the spot if it proves quick, and otherwise left to a job."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from analysis.progress import Progress
from models.errors import TimeLimitError, UnavailableError, UserError
from service.jobs.deadlines import TooSlowError, deadline
from service.storage.store import Store, code_version, digest
from service.storage.uploads import Upload, find_upload

Result = TypeVar("Result")

QUICK_SECONDS = 1.0
TRIAL_SECONDS = 0.15  # after this, the pace so far decides
WORTH_KEEPING_SECONDS = 0.015
RESULT_SECONDS = 3600
SLOW_SECONDS = 300

# One batch fills the cores, so a second at the same time would only hold up the sliders.
_on_the_spot = threading.Semaphore(1)
# Few may wait for it, so that the server always has threads left for the sliders.
_in_line = threading.Semaphore(3)


class BusyError(TooSlowError):
    """It might be quick, but other work has the cores."""


@contextmanager
def _holding(semaphore: threading.Semaphore, patience: float) -> Iterator[None]:
    if not semaphore.acquire(timeout=patience):
        raise BusyError
    try:
        yield
    finally:
        semaphore.release()


def quickly(compute: Callable[[Progress], Result]) -> Result:
    """The result, or TooSlowError as soon as it is clear that it will take over a second."""

    def report(share: float) -> None:
        spent = time.monotonic() - began
        if share < 1 and spent > TRIAL_SECONDS and spent > QUICK_SECONDS * share:
            raise TooSlowError

    with _holding(_in_line, 0), _holding(_on_the_spot, QUICK_SECONDS / 2):
        began = time.monotonic()
        with deadline(QUICK_SECONDS, on_the_wall=True):
            return compute(Progress(report))


@dataclass(frozen=True)
class Tasks:
    """How one request gets its heavy results."""

    store: Store | None = None  # without one, all is computed on the spot, however slow
    # The secret of the browser that asks, if its link is private. Only then can uploads be
    # reached, and then every result is stored under it.
    owner: str | None = None
    progress: Progress | None = None  # that of the job, inside one

    def upload(self, handle: str) -> Upload:
        return find_upload(self.store if self.owner else None, self.owner or "", handle)

    def result(self, key: str, compute: Callable[[Progress], Result], slow: bool = False) -> Result:
        """`key` says all that decides the result. Raises TooSlowError where a job is needed."""
        if self.store is None:
            return compute(Progress())
        key, kept = f"result:{code_version()}:{digest(repr((self.owner, key)))}", None
        with suppress(UnavailableError):
            kept = self.store.get(key)
            slow = slow or (kept is None and self.store.get(f"slow:{key}"))
        if kept is None:
            began = time.monotonic()
            kept = self._attempt(key, compute, slow)
            if self.progress:
                self.store.set(key, kept, RESULT_SECONDS)
            elif time.monotonic() - began > WORTH_KEEPING_SECONDS:
                with suppress(UnavailableError):
                    self.store.set(key, kept, RESULT_SECONDS)
        if isinstance(kept, UserError):
            raise kept
        result: Result = kept
        return result

    def _attempt(self, key: str, compute: Callable[[Progress], Any], slow: bool) -> Any:
        """A refusal that will not change is a result too, which a job has to hand over."""
        try:
            if self.progress:
                return compute(self.progress)
            if slow:
                raise TooSlowError
            return quickly(compute)
        except TooSlowError as error:
            if self.store and not slow and not isinstance(error, BusyError):
                # The rest of a class that opens this link is spared the trial.
                with suppress(UnavailableError):
                    self.store.set(f"slow:{key}", True, SLOW_SECONDS)
            raise TooSlowError(key[-16:]) from None
        except (TimeLimitError, UnavailableError):
            raise
        except UserError as error:
            return error
