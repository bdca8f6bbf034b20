"""Applies an edit of the model to the page."""

from contextlib import suppress
from dataclasses import replace

from components.page.state import BASELINE, Page
from components.views.editor.carrying import Renames, carried, values_in_groups
from components.views.editor.form_edits import edit_form
from components.views.editor.group_edits import KEEPS_R0, edit_groups, join_groups
from components.views.editor.role_edits import set_formula, swap
from components.views.editor.stay_edits import clear_stay, edit_stay
from components.views.editor.typed_edits import is_another_model, retyped, text_of
from models.declaration.catalogue import TEMPLATES
from models.declaration.draft import Draft, own_copy, read_source
from models.declaration.model import Model
from models.declaration.notation import beyond_equations
from models.declaration.packing import LARGEST_MODEL_FILE, pack
from models.errors import InputError
from models.scenario.link import read_option, scenario_from, scenario_pairs, write_scenario
from models.scenario.scenario import Scenario
from models.text_files import decode, from_base64


def _adopt(draft: Draft, scenario: Scenario) -> None:
    """Writes the scenario's numbers into the file. What that cannot hold stays in the link."""
    model, following, orders = scenario.model, scenario.following_starts, dict(scenario.own_orders)
    for one in model.whole.parameters:
        if one.key not in scenario.missing:
            values = values_in_groups(scenario, one.key)
            draft.set_value(one.key, values if one.by_group or len(set(values)) > 1 else values[0])
    linked = dict(scenario_pairs(scenario))
    for name in model.whole.names:
        table, members = draft.table("compartments")[name], model.members[name]
        is_total = f"init.{name}" in linked if model.groups else members[0] not in following
        if is_total:
            table["initial"] = scenario.get(f"init.{name}")
        order, *others = {orders.get(model.names[k]) for k in members}
        if order and not others:
            table["order"] = order
    draft.document.update(operator=scenario.operator, alpha=scenario.alpha, days=scenario.days)


def _make_plain(draft: Draft, scenario: Scenario) -> None:
    """Takes out what equations cannot hold."""
    model = scenario.model.whole
    if model.groups:
        join_groups(draft, scenario)
    for k in range(len(model.flows)):
        clear_stay(draft, model, k)


def _revised(scenario: Scenario, path: str, text: str, keeps_r0: bool) -> tuple[Model, Renames]:
    """The new model, and the link keys that it renames."""
    model, renames = scenario.model, Renames()
    if (equations := retyped(scenario, path, text)) is not None:
        return read_source(equations), renames
    draft = Draft(text) if path == "text" else Draft.of(model)
    part, _, rest = path.partition(".")
    if path in ("incidence", "treatment"):
        swap(draft, scenario, path, text)
    elif path in ("incidence.formula", "treatment.formula"):
        set_formula(draft, model.whole, part, text)
    elif path == "adopt":
        _adopt(draft, scenario)
    elif path == "plain":
        _make_plain(draft, scenario)
    elif part == "stay":
        edit_stay(draft, scenario, rest, text)
    elif part == "groups":
        renames = edit_groups(draft, scenario, rest, text, keeps_r0)
    elif path != "text":
        renames = edit_form(draft, model.whole, path, text)
    if path != "text":
        touched = {change.key.partition(".")[0] for change in scenario.changes}
        values = zip(model.parameters, scenario.values, strict=True)
        touched |= {p.family or p.key for p, value in values if value != p.value}
        draft.forget_passing_names(model.whole.used_names - touched)
    draft.declare_new_names()
    return draft.model(), renames


def _typed(scenario: Scenario, text: str) -> tuple[Scenario, Model]:
    """The scenario that the box stood for, and the model that it now holds."""
    model = read_source(text)
    if beyond_equations(scenario.model) or is_another_model(text_of(scenario), text):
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
        model, renames = _revised(start, path, text, page.is_on(KEEPS_R0))
        scenario = carried(start, model, renames)
        if page[BASELINE]:
            with suppress(InputError):
                baseline = write_scenario(
                    carried(replace(page.baseline, model=own), model, renames)
                )
    return replace(page, scenario=scenario, settings={**page.settings, BASELINE: baseline})
