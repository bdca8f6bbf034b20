"""Writes groups into a model file, and takes them out. Each `model` is the file's own, unsplit."""

from collections.abc import Collection, Mapping, Sequence

import tomlkit

from models.declaration.caches import model_cache
from models.declaration.draft import Draft, short
from models.declaration.model import SHARE, Model
from models.declaration.notation import uses_contact
from models.declaration.splitting.formulas import Formulas, formulas_of
from models.declaration.splitting.joining import joined, met_terms
from models.declaration.splitting.matrices import (
    GroupTable,
    Matrix,
    is_illustrative,
    rounded,
    typical_contacts,
)
from models.declaration.splitting.mixing import DIVISOR, divisor_of, mixed, unmixed_flows
from models.declaration.splitting.scaling import scaled
from models.errors import InputError
from models.formula.expression import CONTACT, names_in, shape
from models.formula.printing import written
from models.numbers import spell
from models.toml_checks import read_toml


@model_cache(16)
def table_of(model: Model) -> GroupTable:
    if not model.groups:
        raise InputError("The model has no groups; split it first.")
    sizes = read_toml(model.source)["groups"]["shares"]
    return GroupTable(model.groups.names, tuple(map(float, sizes)), model.groups.contacts)


def _matrix_text(contacts: Matrix) -> str:
    lines = [f"[{', '.join(map(spell, row))}]," for row in contacts]
    if is_illustrative(contacts):
        lines.insert(0, "# Illustrative: invented for teaching, and not from a survey.")
    return "[" + "".join(f"\n  {line}" for line in lines) + "\n]"


def write_table(draft: Draft, table: GroupTable, before: GroupTable | None = None) -> None:
    """What is as `before` keeps its layout and its comments."""
    groups = draft.table("groups")
    if not before or table.names != before.names:
        groups["names"] = list(table.names)
    if not before or table.sizes != before.sizes:
        groups["shares"] = list(map(short, table.sizes))
    if not before or table.contacts != before.contacts:
        groups["contacts"] = tomlkit.array(_matrix_text(table.contacts))


def keep_r0(draft: Draft, model: Model, contacts: Matrix) -> None:
    """Moves c₀ in step with the matrix."""
    divisor, new = divisor_of(model), typical_contacts(contacts)
    if divisor and new:
        old, held = typical_contacts(table_of(model).contacts), model.terms[divisor]
        ratio = held / old if isinstance(held, float) and held and old else 1.0
        draft.table("terms")[divisor] = spell(rounded(new * ratio))


def _write_formulas(draft: Draft, model: Model, formulas: Formulas) -> None:
    before = formulas_of(model)
    for place, formula in formulas.items():
        if place in before and shape(formula) == shape(before[place]):
            continue
        text = written(formula, names_pi="pi" not in model.declared_names)
        if isinstance(place, int):
            draft.document["flows"][place]["rate"] = text
        else:
            draft.set_term(model, place, text)


def rewrite_rates(draft: Draft, model: Model, flows: Collection[int], contacts: Matrix) -> None:
    """These flows, written for one population, become each group's."""
    divisor = divisor_of(model)
    is_first = not divisor and not uses_contact(model)
    divisor = draft.spare_name(DIVISOR) if is_first else divisor
    meeting = [k for k in unmixed_flows(model) if k in flows]
    formulas = scaled(model, mixed(model, meeting, divisor), flows)
    if is_first and meeting and divisor:
        formulas[divisor] = typical_contacts(contacts) or 1.0
    _write_formulas(draft, model, formulas)
    used = draft.used_names()
    for name in met_terms(model).keys() - {*used, *model.show}:
        del draft.document["terms"][name]


def split(draft: Draft, model: Model, table: GroupTable) -> None:
    if taken := sorted(model.declared_names & {SHARE, CONTACT}):
        raise InputError(
            f"With groups, “{taken[0]}” has a meaning of its own in a rate. Give the model's "
            f"{taken[0]} another name first, under “File”."
        )
    draft.settle_choices(model)  # another option would not have been rewritten
    rewrite_rates(draft, model, range(len(model.flows)), table.contacts)
    write_table(draft, table)


def mean_over(table: GroupTable, values: Sequence[float]) -> float:
    return values[0] if len(set(values)) == 1 else rounded(float(table.shares @ values))


def join(
    draft: Draft, model: Model, values: Mapping[str, Sequence[float]], starts: Mapping[str, float]
) -> None:
    """Parameters take the means of their `values`. A start that uses share takes its total."""
    table, formulas = table_of(model), joined(model)
    draft.settle_choices(model)
    _write_formulas(draft, model, formulas)
    for name in model.terms.keys() - formulas.keys():
        del draft.document["terms"][name]
        if name in model.show:
            draft.document["show"].remove(name)
    if not draft.document.get("terms", True):
        del draft.document["terms"]
    for one in model.compartments:
        if SHARE in names_in(one.initial) and SHARE not in model.declared_names:
            draft.table("compartments")[one.name]["initial"] = starts[one.name]
    for key, own in values.items():
        draft.set_value(key, mean_over(table, own))
    del draft.document["groups"]


def flows_given_whole(model: Model) -> list[int]:
    """Those at a rate of which every group gets all, since nothing in it differs by group."""
    differing = {*model.names, *(one.key for one in model.parameters if one.by_group), SHARE}
    meanings = model.meanings(everyone=model.names[0], share=SHARE)
    used = (
        {inner for name in names_in(flow.formula) for inner in names_in(meanings.get(name, name))}
        for flow in model.flows
    )
    return [k for k, names in enumerate(used) if not names & differing and model.rates[k] != 0]
