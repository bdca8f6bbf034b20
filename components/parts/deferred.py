"""A part of a view that may need a background job, or may not apply."""

from collections.abc import Callable, Iterable

from components.page import Page
from components.widgets import ui
from components.widgets.ui import Child, Node, el
from models.errors import TimeLimitError, UnavailableError, UserError
from service.jobs.tasks import TooSlowError


def stand_in(page: Page, name: str, doing: str, obstacle: TooSlowError | UserError) -> Node:
    """The progress of the job that will bring a result, or the reason why there is none."""
    if isinstance(obstacle, TooSlowError):
        return el("Job", key=name, awaited=page.tasks.awaited, doing=doing)
    if isinstance(obstacle, TimeLimitError | UnavailableError):
        if page.tasks.progress:
            raise obstacle  # the job reports it
        page.tasks.shareable = False
    return el("Job", "", ui.notice(obstacle.message), key=name)


def deferred(page: Page, name: str, doing: str, draw: Callable[[], Iterable[Child]]) -> Node:
    """What `draw` returns. While a job runs, the page keeps what it last showed under `name`."""
    try:
        return el("Job", "", *draw(), key=name)
    except (TooSlowError, UserError) as obstacle:
        return stand_in(page, name, doing, obstacle)
