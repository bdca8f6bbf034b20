"""The Fit view's sections."""

from components.page import sectioned, switch
from components.views.fit import data, keys, memory, result
from components.views.fit.pictures import LOG

VIEW = sectioned(
    "fit",
    "Fit",
    {
        "data": ("Data", data.render),
        "fit": ("Fit", result.render),
        "memory": ("Does memory help?", memory.render),
    },
    (*keys.SETTINGS, switch(LOG)),
    # They describe the sliders, and would be taken for the fit's.
    has_readouts=lambda page: False,
)
