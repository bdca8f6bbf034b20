"""A page that passes its deadline is rendered whole by a job, which leaves it in the store."""

import math
import re
import threading
from contextlib import suppress

from cachetools import TTLCache

from components.page.state import LOOKS, Page
from components.shell.slots import Slots, awaiting_slots, render_slots
from components.views.registry import VIEWS
from models.errors import UnavailableError
from service.jobs.deadlines import REQUEST_SECONDS, TooSlowError, deadline
from service.storage.store import Store, code_version, digest

LIFETIME_SECONDS = 600
# For a browser whose last page was too slow, or one student's drag could fill the cores.
SECOND_TRY_SECONDS = 0.03
# A page that proved too slow is not tried again for this many times as long as its trial took.
RESPITE = 60
ASKED_AGAIN_SECONDS = 5
_TOO_SLOW = "too slow"
_LOOKS = re.compile(f"&({'|'.join(map(re.escape, LOOKS))})=[^&]*")


def page_key(page: Page, query: str) -> str:
    """`query` is the page's canonical link. A zoom changes nothing that the server draws."""
    drawn = _LOOKS.sub("", query)
    return f"page:{code_version()}:{digest(repr((page.tasks.owner, drawn)))}"


def _awaited_as(key: str) -> str:
    return key[-16:]


class SlowPages:
    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.Lock()
        self._slow_browsers: TTLCache[str, bool] = TTLCache(1000, ttl=5)

    def _known(self, page: Page, key: str) -> Slots | None:
        """What a job has rendered, or the slots that wait for it if the page has proved slow."""
        kept: Slots | str | None = None
        with suppress(UnavailableError):
            kept = self._store.get(key)
            if kept == _TOO_SLOW:  # a page in the queue asks every second, and needs no new trial
                self._store.touch(key, ASKED_AGAIN_SECONDS)
        return awaiting_slots(page, _awaited_as(key)) if isinstance(kept, str) else kept

    def render(self, page: Page, key: str, browser: str, is_move: bool) -> Slots:
        """The page's slots, or those that wait for its job."""
        browser = digest(browser)
        with self._lock:
            was_slow = browser in self._slow_browsers
        # After a quick page a slider's move is nearly always quick, so the store is not asked.
        known = self._known(page, key) if was_slow or not is_move else None
        if known:
            return known
        if was_slow:
            with self._lock:
                self._slow_browsers.pop(browser, None)
        try:
            with deadline(SECOND_TRY_SECONDS if was_slow else REQUEST_SECONDS):
                return render_slots(page)
        except TooSlowError as trial:
            with self._lock:
                self._slow_browsers[browser] = True
            with suppress(UnavailableError):
                if not self._store.add(key, _TOO_SLOW, math.ceil(RESPITE * trial.spent) or 1):
                    known = self._known(page, key)
            return known or awaiting_slots(page, _awaited_as(key))


def render_in_job(page: Page, key: str, awaited: str, store: Store) -> None:
    """Stores the whole page if that is awaited, and else the heavy results of its view."""
    kept = store.get(key)
    if isinstance(kept, dict):  # by a twin of this job
        return
    if kept == _TOO_SLOW or awaited == _awaited_as(key):
        store.set(key, render_slots(page), LIFETIME_SECONDS)
    else:
        VIEWS[page["view"]].render(page)
