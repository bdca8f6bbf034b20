"""The Plan view's sections."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from components.page.edits import EditKind
from components.page.state import Page
from components.page.view import sectioned
from components.parts.deferred import deferred
from components.views.explore.changes import PLAN
from components.views.plan import best, enough, goal, trade_offs
from components.widgets.base import Child

SECTION = "plan.section"


def _under_the_goal(
    draw: Callable[[Page], Iterator[Child]], doing: str
) -> Callable[[Page], Component]:
    def render(page: Page) -> Component:
        answer = deferred(page, draw.__name__, doing, lambda: draw(page))
        return html.Section([*goal.goal_controls(page), answer], className="card")

    return render


_SECTIONS = sectioned(
    "plan",
    "Plan",
    {
        "best": ("Best plan", _under_the_goal(best.picture, "Searching for the plan")),
        "curve": ("Trade-off", _under_the_goal(trade_offs.curve, "Tracing the curve")),
        "combinations": (
            "Combinations",
            _under_the_goal(trade_offs.combinations, "Trying each combination"),
        ),
        "enough": ("What would be enough?", enough.card),
    },
    (*goal.SETTINGS, *enough.SETTINGS),
)
VIEW = replace(
    _SECTIONS,
    # The readouts are the sliders' own, and would be taken for the plan's.
    has_readouts=lambda page: page[SECTION] == "enough",
    edit_kinds=(EditKind(PLAN.replace(".", r"\."), has_no_box=True),),
)
