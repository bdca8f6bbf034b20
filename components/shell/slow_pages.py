"""A page that passes its deadline is rendered whole by a job, which leaves it in the store."""

import threading
from contextlib import suppress

from cachetools import TTLCache

from components.page.state import Page
from components.shell.slots import Slots, awaiting_slots, render_slots
from components.views.registry import VIEWS
from models.errors import UnavailableError
from service.jobs.deadlines import REQUEST_SECONDS, TooSlowError, deadline
from service.storage.store import Store, code_version, digest

LIFETIME_SECONDS = 600
# For a browser whose last page was too slow, or one student's drag could fill the cores.
SECOND_TRY_SECONDS = 0.03
_AWAITED = "awaited"


def page_key(page: Page, query: str) -> str:
    """`query` is the page's canonical link."""
    return f"page:{code_version()}:{digest(repr((page.tasks.owner, query)))}"


class SlowPages:
    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.Lock()
        self._slow_browsers: TTLCache[str, bool] = TTLCache(1000, ttl=5)

    def render(self, page: Page, key: str, browser: str) -> Slots:
        """The page's slots, or those that wait for its job."""
        kept: Slots | str | None = None
        with suppress(UnavailableError):
            kept = self._store.get(key)
        if kept is not None:
            return awaiting_slots(page, key[-16:]) if isinstance(kept, str) else kept
        with self._lock:
            was_slow = self._slow_browsers.pop(digest(browser), False)
        try:
            with deadline(SECOND_TRY_SECONDS if was_slow else REQUEST_SECONDS):
                return render_slots(page)
        except TooSlowError:
            with self._lock:
                self._slow_browsers[digest(browser)] = True
            with suppress(UnavailableError):
                self._store.add(key, _AWAITED, LIFETIME_SECONDS)
            return awaiting_slots(page, key[-16:])


def render_in_job(page: Page, key: str, store: Store) -> None:
    """Stores the whole page if that is awaited, and else the heavy results of its view."""
    kept = store.get(key)
    if kept == _AWAITED:
        store.set(key, render_slots(page), LIFETIME_SECONDS)
    elif kept is None:
        VIEWS[page["view"]].render(page)
