"""Quick requests take turns within a process.

Threads that all compute hand the interpreter to one another at every NumPy call, and under a
class's load a worker then stood idle for a quarter of the time.
"""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from service.http.paths import CALLBACK
from service.http.threads import PAGES_AT_ONCE

LONGEST_TURN = 0.02  # seconds, after which the next one begins beside it


class Turns:
    def __init__(self) -> None:
        self._door = threading.Lock()  # held by the next in line
        self._room = threading.Semaphore(PAGES_AT_ONCE)
        self._last_turn, self._began = threading.Lock(), 0.0  # held until that turn is over

    @contextmanager
    def take(self) -> Iterator[None]:
        mine = threading.Lock()
        mine.acquire()
        with self._door:
            self._room.acquire()
            self._last_turn.acquire(timeout=max(0, self._began + LONGEST_TURN - time.monotonic()))
            self._last_turn, self._began = mine, time.monotonic()
        try:
            yield
        finally:
            self._room.release()
            mine.release()


def in_turns(application: WSGIApplication) -> WSGIApplication:
    turns = Turns()

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not environ.get("PATH_INFO", "").endswith(CALLBACK):
            return application(environ, start_response)
        with turns.take():
            return application(environ, start_response)

    return serve
