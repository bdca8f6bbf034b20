"""Gives a page the means to compute with, for one request."""

from dataclasses import replace

from components.page.state import Page
from components.views.registry import SETTINGS
from service.jobs.tasks import Tasks
from service.storage.store import Store


def is_private(page: Page) -> bool:
    return any(setting.is_private(page[key]) for key, setting in SETTINGS.items())


def with_tasks(page: Page, store: Store, browser: str) -> Page:
    """The browser's secret reaches a view only if the link is private.

    The link alone decides that, before anything is drawn. A page that may be cached for everyone
    therefore cannot have seen an upload, whatever its view does.
    """
    return replace(page, tasks=Tasks(store, browser if is_private(page) else None))
