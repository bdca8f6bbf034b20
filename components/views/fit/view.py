"""The Fit view's sections."""

from dataclasses import replace

from components.page.edits import EditKind
from components.page.settings import switch
from components.page.view import sectioned
from components.views.fit import data, keys, memory, result
from components.views.fit.pictures import LOG

_SECTIONS = sectioned(
    "fit",
    "Fit",
    {
        "data": ("Data", data.render),
        "fit": ("Fit", result.render),
        "memory": ("Does memory help?", memory.render),
    },
    (*keys.SETTINGS, switch(LOG)),
)
VIEW = replace(
    _SECTIONS,
    edit_kinds=(EditKind(r"fit\.data", replaces=True),),
    # They describe the sliders, and would be taken for the fit's.
    has_readouts=lambda page: False,
)
