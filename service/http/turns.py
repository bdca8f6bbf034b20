"""Quick requests take turns within a process.

Threads that all compute hand the interpreter to one another at every NumPy call, and under a
class's load a worker then stood idle for a quarter of the time.
"""

import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from service.http.paths import CALLBACK

LONGEST_TURN = 0.02  # seconds, after which the next one begins beside it


class Turns:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._line: deque[threading.Event] = deque()  # the first has the turn
        self._began = 0.0

    def _pass_on(self) -> None:
        self._line.popleft()
        self._began = time.monotonic()
        if self._line:
            self._line[0].set()

    @contextmanager
    def take(self) -> Iterator[None]:
        mine = threading.Event()
        with self._lock:
            self._line.append(mine)
            if len(self._line) == 1:
                self._began = time.monotonic()
                mine.set()
        while not mine.wait(LONGEST_TURN):
            with self._lock:
                if not mine.is_set() and time.monotonic() - self._began > LONGEST_TURN:
                    self._pass_on()
        try:
            yield
        finally:
            with self._lock:
                if self._line and self._line[0] is mine:
                    self._pass_on()


def in_turns(application: WSGIApplication) -> WSGIApplication:
    turns = Turns()

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not environ.get("PATH_INFO", "").endswith(CALLBACK):
            return application(environ, start_response)
        with turns.take():
            return application(environ, start_response)

    return serve
