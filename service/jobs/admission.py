"""Bounds the heavy jobs: a few run, more wait in order, and the rest are refused.

Slots and places are leases in the store, so those of a closed page or a killed process lapse.
"""

import time

from models.errors import UnavailableError
from service.logs import log
from service.settings import Settings
from service.storage.store import Store

# Whoever waits renews the lease about every second.
SLOT_SECONDS = 7
PLACE_SECONDS = 4


class Admission:
    def __init__(self, settings: Settings) -> None:
        self.store, self.job_seconds = Store(settings), settings.job_seconds
        self.slots = [f"slot:{k}" for k in range(settings.jobs)]
        self.places = [f"place:{k}" for k in range(settings.queue)]

    def slot_of(self, ticket: str) -> str | None:
        return next((slot for slot in self.slots if self.store.get(slot) == ticket), None)

    def _queue(self) -> list[tuple[float, str, str]]:
        """When each ticket came, the ticket and its place, oldest first."""
        entries = ((self.store.get(place), place) for place in self.places)
        return sorted((*entry, place) for entry, place in entries if entry)

    def admit(self, ticket: str, may_wait: bool = True) -> int:
        """0 if the ticket now holds a slot, or else its position in the queue."""
        if self.slot_of(ticket):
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
        for key in filter(None, (self.slot_of(ticket), *places)):
            self.store.delete(key)

    def renew(self, ticket: str) -> None:
        """Says that somebody still waits for this ticket's job."""
        if slot := self.slot_of(ticket):
            self.store.touch(slot, SLOT_SECONDS)
