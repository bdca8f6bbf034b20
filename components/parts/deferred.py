"""A part of a view that may need a background job, or may not apply."""

from collections.abc import Callable, Iterable

from dash.development.base_component import Component

from components.page.state import Page
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Job
from models.errors import TimeLimitError, UnavailableError, UserError
from service.jobs.deadlines import TooSlowError


def stand_in(page: Page, name: str, doing: str, obstacle: TooSlowError | UserError) -> Component:
    """The progress of the job that will bring a result, or the reason why there is none."""
    if isinstance(obstacle, TooSlowError):
        return Job(name, awaited=obstacle.awaited, doing=doing)
    is_passing = isinstance(obstacle, TimeLimitError | UnavailableError)
    if is_passing and page.tasks.progress:
        raise obstacle  # the job reports it
    return Job(name, [blocks.notice(obstacle.message)], is_passing=is_passing)


def deferred(page: Page, name: str, doing: str, draw: Callable[[], Iterable[Child]]) -> Component:
    """What `draw` returns. While a job runs, the page keeps what it last showed under `name`."""
    try:
        return Job(name, list(draw()))
    except (TooSlowError, UserError) as obstacle:
        return stand_in(page, name, doing, obstacle)
