"""Splits a model into groups, and sets their names, sizes and own parameters."""

from dash import html
from dash.development.base_component import Component

from components.page.state import Page
from components.views.editor.contacts import (
    MOST_TYPED,
    contacts_card,
    matrix_source,
    table_of_boxes,
)
from components.views.editor.form import remove_button
from components.views.editor.group_edits import KEEPS_R0
from components.views.editor.rewritten import rewritten_card
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.inputs import Button, Select, TextBox
from components.widgets.numbers import number
from models.declaration.caches import model_cache
from models.declaration.elements import Parameter
from models.declaration.model import Model
from models.declaration.notation import uses_contact
from models.declaration.splitting.drafting import table_of
from models.declaration.splitting.matrices import GroupTable
from models.declaration.splitting.mixing import divisor_of
from models.limits import MOST_GROUPS
from models.numbers import spell


def _invitation() -> Component:
    return blocks.card(
        "Split the population into groups",
        html.P(
            "Children meet more people than the old, and the old fall more gravely ill. With "
            "groups, each has its own copy of every compartment, and a matrix says who meets whom."
        ),
        blocks.toolbar(
            Button("Split by age", {"model.groups.example": "age"}, className="primary"),
            Button("Split by risk", {"model.groups.example": "risk"}),
        ),
        blocks.hint(
            "Both start from illustrative numbers, which you can then change. R₀ and your sliders "
            "stay as they are, and the groups can be joined again."
        ),
        html.H3("Or start from a contact matrix"),
        *matrix_source(),
    )


def _heading(one: Parameter) -> Component:
    same = Button(
        "Same for all",
        {"model.groups.value.same": one.key},
        aria_label=f"Same for all: {one.label}",
        title="Gives every group the mean, weighted by size",
    )
    return html.Th([html.Span(one.label), same], scope="col")


def _table(table: GroupTable, listed: list[Parameter]) -> Component:
    headings = [html.Th(title, scope="col") for title in ("Name", "Size", "Share")]
    rows = []
    for k, (name, size) in enumerate(zip(table.names, table.sizes, strict=True)):
        cells: list[Child] = [
            TextBox(f"model.groups.{k}.name", f"Name of group {k + 1}", name),
            TextBox(f"model.groups.{k}.size", f"Size of {name}", spell(size)),
            f"{number(100 * table.shares[k], 3)}%",
            *(
                TextBox(
                    f"model.groups.value.{p.key}.{k}", f"{p.label}, {name}", spell(p.by_group[k])
                )
                for p in listed
            ),
            remove_button("groups", k, f"group {name}", disabled=len(table.names) == 1),
        ]
        rows.append(html.Tr(list(map(html.Td, cells))))
    return table_of_boxes("groups", [*headings, *map(_heading, listed), html.Td()], rows)


def _joining(model: Model, listed: list[Parameter]) -> str:
    is_per_contact = uses_contact(model) and not divisor_of(model)
    rates = (
        "puts a typical case's contacts in place of the matrix"
        if is_per_contact
        else "brings back the rates for one population"
    )
    return f"Joining {rates}{', and takes the mean of what differs by group' if listed else ''}."


@model_cache(16)
def _groups_card(model: Model) -> Component:
    table = table_of(model)
    listed = [one for one in model.parameters if one.by_group]
    common = (p for p in model.parameters if not p.by_group and p.key not in model.order_keys)
    options = {"": "Choose a parameter"} | {one.key: one.label for one in common}
    grid, count = _table(table, listed), len(table.names)
    title = f"The {count} groups' names{', sizes and own values' if listed else ' and sizes'}"
    sizes = TextBox("model.groups.sizes", "All sizes", " ".join(map(spell, table.sizes)))
    return blocks.card(
        "Groups",
        *(
            [grid]
            if count <= MOST_TYPED
            else [html.Div(sizes, className="all-sizes"), blocks.fold(title, grid)]
        ),
        blocks.hint(
            html.Strong("The groups are all of one size: give the real sizes if you have them. ")
            if len(set(table.sizes)) == 1 < count
            else None,
            "Only the sizes' proportions count: they share out the start values. ",
            "Each group's own values have sliders under “By group”. " if listed else None,
            _joining(model, listed),
        ),
        blocks.toolbar(Select("model.groups.value.differ", "Each group has its own", "", options)),
        blocks.toolbar(
            Button("Add a group", {"model.groups.add": ""}, disabled=count == MOST_GROUPS),
            Button("Join the groups", {"model.groups.join": ""}),
        ),
    )


def render(page: Page) -> Component:
    model = page.scenario.model.whole
    if not model.groups:
        return html.Div(_invitation())
    contacts = contacts_card(model, page.is_on(KEEPS_R0))
    return html.Div([_groups_card(model), contacts, rewritten_card(model)])
