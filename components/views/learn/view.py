"""The Learn view's sections, and the choice of a paper."""

from collections.abc import Callable

from components.page import Page, one_of, sectioned
from components.views.learn import claims, gallery, lessons, scheme_trials, theorems
from components.widgets import ui
from components.widgets.ui import Node, el
from teaching.papers.citations import PAPERS

SECTION, PAPER = "learn.section", "learn.paper"


def _by_paper(render: Callable[[Page], Node]) -> Callable[[Page], Node]:
    papers = {key: paper.short for key, paper in PAPERS.items()}
    return lambda page: el(
        "div", "", ui.toolbar(ui.select(PAPER, "Paper", page[PAPER], papers)), render(page)
    )


def _follows_sliders(page: Page) -> bool:
    if page[SECTION] == "lessons":
        return bool(page[lessons.LESSON])
    return page[SECTION] in ("theorems", "methods")


VIEW = sectioned(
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
    follows_sliders=_follows_sliders,
)
