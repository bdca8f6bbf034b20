"""The Dynamics view's sections."""

from dataclasses import replace

from components.page.edits import EditKind
from components.page.view import sectioned
from components.views.dynamics import bifurcation, eigenvalues, outcome_map, phase, sweep

_SECTIONS = sectioned(
    "dynamics",
    "Dynamics",
    {
        "phase": ("Phase plane", phase.render),
        "eigenvalues": ("Eigenvalues", eigenvalues.render),
        "bifurcation": ("Bifurcations", bifurcation.render),
        "sweep": ("Sweep", sweep.render),
        "map": ("Map", outcome_map.render),
    },
    (
        *phase.SETTINGS,
        *eigenvalues.SETTINGS,
        *bifurcation.SETTINGS,
        *sweep.SETTINGS,
        *outcome_map.SETTINGS,
    ),
)
VIEW = replace(_SECTIONS, edit_kinds=(EditKind(r"dynamics\.(x|y|vary)\.key", replaces=True),))
