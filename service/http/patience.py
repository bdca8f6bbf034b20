"""Routes have no progress bar, so slow work is done while the caller waits, at low priority."""

import secrets
import socket
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from contextvars import copy_context
from select import select
from typing import TypeVar

from flask import request

from analysis.progress import Progress
from models.errors import UnavailableError
from service.http.threads import ROUTE_CALLERS, SLOW_ROUTES_AT_ONCE
from service.jobs.admission import Admission
from service.jobs.deadlines import TooSlowError, deadline
from service.jobs.priority import yielding_thread
from service.jobs.running import HEARTBEAT_SECONDS, past_the_limit
from service.jobs.tasks import quickly
from service.logs import log
from service.storage.cache import shared
from solvers.stopping import new_flag, watching

Result = TypeVar("Result")

TRIAL_SECONDS = 0.03  # at the sliders' priority

_callers = threading.Semaphore(ROUTE_CALLERS)
_trials, _slow_routes = threading.Semaphore(1), threading.Semaphore(SLOW_ROUTES_AT_ONCE)


class CallerGoneError(UnavailableError):
    """Nobody is left to read the answer."""


@contextmanager
def _one_of(places: threading.Semaphore, patience: float) -> Iterator[None]:
    """Waits up to `patience` seconds for a place, and no longer than its caller does."""
    began = time.monotonic()
    while not places.acquire(timeout=min(patience, HEARTBEAT_SECONDS)):
        _require_the_caller()
        if time.monotonic() - began >= patience:
            message = "The server is busy with other slow requests; try again in a minute."
            raise UnavailableError(message)
    try:
        yield
    finally:
        places.release()


def _caller_has_left() -> bool:
    if has_left := request.environ.get("waitress.client_disconnected"):
        return bool(has_left())
    connection = request.environ.get("gunicorn.socket")
    if connection is None:
        return False
    try:
        is_readable = select([connection], [], [], 0)[0]
        return bool(is_readable) and connection.recv(1, socket.MSG_PEEK) == b""
    except ValueError:  # TLS, which cannot be peeked at, or too high a descriptor
        return False
    except OSError:
        return True


def _require_the_caller() -> None:
    if _caller_has_left():
        raise CallerGoneError("The request was stopped, because its caller had left.")


def _in_the_background(
    compute: Callable[[], Result], seconds: int, renew: Callable[[], None] = lambda: None
) -> Result:
    """Stops after `seconds`, or when the caller leaves. Until then `renew` is called often."""
    began = time.monotonic()
    with watching(new_flag()) as flag, yielding_thread() as pool:
        future = pool.submit(copy_context().run, compute)
        try:
            while wait([future], HEARTBEAT_SECONDS).not_done:
                _require_the_caller()
                if time.monotonic() - began > seconds:
                    raise past_the_limit(seconds)
                renew()
        finally:
            flag[0] = 1
            log.info("A slow route ended after %.1f s", time.monotonic() - began)
    return future.result()


def _while_awaited(key: str, compute: Callable[[], Result]) -> Result:
    """Callers share one computation. If the one who began it leaves, another begins it again."""
    with _one_of(_callers, patience=0):
        while True:
            try:
                return shared(key, compute)
            except CallerGoneError:
                _require_the_caller()


def as_a_job(key: str, compute: Callable[[Progress], Result], admission: Admission) -> Result:
    """For work that fills the cores: unless it is quick, it needs one of the jobs' slots."""

    def answer() -> Result:
        with suppress(TooSlowError):
            return quickly(compute)
        ticket = secrets.token_hex(16)
        admission.admit(ticket, may_wait=False)
        try:
            return _in_the_background(
                lambda: compute(Progress()), admission.job_seconds, lambda: admission.renew(ticket)
            )
        finally:
            admission.release(ticket)

    return _while_awaited(key, answer)


def patiently(key: str, compute: Callable[[], Result], seconds: int) -> Result:
    """On the spot if that is quick, and else in the background. One key is computed once."""

    def answer() -> Result:
        with suppress(TooSlowError), _one_of(_trials, seconds), deadline(TRIAL_SECONDS):
            return compute()
        with _one_of(_slow_routes, seconds):
            return _in_the_background(compute, seconds)

    return _while_awaited(key, answer)
