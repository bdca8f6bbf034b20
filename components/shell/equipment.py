"""Gives a page the means to compute with, for one request."""

from components.page.state import Page
from components.views.registry import SETTINGS
from service.jobs.tasks import Tasks
from service.storage.store import Store

_TESTS = {key: setting.is_private for key, setting in SETTINGS.items() if setting.is_private}


def tasks_for(page: Page, store: Store, browser: str) -> Tasks:
    """The browser's secret reaches a view only if the link is private.

    The link alone decides that, before anything is drawn. A page that may be cached for everyone
    therefore cannot have seen an upload, whatever its view does.
    """
    is_private = any(is_so(page[key]) for key, is_so in _TESTS.items())
    return Tasks(store, browser if is_private else None)
