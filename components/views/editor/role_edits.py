"""The edits of a model's incidence and treatment."""

from analysis.equilibria.reproduction import threshold
from components.views.editor.carrying import carried, values_in_groups
from models.declaration import roles
from models.declaration.draft import Draft
from models.declaration.model import Model
from models.declaration.splitting.drafting import rewrite_rates, table_of
from models.declaration.splitting.mixing import divisor_of
from models.errors import InputError
from models.formula.expression import names_in
from models.formula.parser import parse_formula
from models.scenario.link import read_option
from models.scenario.scenario import Scenario


def set_formula(draft: Draft, model: Model, role: str, text: str) -> None:
    parse_formula(text, model.known_names)  # so that a mistake is placed within this text
    incidence, treatment = roles.incidence_of(model), roles.treatment_of(model)
    if role == "incidence" and incidence.term:
        draft.set_term(model, incidence.term, text)
    elif role == "incidence" and incidence.flow is not None:
        draft.document["flows"][incidence.flow]["rate"] = text
    elif role == "incidence":
        raise InputError(
            "No flow is marked as an infection yet; mark one under “Flows and compartments”."
        )
    else:
        draft.set_term(model, roles.TREATED, text)
        if treatment.flow is None:
            # The treated go where those who recover go.
            onward = (f.target for f in model.flows if f.source == model.watch and not f.death)
            target = next(filter(None, onward), None)
            draft.add_flow(
                {"from": model.watch, "to": target, "rate": roles.TREATED, "label": "Treatment"}
            )


def _rewrite_for_groups(draft: Draft, role: str) -> None:
    model = draft.model().whole
    held = roles.incidence_of(model) if role == "incidence" else roles.treatment_of(model)
    flows = [
        k for k, f in enumerate(model.flows) if k == held.flow or held.term in names_in(f.formula)
    ]
    rewrite_rates(draft, model, flows, table_of(model).contacts)


def swap(draft: Draft, scenario: Scenario, role: str, choice: str) -> None:
    model, is_incidence = scenario.model.whole, role == "incidence"
    forms = roles.INCIDENCES if is_incidence else roles.TREATMENTS
    held = roles.incidence_of(model) if is_incidence else roles.treatment_of(model)
    text = roles.spelt(forms[read_option(choice, role, forms)], model, held)
    set_formula(draft, model, role, text)
    draft.declare_new_names(like_forms=True)
    if model.groups:
        _rewrite_for_groups(draft, role)
    # Dividing by N changes the unit of β by the size of the population, and so does a first c₀.
    gains_divisor = model.groups and not divisor_of(model)
    if is_incidence and (
        gains_divisor or ("N" in names_in(held.formula)) != (choice == "standard")
    ):
        swapped = carried(scenario, draft.model(), {})
        before, after = threshold(scenario).r0, threshold(swapped).r0
        if before and after and "beta" in swapped.model.keys:
            beta = draft.table("parameters")["beta"]
            values = [float(f"{x * before / after:.4g}") for x in values_in_groups(swapped, "beta")]
            beta["value"] = values if len(set(values)) > 1 else values[0]
            for end in {"low", "high"} & set(beta):
                beta[end] = float(f"{beta[end] * before / after:.1g}")
