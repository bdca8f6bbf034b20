"""The edits of a model's groups: what follows `groups.` in their keys."""

import re
from collections.abc import Sequence
from dataclasses import replace

from casedata.contact_matrix import read_contact_matrix, read_sizes
from components.page.edits import read_position
from components.views.editor.carrying import Renames, carried, group_renames, values_in_groups
from models.declaration.caches import model_cache
from models.declaration.draft import Draft
from models.declaration.model import Model
from models.declaration.splitting import drafting, matrices
from models.declaration.splitting.matrices import ILLUSTRATIVE, GroupTable, as_matrix
from models.declaration.splitting.mixing import unmixed_flows
from models.declaration.splitting.names import names_from, spare_name
from models.errors import InputError
from models.numbers import read_number
from models.scenario.link import read_option
from models.scenario.scenario import Scenario
from models.text_files import from_base64

KEEPS_R0 = "editor.keep"  # a link key: whether c₀ follows the matrix


def _with(values: Sequence[float], k: int, value: float) -> tuple[float, ...]:
    return (*values[:k], value, *values[k + 1 :])


def _listed(model: Model) -> dict[str, tuple[float, ...]]:
    return {one.key: one.by_group for one in model.parameters if one.by_group}


def _loaded(model: Model, encoded: str) -> GroupTable:
    """What the file does not give stays as it is, if the groups are as many."""
    found = read_contact_matrix(from_base64(encoded))
    count = len(found.rows)
    table = GroupTable(names_from(found.labels or [""] * count), (1.0,) * count, found.rows)
    if model.groups and len(model.groups.names) == count:
        old = drafting.table_of(model)
        names = table.names if found.labels else old.names
        sizes = tuple(old.sizes[k] for k in _positions(old.names, names))
        table = GroupTable(names, sizes, found.rows)
    return table._replace(sizes=found.sizes or table.sizes)


def _positions(old: Sequence[str], new: Sequence[str]) -> list[int]:
    """Of as many groups as before: where each stood, by its name or else in order."""
    unnamed = (k for k, name in enumerate(old) if name not in new)
    return [old.index(name) if name in old else next(unnamed) for name in new]


def _replace_groups(draft: Draft, model: Model, old: GroupTable, new: GroupTable) -> Renames:
    listed = _listed(model)
    if len(old.names) == len(new.names):
        positions = _positions(old.names, new.names)
        for key, values in listed.items():
            draft.set_value(key, [values[k] for k in positions])
        pairs = zip(positions, new.names, strict=True)
        return group_renames(model, {old.names[k]: name for k, name in pairs})
    if listed:
        raise InputError(
            f"The matrix has {len(new.names)} groups, but {' and '.join(listed)} "
            f"{'has' if len(listed) == 1 else 'have'} values for {len(old.names)}. Choose “Same "
            "for all” in the table of groups first."
        )
    return {}


def _edit_values(draft: Draft, scenario: Scenario, parts: list[str], text: str) -> None:
    model = scenario.model.whole
    table, listed = drafting.table_of(model), _listed(model)
    match parts:
        case ["differ"] if text in model.keys and text not in model.order_keys:
            draft.set_value(text, values_in_groups(scenario, text))
        case ["same"] if text in listed:
            draft.set_value(text, drafting.mean_over(table, values_in_groups(scenario, text)))
        case [key, place] if key in listed:
            k, one = read_position(place, len(table.names)), model.parameter(key)
            value = read_number(text, "def", one.minimum, min(one.maximum, 1e15), one.symbol)
            draft.set_value(key, _with(listed[key], k, value))
        case _:
            raise InputError("That parameter cannot be changed, or is no longer there.")


def _all_sizes(table: GroupTable, text: str) -> tuple[float, ...]:
    cells = re.split(r"[,;]?\s+|;", re.sub(r"\s+%", "%", text.strip().rstrip(",;")))
    cells = cells[0].split(",") if len(cells) == 1 else cells
    if len(cells) != len(table.names):
        raise InputError(f"There are {len(table.names)} groups, and these are {len(cells)} sizes.")
    return read_sizes(cells)


def _revised_table(draft: Draft, model: Model, parts: list[str], text: str) -> GroupTable:
    table = drafting.table_of(model)
    names, sizes, contacts = table
    match parts:
        case ["add"]:
            for key, values in _listed(model).items():
                draft.set_value(key, (*values, drafting.mean_over(table, values)))
            return matrices.with_another(table, spare_name(names))
        case ["remove"] if len(names) > 1:
            k = read_position(text, len(names))
            for key, values in _listed(model).items():
                draft.set_value(key, (*values[:k], *values[k + 1 :]))
            return matrices.without(table, k)
        case ["sizes"]:
            return table._replace(sizes=_all_sizes(table, text))
        case ["even"]:
            return table._replace(contacts=matrices.even(table))
        case ["reciprocal"]:
            return table._replace(contacts=matrices.reciprocal(table))
        case ["swap"]:
            return table._replace(contacts=tuple(zip(*contacts, strict=True)))
        case [place, "size"]:
            k = read_position(place, len(names))
            return table._replace(sizes=_with(sizes, k, read_sizes([text])[0]))
        case ["cell", row, column]:
            i, j = (read_position(place, len(names)) for place in (row, column))
            new = _with(contacts[i], j, read_number(text, "def", name="The number of contacts"))
            return table._replace(contacts=(*contacts[:i], new, *contacts[i + 1 :]))
    raise InputError("That part of the groups cannot be changed, or is no longer there.")


def flows_to_rewrite(model: Model) -> list[int]:
    return sorted({*unmixed_flows(model), *drafting.flows_given_whole(model)})


def join_groups(draft: Draft, scenario: Scenario) -> None:
    model = scenario.model.whole
    values = {key: values_in_groups(scenario, key) for key in _listed(model)}
    drafting.join(draft, model, values, {n: scenario.get(f"init.{n}") for n in model.names})


@model_cache(16)
def _joined_model(model: Model) -> Model:
    draft = Draft.of(model)
    join_groups(draft, Scenario.default(model))
    return draft.model()


@model_cache(16)
def as_one_population(scenario: Scenario) -> Scenario:
    """With the groups joined, and without the interventions."""
    model = scenario.model
    if not model.groups:
        return scenario
    table = drafting.table_of(model.whole)
    means = {
        f"p.{key}": drafting.mean_over(table, values_in_groups(scenario, key))
        for key in model.whole.keys
    }
    return carried(replace(scenario, changes=()), _joined_model(model), {}).with_numbers(means)


def edit_groups(draft: Draft, scenario: Scenario, path: str, text: str, keeps_r0: bool) -> Renames:
    model, parts, renames = scenario.model.whole, path.split("."), Renames()
    if path in ("example", "matrix"):
        new = (
            _loaded(model, text)
            if path == "matrix"
            else ILLUSTRATIVE[read_option(text, "The example", ILLUSTRATIVE)]
        )
        new = new._replace(contacts=as_matrix(new.contacts))  # a link need not carry 15 digits
        if not model.groups:
            drafting.split(draft, model, new)
            return renames
    old = drafting.table_of(model)
    match parts:
        case ["example" | "matrix"]:
            renames = _replace_groups(draft, model, old, new)
        case ["join"]:
            join_groups(draft, scenario)
            return renames
        case ["rewrite"]:
            drafting.rewrite_rates(draft, model, flows_to_rewrite(model), old.contacts)
            return renames
        case ["value", *rest]:
            _edit_values(draft, scenario, rest, text)
            return renames
        case [place, "name"]:
            k, name = read_position(place, len(old.names)), text.strip()
            new = old._replace(names=(*old.names[:k], name, *old.names[k + 1 :]))
            renames = group_renames(model, {old.names[k]: name})
        case _:
            new = _revised_table(draft, model, parts, text)
    drafting.write_table(draft, new, old)
    if keeps_r0:
        drafting.keep_r0(draft, model, new.contacts)
    return renames
