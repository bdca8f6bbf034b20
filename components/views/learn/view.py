"""The Learn view's sections, and the choice of a paper."""

from collections.abc import Callable
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from components.page.settings import one_of
from components.page.state import Page
from components.page.view import sectioned
from components.views.learn import claims, gallery, lessons, scheme_trials, theorems
from components.widgets import blocks
from components.widgets.inputs import Select
from teaching.papers.citations import PAPERS

SECTION, PAPER = "learn.section", "learn.paper"


def _by_paper(render: Callable[[Page], Component]) -> Callable[[Page], Component]:
    papers = {key: paper.short for key, paper in PAPERS.items()}
    return lambda page: html.Div(
        [
            blocks.toolbar(Select(PAPER, "Paper", page[PAPER], papers)),
            html.P(PAPERS[page[PAPER]].citation, id="citation"),
            render(page),
        ]
    )


def _follows_sliders(page: Page) -> bool:
    if page[SECTION] == "lessons":
        return bool(page[lessons.LESSON])
    return page[SECTION] in ("theorems", "methods")


_SECTIONS = sectioned(
    "learn",
    "Learn",
    {
        "lessons": ("Lessons", lessons.render),
        "figures": ("Figures", _by_paper(gallery.render)),
        "claims": ("Claims", _by_paper(claims.render)),
        "theorems": ("Theorems", theorems.render),
        "methods": ("Methods", scheme_trials.render),
    },
    (one_of(PAPER, PAPERS), *gallery.SETTINGS, *lessons.SETTINGS),
)
VIEW = replace(
    _SECTIONS,
    follows_sliders=_follows_sliders,
    has_readouts=lambda page: page[SECTION] != "lessons" or lessons.has_readouts(page),
)
