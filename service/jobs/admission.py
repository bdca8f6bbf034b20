"""Bounds the heavy jobs: a few run, more wait in order, and the rest are refused.

Slots and places are leases in the store, so those of a closed page or a killed process lapse.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from analysis.progress import Progress
from models.errors import TimeLimitError, UnavailableError
from service.logs import log
from service.settings import Settings
from service.storage.store import Store

SLOT_SECONDS = 15
PLACE_SECONDS = 4  # a waiting page asks again every second
HEARTBEAT_SECONDS = 0.3


class Admission:
    def __init__(self, settings: Settings) -> None:
        self.store, self.job_seconds = Store(settings), settings.job_seconds
        self.slots = [f"slot:{k}" for k in range(settings.jobs)]
        self.places = [f"place:{k}" for k in range(settings.queue)]

    def _slot_of(self, ticket: str) -> str | None:
        return next((slot for slot in self.slots if self.store.get(slot) == ticket), None)

    def _queue(self) -> list[tuple[float, str, str]]:
        """When each ticket came, the ticket and its place, oldest first."""
        entries = ((self.store.get(place), place) for place in self.places)
        return sorted((*entry, place) for entry, place in entries if entry)

    def admit(self, ticket: str, may_wait: bool = True) -> int:
        """0 if the ticket now holds a slot, or else its position in the queue."""
        if self._slot_of(ticket):
            return 0
        queue = self._queue()
        ahead = next((k for k, entry in enumerate(queue) if entry[1] == ticket), len(queue))
        free = [slot for slot in self.slots if self.store.get(slot) is None]
        if any(self.store.add(slot, ticket, SLOT_SECONDS) for slot in free[ahead:]):
            if ahead < len(queue):
                self.store.delete(queue[ahead][2])
            return 0
        if ahead < len(queue):
            self.store.touch(queue[ahead][2], PLACE_SECONDS)
        elif not may_wait or not any(
            self.store.add(place, (time.time(), ticket), PLACE_SECONDS) for place in self.places
        ):
            log.warning("A job was refused: the queue is full")
            raise UnavailableError(
                "The server's queue of long jobs is full; try again in a minute."
            )
        return ahead + 1

    def release(self, ticket: str) -> None:
        """Frees the ticket's slot or place. A job that loses its slot stops."""
        places = (place for _, holder, place in self._queue() if holder == ticket)
        for key in filter(None, (self._slot_of(ticket), *places)):
            self.store.delete(key)

    @contextmanager
    def running(self, ticket: str, show: Callable[[float], None]) -> Iterator[Progress]:
        """The progress of an admitted job, which ends at the time limit or on losing its slot."""
        slot = self._slot_of(ticket)
        if slot is None or not self.store.add(f"used:{ticket}", True, self.job_seconds):
            raise UnavailableError("The job lost its turn before it could start; try again.")
        deadline, share, over = time.monotonic() + self.job_seconds, 0.0, threading.Event()

        def beat() -> None:
            with suppress(UnavailableError):
                while not over.wait(HEARTBEAT_SECONDS) and self.store.get(slot) == ticket:
                    self.store.touch(slot, SLOT_SECONDS)
                    show(share)
            over.set()

        def report(done: float) -> None:
            nonlocal share
            share = done
            if over.is_set():
                raise UnavailableError("The job was stopped.")
            if time.monotonic() > deadline:
                raise TimeLimitError(
                    f"This was stopped at the limit of {self.job_seconds} seconds for one job; "
                    "ask for fewer cells, samples or starts, or a shorter horizon."
                )

        heart = threading.Thread(target=beat, daemon=True)
        heart.start()
        try:
            yield Progress(report)
        finally:
            over.set()
            heart.join()
            log.info("A job ended after %.1f s", time.monotonic() - deadline + self.job_seconds)
            with suppress(UnavailableError):
                self.release(ticket)
