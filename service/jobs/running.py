"""An admitted job while it runs. It stops at the time limit, or when nobody waits for it."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from analysis.progress import Progress
from models.errors import TimeLimitError, UnavailableError, UserError
from service.jobs.admission import Admission
from service.logs import log
from service.storage.store import Store
from solvers.stopping import StoppedError, new_flag, watching

HEARTBEAT_SECONDS = 0.3
PULSE_SECONDS = 5  # without a beat, after which a job counts as dead
GRACE_SECONDS = 2  # from the order to stop until the process is ended
LAST_WORD_SECONDS = 600


def past_the_limit(seconds: int) -> TimeLimitError:
    return TimeLimitError(
        f"This was stopped at the limit of {seconds} seconds for one job; "
        "ask for less, such as a shorter horizon or a coarser result."
    )


def trouble_with(store: Store, ticket: str) -> str:
    """Why a job that has started will bring no answer, if that is so."""
    has_started = store.get(f"used:{ticket}")
    pulse: str | None = store.get(f"pulse:{ticket}")
    if has_started and pulse is None:
        log.warning("A job has stopped answering: its process was killed, or has crashed")
        return "The job has stopped answering. Your settings are kept."
    return pulse or ""


class _Heart(threading.Thread):
    def __init__(
        self, admission: Admission, ticket: str, show: Callable[[float], None], owns_process: bool
    ) -> None:
        super().__init__(daemon=True)
        self.admission, self.store, self.ticket = admission, admission.store, ticket
        self.show, self.owns_process = show, owns_process
        self.began, self.share, self.claim = time.monotonic(), 0.0, ""
        self.flag, self.over = new_flag(), threading.Event()
        self.reason: UserError = UnavailableError("The job was stopped.")

    def _beat(self) -> None:
        if time.monotonic() - self.began > self.admission.job_seconds:
            raise past_the_limit(self.admission.job_seconds)
        if self.admission.slot_of(self.ticket) is None:
            raise UnavailableError(
                "The job was stopped, because its page had left or lost touch with the server."
            )
        self.store.set(f"pulse:{self.ticket}", "", PULSE_SECONDS)
        if self.claim:
            self.store.touch(self.claim, PULSE_SECONDS)
        self.show(self.share)

    def run(self) -> None:
        try:
            while not self.over.wait(HEARTBEAT_SECONDS):
                self._beat()
        except UserError as error:
            self.reason, self.flag[0] = error, 1
        # Not all work watches the flag: reading a file does not.
        if self.owns_process and not self.over.wait(GRACE_SECONDS):
            self.sign_off(self.reason.message)
            os._exit(1)

    def report(self, share: float) -> None:
        self.share = share
        if self.flag[0]:
            raise StoppedError

    def wait_for_twin(self, work: str) -> None:
        """Another job that does the same work will leave its results in the store."""
        claim = f"working:{work}"
        while not self.store.add(claim, self.ticket, PULSE_SECONDS):
            if not self.admission.slot_of(self.store.get(claim) or ""):  # it was cancelled
                self.store.delete(claim)
            self.report(0.0)
            time.sleep(HEARTBEAT_SECONDS)
        self.claim = claim

    def sign_off(self, trouble: str) -> None:
        log.info("A job ended after %.1f s. %s", time.monotonic() - self.began, trouble)
        with suppress(UnavailableError):
            self.store.set(f"pulse:{self.ticket}", trouble, LAST_WORD_SECONDS)
            if self.claim:
                self.store.delete(self.claim)
            self.admission.release(self.ticket)


@contextmanager
def running(
    admission: Admission, ticket: str, work: str, show: Callable[[float], None],
    owns_process: bool = False,
) -> Iterator[Progress]:  # fmt: skip
    """`work` names what is computed. A job that owns its process ends it if it cannot stop."""
    store = admission.store
    if admission.slot_of(ticket):
        store.add(f"pulse:{ticket}", "", PULSE_SECONDS)
    lifetime = admission.job_seconds + PULSE_SECONDS + GRACE_SECONDS
    if not admission.slot_of(ticket) or not store.add(f"used:{ticket}", True, lifetime):
        raise UnavailableError("The server lost track of the job before it began; try again.")
    heart = _Heart(admission, ticket, show, owns_process)
    heart.start()
    trouble = ""
    try:
        with watching(heart.flag):
            heart.wait_for_twin(work)
            yield Progress(heart.report)
    except StoppedError:
        trouble = heart.reason.message
        raise heart.reason from None
    finally:
        heart.over.set()
        heart.join()
        heart.sign_off(trouble)
