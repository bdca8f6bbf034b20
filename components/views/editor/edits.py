"""Applies an edit of the model, and carries the user's scenario over to the result."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from analysis.equilibria.reproduction import threshold
from components.page.state import BASELINE, Page
from components.views.editor.form_edits import edit_form
from components.views.editor.typed_edits import is_another_model, retyped, text_of
from models.declaration import roles
from models.declaration.catalogue import TEMPLATES
from models.declaration.draft import Draft, own_copy, read_source
from models.declaration.model import Model
from models.declaration.packing import LARGEST_MODEL_FILE, pack
from models.declaration.reader import read_model
from models.errors import InputError
from models.formula.expression import names_in, shape
from models.formula.parser import parse_formula
from models.scenario.link import read_option, scenario_from, scenario_pairs, write_scenario
from models.scenario.scenario import Scenario
from models.text_files import decode, from_base64


def _numbers(model: Model) -> dict[str, object]:
    """What the model declares for each link key."""
    found: dict[str, object] = {"alpha": model.alpha, "days": model.days}
    found |= {f"p.{p.key}": (p.value, p.unset) for p in model.parameters}
    found |= {f"init.{one.name}": shape(one.initial) for one in model.compartments}
    return found | {f"order.{one.name}": one.order for one in model.compartments}


def carried(scenario: Scenario, model: Model, renames: Mapping[str, str]) -> Scenario:
    """What the user set stays, except where the edit itself gave that number a new default."""
    offered = {(choice.key, option) for choice in model.choices for option in choice.options[1:]}
    if chosen := sorted(offered & {(c.key, c.chosen) for c in scenario.model.choices}):
        model = read_model(model.source, model.key, tuple(chosen))
    before, fresh = scenario.model, Scenario.default(model)
    for change in scenario.changes:
        if change.key not in model.keys:
            raise InputError(f"An intervention changes {change.key}; remove it in Explore first.")
    usual, new = _numbers(before), _numbers(model)
    kept = {
        renames.get(key, key): scenario.get(key)
        for key, _ in scenario_pairs(replace(scenario, changes=()))
        if key in usual and new.get(renames.get(key, key)) == usual[key]
    }
    operator = scenario.operator if fresh.operator == before.operator else fresh.operator
    result = replace(
        fresh.with_numbers(kept), operator=operator, changes=scenario.changes,
        method=scenario.method, step=scenario.step, iterations=scenario.iterations,
    )  # fmt: skip
    return scenario_from(scenario_pairs(result))  # which checks it as a link would


def _set_formula(draft: Draft, model: Model, role: str, text: str) -> None:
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


def _swap(draft: Draft, scenario: Scenario, role: str, choice: str) -> None:
    model, is_incidence = scenario.model, role == "incidence"
    forms = roles.INCIDENCES if is_incidence else roles.TREATMENTS
    held = roles.incidence_of(model) if is_incidence else roles.treatment_of(model)
    text = roles.spelt(forms[read_option(choice, role, forms)], model, held)
    _set_formula(draft, model, role, text)
    draft.declare_new_names(like_forms=True)
    if is_incidence and ("N" in names_in(held.formula)) != (choice == "standard"):
        # Dividing by N changes the unit of β by the size of the population.
        swapped = carried(scenario, draft.model(), {})
        before, after = threshold(scenario).r0, threshold(swapped).r0
        if before and after and "beta" in swapped.model.keys:
            beta = draft.table("parameters")["beta"]
            beta["value"] = float(f"{swapped.get('p.beta') * before / after:.4g}")
            for end in {"low", "high"} & set(beta):
                beta[end] = float(f"{beta[end] * before / after:.1g}")


def _adopt(draft: Draft, scenario: Scenario) -> None:
    """Writes the scenario's numbers into the file."""
    model, following = scenario.model, scenario.following_starts
    for key, value in zip(model.keys, scenario.values, strict=True):
        if key not in scenario.missing:
            draft.set_value(key, value)
    for k, (name, value) in enumerate(zip(model.names, scenario.start, strict=True)):
        if k not in following:
            draft.table("compartments")[name]["initial"] = value
    for name, order in scenario.own_orders:
        draft.table("compartments")[name]["order"] = order
    draft.document.update(operator=scenario.operator, alpha=scenario.alpha, days=scenario.days)


def _revised(scenario: Scenario, path: str, text: str) -> tuple[Model, dict[str, str]]:
    """The new model, and the link keys that it renames."""
    model, renames = scenario.model, dict[str, str]()
    if (equations := retyped(scenario, path, text)) is not None:
        return read_source(equations), renames
    draft = Draft(text) if path == "text" else Draft.of(model)
    if path in ("incidence", "treatment"):
        _swap(draft, scenario, path, text)
    elif path in ("incidence.formula", "treatment.formula"):
        _set_formula(draft, model, path.partition(".")[0], text)
    elif path == "adopt":
        _adopt(draft, scenario)
    elif path != "text":
        renames = edit_form(draft, model, path, text)
    if path != "text":
        changed = {change.key for change in scenario.changes}
        untouched = (
            p.key for p, v in zip(model.parameters, scenario.values, strict=True) if v == p.value
        )
        draft.forget_passing_names([key for key in untouched if key in model.used_names - changed])
    draft.declare_new_names()
    return draft.model(), renames


def _typed(scenario: Scenario, text: str) -> tuple[Scenario, Model]:
    """The scenario that the box stood for, and the model that it now holds."""
    shown, model = text_of(scenario), read_source(text)
    if is_another_model(shown, text):
        return Scenario.default(model), model
    if scenario.model.is_typed:
        return scenario, model
    # The box has the sliders' values, so only the rest is left to carry over.
    rest = {name: getattr(scenario, name) for name in ("changes", "method", "step", "iterations")}
    return replace(Scenario.default(model), **rest), model


def edit_model(page: Page, path: str, text: str) -> Page:
    """`path` is what follows `model.` in the edit's key."""
    baseline = ""
    if path == "template":
        scenario = Scenario.default(TEMPLATES[read_option(text, "template", TEMPLATES)])
    elif path == "file":
        # A file is taken as `--model-file` takes it: there, an undeclared name is a mistake.
        source = decode(from_base64(text), "model file", LARGEST_MODEL_FILE)
        scenario = scenario_from((("def", pack(source)),))
    elif path == "equations":
        scenario = carried(*_typed(page.scenario, text), {})
    else:
        own = own_copy(page.scenario.model)
        start = replace(page.scenario, model=own)
        model, renames = _revised(start, path, text)
        scenario = carried(start, model, renames)
        if page[BASELINE]:
            with suppress(InputError):
                baseline = write_scenario(
                    carried(replace(page.baseline, model=own), model, renames)
                )
    return replace(page, scenario=scenario, settings={**page.settings, BASELINE: baseline})
