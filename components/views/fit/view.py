"""The Fit view's sections."""

from dataclasses import replace

from components.page.edits import EditKind
from components.page.settings import switch
from components.page.view import sectioned
from components.views.fit import data, guided, keys, memory, result
from components.views.fit.pictures import LOG

_SECTIONS = sectioned(
    "fit",
    "Fit",
    {
        "data": ("Data", data.render),
        keys.GUIDED: ("Guided fit", guided.render),
        keys.FULL: ("Full controls", result.render),
        keys.MEMORY: ("Does memory help?", memory.render),
    },
    (*keys.SETTINGS, *keys.AFTER_THE_FIT, switch(LOG)),
)
VIEW = replace(
    _SECTIONS,
    edit_kinds=(EditKind(r"fit\.data", replaces=True),),
    follows_sliders=lambda page: page[keys.SECTION] != keys.GUIDED,
    # They describe the sliders, and would be taken for the fit's.
    has_readouts=lambda page: False,
)
