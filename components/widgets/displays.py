"""Components that show a result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from components.widgets.base import Child, Widget
from components.widgets.handles import Band, Level

HtmlTag = Literal["div", "p", "section"]
SvgTag = Literal["svg", "g", "marker", "path", "rect", "text", "title", "tspan"]
MathTag = Literal["math", "mfrac", "mi", "mn", "mo", "mrow", "mspace", "msub", "msup"]


@dataclass(eq=False, kw_only=True)
class Chart(Widget):
    """A plotly figure in the page's theme, with a legend, a table and downloads. See `chart`."""

    id: str
    label: str  # for those who cannot see it
    data: list[dict[str, Any]]
    layout: dict[str, Any]
    hold: bool = False  # the y-axis keeps the range that it has on screen
    pick: Mapping[str, str] | None = None  # the edits of a click, with {x} and {y} for its place
    narrow: Mapping[str, Any] | None = None  # what the y-axis changes on a small screen
    handles: Sequence[Band | Level] = ()

    def props(self) -> dict[str, Any]:
        return vars(self) | {"key": self.id}


@dataclass(eq=False)
class Table(Widget):
    """It scrolls sideways if it must, and can be saved as CSV."""

    drawn_by = "Grid"

    headings: Sequence[Child]
    rows: Iterable[Sequence[Child]]

    def __post_init__(self) -> None:
        self.rows = list(self.rows)

    def props(self) -> dict[str, Any]:
        cells = [*self.headings, *(cell for row in self.rows for cell in row)]
        return {"columns": len(self.headings), "children": cells}


@dataclass(eq=False)
class Readout(Widget):
    """A figure on a card of fixed height, so that the chart never jumps. A press opens the rest."""

    name: str  # the figure's id
    title: str
    figure: str  # it may have two lines
    gist: str
    more: str
    difference: str = ""  # from the baseline

    def props(self) -> dict[str, Any]:
        texts = [self.title, self.figure, self.difference, self.gist, self.more]
        return {"name": self.name, "children": texts}


@dataclass(eq=False)
class Job(Widget):
    """A result. While one is `awaited`, it runs the job and keeps its last children in sight."""

    key: str
    children: Sequence[Child] = ()
    awaited: str = ""
    doing: str = ""  # as in "Computing the map"
    is_passing: bool = False  # its children tell of trouble that may be over on the next try

    def props(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("key", "children", "awaited", "doing")}


@dataclass(eq=False)
class Markup(Widget):
    """An element without a class of Dash's. Attributes have React's names."""

    drawn_by = "Markup"

    tag: str
    children: Sequence[Child]
    attributes: dict[str, Any]


class Html(Markup):
    """For what is rebuilt at every move, where Dash's `html` classes are slow to make."""

    def __init__(self, tag: HtmlTag, *children: Child, **attributes: Any) -> None:
        super().__init__(tag, children, attributes)


class Svg(Markup):
    def __init__(self, tag: SvgTag, *children: Child, **attributes: Any) -> None:
        super().__init__(tag, children, attributes)


class MathML(Markup):
    def __init__(self, tag: MathTag, *children: Child, **attributes: Any) -> None:
        super().__init__(tag, children, attributes)
