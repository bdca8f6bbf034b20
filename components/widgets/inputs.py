"""Native controls. Each edits the link key `name`, and shows the reason if the edit is refused."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from components.widgets.base import Child, Widget

Edits = Mapping[str, str | None]  # by link key; None puts a key back to its default


@dataclass(eq=False)
class Slider(Widget):
    """With a box for the number, which also takes values off the scale, and a reset to `usual`."""

    name: str
    label: str
    _: KW_ONLY
    symbol: str
    value: str
    usual: str
    low: float
    high: float
    log: bool = False
    whole: bool = False  # it stops at whole numbers only
    help: str = ""
    tag: str = ""  # a word or two of caution
    meaning: str = ""  # of its value, in everyday words
    ends: Sequence[str] | None = None  # what its left and its right end stand for
    key: str | None = None  # React's: when it changes, the slider starts afresh


@dataclass(eq=False)
class TextBox(Widget):
    """Sent after a pause in typing, on Enter, or on leaving it."""

    drawn_by = "Field"

    name: str
    label: str
    value: str
    help: str = ""
    example: str = ""  # shown while it is empty

    def props(self) -> dict[str, Any]:
        return vars(self) | {"key": self.name}


@dataclass(eq=False)
class FormulaBox(Widget):
    """Sent as one types. A refusal that has a position is marked in the text."""

    drawn_by = "Formula"

    name: str
    label: str
    value: str
    rows: int = 1

    def props(self) -> dict[str, Any]:
        return vars(self) | {"key": self.name}


@dataclass(eq=False)
class Select(Widget):
    """A drop-down list. `options` maps values to labels."""

    name: str
    label: str
    value: str
    options: Mapping[str, str]

    def props(self) -> dict[str, Any]:
        return vars(self) | {"options": list(self.options.items())}


@dataclass(eq=False)
class Checkbox(Widget):
    """For a link key that is declared with `switch`."""

    drawn_by = "Check"

    name: str
    label: str
    checked: bool


@dataclass(eq=False)
class Button(Widget):
    """Makes these edits when pressed."""

    drawn_by = "Action"

    children: Child | list[Child]
    edits: Edits
    _: KW_ONLY
    disabled: bool | None = None
    title: str | None = None
    id: str | None = None
    className: str | None = None
    aria_label: str | None = None
    aria_pressed: bool | None = None
    aria_current: str | None = None

    def props(self) -> dict[str, Any]:
        return {name.replace("aria_", "aria-"): value for name, value in super().props().items()}


@dataclass(eq=False)
class Tile(Widget):
    """A button with a small picture. A curve is a colour, and a byte a point in base64."""

    label: str
    edits: Edits
    curves: Sequence[tuple[str, str]]
    scale: str  # in words
    chosen: bool


@dataclass(eq=False)
class ScenarioLink(Widget):
    """Opens this query in place, as a new entry in the history."""

    drawn_by = "Link"

    children: str
    query: str
    className: str | None = None


@dataclass(eq=False, kw_only=True)
class Upload(Widget):
    """Stores a file on the server, sets `name` to `prefix` and its handle, and makes `also`."""

    name: str
    prefix: str
    also: Edits
    limit: int  # bytes
    id: str = "data-file"
    label: str = "Choose a file"


@dataclass(eq=False, kw_only=True)
class OpenFile(Widget):
    """Sends a small file as the edit `name`, in base64."""

    id: str
    name: str
    label: str
    accept: str
    limit: int  # bytes


@dataclass(eq=False, kw_only=True)
class OpenTable(Widget):
    """As `OpenFile`, for a table that may also be pasted or dropped. A refusal stands below it."""

    id: str
    name: str
    label: str
    limit: int  # bytes


@dataclass(eq=False, kw_only=True)
class SaveFile(Widget):
    """Saves `text` as a file called `name`."""

    label: str
    name: str
    text: str


@dataclass(eq=False)
class TourButton(Widget):
    """Opens Explore and starts the tour."""
