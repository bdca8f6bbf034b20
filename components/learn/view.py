"""The Learn view's sections, and the choice of a paper."""

from analysis.papers.citations import PAPERS
from components import ui
from components.learn import claims, gallery, methods, theorems
from components.page import Page, View, one_of
from components.ui import Node, el

SECTION, PAPER = "learn.section", "learn.paper"
_BY_PAPER = ("figures", "claims")
_SECTIONS = {
    "figures": gallery.render,
    "claims": claims.render,
    "theorems": theorems.render,
    "methods": methods.render,
}


def _render(page: Page) -> Node:
    section = page[SECTION]
    pickers = [ui.segmented(SECTION, "Section", section, {key: key.title() for key in _SECTIONS})]
    if section in _BY_PAPER:
        pickers.append(
            ui.select(PAPER, "Paper", page[PAPER], {k: p.short for k, p in PAPERS.items()})
        )
    return el("div", "learn", ui.toolbar(*pickers), _SECTIONS[section](page))


VIEW = View(
    "learn",
    "Learn",
    (one_of(SECTION, _SECTIONS), one_of(PAPER, PAPERS), *gallery.SETTINGS),
    _render,
    lambda page: page[SECTION] not in _BY_PAPER,
)
