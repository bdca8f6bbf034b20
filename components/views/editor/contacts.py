"""The contact matrix: drawn, typed, pasted or opened."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from casedata.contact_matrix import LARGEST_MATRIX_FILE
from components.views.editor.group_edits import KEEPS_R0
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import PALETTE, axis, chart, plain, translucent
from components.widgets.inputs import Button, Checkbox, OpenTable, TextBox
from components.widgets.numbers import number, told_apart
from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.declaration.splitting.drafting import table_of
from models.declaration.splitting.matrices import GroupTable, is_illustrative, worst_mismatch
from models.declaration.splitting.mixing import divisor_of
from models.numbers import spell

MOST_TYPED = 6  # a larger matrix is drawn as a chart, with its boxes folded away
PUBLISHED = (
    ("POLYMOD", "https://doi.org/10.1371/journal.pmed.0050074"),
    ("Prem and others", "https://doi.org/10.1371/journal.pcbi.1009098"),
)


def matrix_source() -> list[Child]:
    survey, projected = (html.A(n, href=to, target="_blank", rel="noopener") for n, to in PUBLISHED)
    return [
        OpenTable(
            id="matrix-file",
            name="model.groups.matrix",
            label="Open a matrix",
            limit=LARGEST_MATRIX_FILE,
        ),
        blocks.hint(
            "CSV or xlsx, with or without the groups' names. A column headed “size” gives their "
            "sizes. For published matrices, see the survey ",
            survey,
            " of eight European countries, and ",
            projected,
            " for 177 countries. The R packages socialmixr and contactdata hold them.",
        ),
    ]


def table_of_boxes(kind: str, headings: Sequence[Child], rows: Sequence[Child]) -> Component:
    parts = [html.Thead(html.Tr(list(headings))), html.Tbody(list(rows))]
    scrolling = html.Div(html.Table(parts, className=f"boxes {kind}"), className="table-scroll")
    return html.Div(scrolling, className="boxed")


def _cells(table: GroupTable) -> Component:
    """The boxes are shaded, so they are the picture too."""
    top = max(map(max, table.contacts)) or 1.0

    def cell(i: int, j: int) -> Component:
        value, label = table.contacts[i][j], f"{table.names[j]} met by one of {table.names[i]}"
        shade = translucent(PALETTE[0], round(0.6 * value / top, 2))
        box = TextBox(f"model.groups.cell.{i}.{j}", label, spell(float(f"{value:.4g}")))
        return html.Td(box, style={"backgroundColor": shade})

    everyone = range(len(table.names))
    headings = [html.Th(name, scope="col") for name in ("One of", *table.names, "In all")]
    rows = [
        html.Tr(
            [
                html.Th(name, scope="row"),
                *(cell(i, j) for j in everyone),
                html.Td(number(sum(table.contacts[i]), 3)),
            ]
        )
        for i, name in enumerate(table.names)
    ]
    return table_of_boxes("matrix", headings, rows)


def _heat_map(table: GroupTable) -> Component:
    names = list(map(plain, table.names))
    trace = {
        "type": "heatmap", "x": names, "y": names, "z": list(map(list, table.contacts)),
        "name": "Contacts", "showlegend": False, "zmin": 0, "xgap": 1, "ygap": 1,
        "colorscale": [[0, translucent(PALETTE[0], 0.04)], [1, PALETTE[0]]],
        "colorbar": {"thickness": 12, "outlinewidth": 0},
        "hovertemplate": "One of %{y} meets %{z:.3~g} of %{x}<extra></extra>",
    }  # fmt: skip
    sides: dict[str, Any] = {"type": "category", "showgrid": False, "automargin": True}
    sides |= {"dtick": 1, "tickfont": {"size": 11}}
    x, y = axis("Those met", **sides), axis("One of", autorange="reversed", **sides)
    return html.Div(chart("contacts", "The contact matrix", [trace], x, y), className="heat-map")


def _reciprocity(table: GroupTable) -> Component | None:
    if not (worst := worst_mismatch(table)):
        return None
    by_first, by_second = told_apart(worst.by_first, worst.by_second, 3)
    return blocks.notice(
        html.Span(
            "The matrix is not reciprocal. A meeting has two sides, but among 100 people, "
            f"“{worst.first}” count {by_first} meetings with “{worst.second}”, who count "
            f"{by_second}. Check the sizes, and that rows and columns are not swapped."
        ),
        Button(
            "Make it reciprocal",
            {"model.groups.reciprocal": ""},
            title="Gives each pair of groups the mean of its two counts",
        ),
    )


@model_cache(16)
def contacts_card(model: Model, keeps_r0: bool) -> Component:
    table = table_of(model)
    is_small = len(table.names) <= MOST_TYPED
    keeping = Checkbox(KEEPS_R0, "A change of the matrix keeps R₀", keeps_r0)
    return blocks.card(
        "Who meets whom",
        blocks.hint(
            "A row says how many of each group one person meets, say in a day. ",
            html.Strong("This matrix is illustrative, and not from a survey.")
            if is_illustrative(table.contacts)
            else None,
        ),
        _cells(table) if is_small else _heat_map(table),
        None if is_small else blocks.fold("Type the numbers", _cells(table)),
        _reciprocity(table),
        blocks.toolbar(
            Button(
                "Mix evenly", {"model.groups.even": ""}, title="Everyone meets people at random"
            ),
            Button("Swap rows and columns", {"model.groups.swap": ""}),
            keeping if divisor_of(model) else None,
        ),
        *matrix_source(),
    )
