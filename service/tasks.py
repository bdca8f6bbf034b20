"""Work that may be heavy: done on the spot if it proves quick, and otherwise left to a job."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from analysis.parallel import Effort
from models.errors import TimeLimitError, UnavailableError, UserError
from service.store import Store, code_version, digest

Result = TypeVar("Result")

QUICK_SECONDS = 1.0
TRIAL_SECONDS = 0.15  # after this, the pace so far decides
WORTH_KEEPING_SECONDS = 0.015
RESULT_SECONDS = 3600

# One batch fills the cores, so a second at the same time would only hold up the sliders.
_on_the_spot = threading.Lock()


class TooSlowError(Exception):
    """The work needs a background job."""


def quickly(compute: Callable[[Effort], Result]) -> Result:
    """The result, or TooSlowError as soon as it is clear that it will take over a second."""

    def report(share: float) -> None:
        spent = time.monotonic() - began
        if share < 1 and spent > TRIAL_SECONDS and spent > QUICK_SECONDS * share:
            raise TooSlowError

    if not _on_the_spot.acquire(timeout=QUICK_SECONDS / 2):
        raise TooSlowError
    try:
        began = time.monotonic()
        return compute(Effort(report))
    finally:
        _on_the_spot.release()


@dataclass
class Tasks:
    """How one request gets its heavy results."""

    store: Store | None = None  # without one, all is computed on the spot, however slow
    browser: str = ""  # the secret of the browser that asks
    effort: Effort | None = None  # that of the job, inside one
    shareable: bool = True  # whether what was rendered may be cached for everyone
    awaited: str = ""  # the result that a job has yet to compute

    def result(self, key: str, compute: Callable[[Effort], Result], slow: bool = False) -> Result:
        """`key` says all that decides the result. Raises TooSlowError where a job is needed."""
        if self.store is None:
            return compute(Effort())
        key, kept = f"result:{code_version()}:{digest(key)}", None
        with suppress(UnavailableError):
            kept = self.store.get(key)
        if kept is None:
            began = time.monotonic()
            kept = self._attempt(key, compute, slow)
            if self.effort:
                self.store.set(key, kept, RESULT_SECONDS)
            elif time.monotonic() - began > WORTH_KEEPING_SECONDS:
                with suppress(UnavailableError):
                    self.store.set(key, kept, RESULT_SECONDS)
        if isinstance(kept, UserError):
            raise kept
        result: Result = kept
        return result

    def _attempt(self, key: str, compute: Callable[[Effort], Any], slow: bool) -> Any:
        """A refusal that will not change is a result too, which a job has to hand over."""
        try:
            if self.effort:
                return compute(self.effort)
            if slow:
                raise TooSlowError
            return quickly(compute)
        except TooSlowError:
            self.shareable, self.awaited = False, key[-16:]
            raise
        except (TimeLimitError, UnavailableError):
            raise
        except UserError as error:
            return error
