"""The Sensitivity view's sections."""

from components.page.view import sectioned
from components.views.sensitivity import local, over_ranges, ranges

VIEW = sectioned(
    "sensitivity",
    "Sensitivity",
    {
        "elasticities": ("Elasticities", local.render),
        "prcc": ("PRCC", over_ranges.render_prcc),
        "sobol": ("Sobol indices", over_ranges.render_sobol),
        "bands": ("Uncertainty bands", over_ranges.render_bands),
    },
    (*local.SETTINGS, *ranges.SETTINGS, *over_ranges.SETTINGS),
)
