"""A model's incidence and treatment, and the usual forms that can take their places."""

from typing import Any, NamedTuple

from models.declaration.controls import MAIN_CONTROLS
from models.declaration.model import Model, link_key
from models.declaration.populations import first_susceptible
from models.formula.expression import Expression, names_in

TREATED = "treated"  # the term that holds the treatment


class Form(NamedTuple):
    label: str
    formula: str  # with {S} and {I} for the compartments


INCIDENCES = {
    "bilinear": Form("Bilinear", "beta * {S} * {I}"),
    "standard": Form("Standard", "beta * {S} * {I} / N"),
    "saturated": Form("Saturated", "beta * {S} * {I} / (1 + xi2 * {I})"),
    "beddington": Form("Beddington–DeAngelis", "beta * {S} * {I} / (1 + xi1 * {S} + xi2 * {I})"),
    "crowley": Form("Crowley–Martin", "beta * {S} * {I} / ((1 + xi1 * {S}) * (1 + xi2 * {I}))"),
    "hattaf": Form(
        "Hattaf–Yousfi", "beta * {S} * {I} / (1 + xi1 * {S} + xi2 * {I} + xi3 * {S} * {I})"
    ),
    "nonmonotone": Form("Non-monotone", "beta * {S} * {I} / (1 + xi2 * {I}^2)"),
}
TREATMENTS = {
    "none": Form("None", "0"),
    "linear": Form("Linear", "phi * {I}"),
    "capacity": Form("Constant up to a capacity", "phi * min({I}, beds)"),
    "holling2": Form("Holling II", "phi * {I} / (1 + rho * {I})"),
    "holling3": Form("Holling III", "phi * {I}^2 / (1 + rho * {I}^2)"),
    "quadratic": Form("Quadratic", "phi * {I}^2 / (1 + rho * {I})"),
}
_SMALL = {"low": 1e-6, "high": 1, "log": True}
# How the forms' parameters are declared in a model that lacks them.
PARAMETERS: dict[str, dict[str, Any]] = {
    name: {"label": MAIN_CONTROLS[name]["label"]} | declared
    for name, declared in {
        "beta": {"value": 0.3},
        "xi1": {"value": 0.001, **_SMALL},
        "xi2": {"value": 0.002, **_SMALL},
        "phi": {"value": 0.03, "high": 0.4},
        "rho": {"value": 0.01, **_SMALL},
    }.items()
} | {
    "xi3": {"label": "Caution on both sides", "value": 1e-4, **_SMALL},
    "beds": {"label": "Patients treated at once", "value": 10, "low": 1, "high": 1e6, "log": True},
}


class Role(NamedTuple):
    formula: Expression  # 0 if the model has none
    term: str | None  # that holds it
    flow: int | None  # the first that uses it
    source: str  # the compartment that it takes people from


def incidence_of(model: Model) -> Role:
    """The first flow of infections, or the term of which it consists."""
    source = model.names[first_susceptible(model) or 0]
    infections = [(k, flow) for k, flow in enumerate(model.flows) if flow.infection]
    for k, flow in sorted(infections, key=lambda pair: pair[1].source != source):
        if isinstance(flow.formula, str) and flow.formula in model.terms:
            return Role(model.terms[flow.formula], flow.formula, k, source)
        return Role(flow.formula, None, k, source)
    return Role(0.0, None, None, source)


def transmission_key(model: Model) -> str | None:
    """The link key of β, or else of the first parameter in a flow of infections."""
    flows = zip(model.whole.flows, model.whole.written_rates, strict=True)
    names = (name for flow, rate in flows if flow.infection for name in names_in(rate))
    return next((link_key(model, n) for n in ("beta", "β", *names) if n in model.keys), None)


def treatment_of(model: Model) -> Role:
    if TREATED in model.terms:
        for k, flow in enumerate(model.flows):
            if flow.source and TREATED in names_in(flow.formula):
                return Role(model.terms[TREATED], TREATED, k, flow.source)
    return Role(0.0, None, None, model.watch)


def spelt(form: Form, model: Model, role: Role) -> str:
    sick = role.source if form in TREATMENTS.values() else model.watch
    return form.formula.format(S=role.source, I=sick)
