"""The box for equations, and what was read from them."""

from dash import html
from dash.development.base_component import Component

from components.page.state import Page
from components.parts.equations import typeset
from components.views.editor.form import SECTION
from components.views.editor.form_edits import KINDS, kind_of
from components.views.editor.typed_edits import EQUATIONS, text_of
from components.widgets import blocks
from components.widgets.base import Child, aria
from components.widgets.inputs import Button, Checkbox, FormulaBox, Select
from models.declaration.model import Model
from models.declaration.notation import beyond_equations, shown_rate

SPELLINGS = (
    ("dS/dt = …   S' = …", "A compartment. LaTeX and β, ξ₁, − work too, and * may be left out"),
    ("D^alpha S = …", "With memory. Another symbol gives another order"),
    ("beta = 0.3 in [0, 1]  # Label", "A slider. The range and the label are optional"),
    ("f(S, I) = …   b = …", "A function, or a name for a formula"),
    ("I(t - tau)", "A value from a fixed time ago"),
    ("S(0) = N0 - 10", "A start value"),
    ("horizon: 5   unit: years", "How long to run, and the unit of time"),
    ("show: b", "Draws a named formula as a curve of its own"),
    ("counts: cells, V in virions", "What the compartments count, if not people"),
)


def _spellings() -> Component:
    entries = [
        part for typed, means in SPELLINGS for part in (html.Dt(html.Code(typed)), html.Dd(means))
    ]
    return blocks.fold("What you can write", html.Dl(entries, className="spellings"))


def _flow(model: Model, k: int) -> Component:
    flow = model.flows[k]
    ends = f"{flow.source or 'outside'} → {flow.target or 'outside'}"
    kinds = {
        key: word for key, word in KINDS.items() if key == kind_of(flow) or _can_be(key, model, k)
    }
    parts: list[Child] = [
        html.Span(ends),
        html.Div(typeset(shown_rate(flow), model), className="table-scroll"),
        Select(f"model.flow.{k}.kind", f"Kind of {ends}", kind_of(flow), kinds),
    ]
    return html.Div(parts, className="read-flow")


def _can_be(kind: str, model: Model, k: int) -> bool:
    flow = model.flows[k]
    return bool({"infection": flow.target, "death": flow.source}.get(kind, True))


def _reading(model: Model) -> Component:
    marks = [
        Checkbox(f"model.compartment.{k}.infected", one.name, one.infected)
        for k, one in enumerate(model.compartments)
    ]
    return blocks.card(
        "What was read",
        blocks.hint("R₀ and the totals rest on these marks. Correct any that are wrong."),
        html.Div(
            [html.Span("Infected:"), *marks],
            className="toolbar",
            role="group",
            **aria(label="Infected compartments"),
        ),
        *(_flow(model, k) for k in range(len(model.flows))),
    )


def _in_place_of_the_box(model: Model, beyond: str) -> Component:
    return blocks.card(
        model.name,
        html.P(model.description) if model.description else None,
        blocks.hint(
            f"This model has {beyond}, which typed equations cannot hold. The other sections edit "
            "all of it. To paste another model, choose “Blank” in the library."
        ),
        blocks.toolbar(
            Button("Edit the stays", {SECTION: "stays"}) if model.waits else None,
            Button("Edit the groups", {SECTION: "groups"}) if model.groups else None,
            Button("Drop them, and type equations", {"model.plain": ""}),
        ),
    )


def render(page: Page) -> Component:
    scenario, model = page.scenario, page.scenario.model.whole
    if beyond := beyond_equations(model):
        return html.Div([_in_place_of_the_box(model, beyond), _reading(model)])
    box = FormulaBox(
        EQUATIONS, "Equations: type them, or paste them from a paper", text_of(scenario), rows=8
    )
    about = blocks.hint(model.description) if model.is_typed and model.description else None
    card = html.Section([about, box, _spellings()], className="card")
    return html.Div([card, _reading(model)])
