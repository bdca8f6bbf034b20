"""The Dynamics view's sections."""

from components.page import sectioned
from components.views.dynamics import bifurcation, eigenvalues, outcome_map, phase, sweep

VIEW = sectioned(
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
