"""The components of the frame, which stay while the views come and go."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from components.widgets.base import Child, Widget


@dataclass(eq=False, kw_only=True)
class Session(Widget):
    """Holds the link for everything inside it, and keeps one request at a time in flight."""

    id: str
    children: Sequence[Child]
    editKinds: list[dict[str, Any]]
    # The inputs and outputs of the callbacks.
    request: Any = None
    reply: Any = None
    job: Any = None
    progress: Any = None
    outcome: Any = None
    cancel: Any = None


@dataclass(eq=False)
class Slot(Widget):
    """Draws what the last reply had under this name."""

    name: str


@dataclass(eq=False)
class ViewSlot(Widget):
    """The slot of the open view, dimmed while the scenario cannot be shown."""


@dataclass(eq=False)
class Notices(Widget):
    """What was left out of a link or refused, and whether the server is away."""


@dataclass(eq=False)
class HistoryButtons(Widget):
    """Undo and Redo, which also answer to the usual keys."""


@dataclass(eq=False)
class ThemeButton(Widget):
    """Switches between light and dark."""


@dataclass(eq=False)
class ModeExit(Widget):
    """The way from a presentation or an embedded page to the full one."""


@dataclass(eq=False)
class ShareMenu(Widget):
    """The menu, and the button that copies the link."""


@dataclass(eq=False)
class TourOffer(Widget):
    """The tour, which a first visit is offered."""
