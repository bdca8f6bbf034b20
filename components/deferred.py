"""A part of a view that may need a background job, or may not apply."""

from collections.abc import Callable, Iterable

from components import ui
from components.page import Page
from components.ui import Child, Node, el
from models.errors import TimeLimitError, UnavailableError, UserError
from service.tasks import TooSlowError


def deferred(page: Page, name: str, doing: str, draw: Callable[[], Iterable[Child]]) -> Node:
    """What `draw` returns; or the progress of its job; or the reason why it has nothing to show.

    While a job runs, the page keeps what it last showed under this `name`.
    """
    try:
        return el("Job", "", *draw(), key=name)
    except TooSlowError:
        return el("Job", key=name, awaited=page.tasks.awaited, doing=doing)
    except UserError as error:
        if isinstance(error, TimeLimitError | UnavailableError):
            if page.tasks.effort:
                raise  # the job reports it
            page.tasks.shareable = False
        return el("Job", "", ui.notice(error.message), key=name)
