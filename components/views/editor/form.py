"""The form: a row for each compartment, flow, term and parameter."""

from functools import lru_cache
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.page.state import Page
from components.views.editor.form_edits import KINDS, kind_of
from components.widgets import blocks
from components.widgets.base import Child, aria
from components.widgets.inputs import Button, Checkbox, FormulaBox, Select, TextBox
from models.declaration.draft import file_text, own_copy
from models.declaration.elements import THE_ORDER, Flow, Parameter
from models.declaration.model import TIME_UNITS, Model
from models.declaration.notation import stay_in_words
from models.formula.printing import written
from models.numbers import spell
from models.toml_checks import read_toml

GRAMMAR = (
    "A rate is an amount in each unit of time. It may use compartments, "
    "earlier values such as I(t - 7), parameters, t, N, pi, alpha (the order), "
    "+ - * / ^, exp, ln, sqrt, sin, cos, tanh, min, max, abs, floor, mod(t, 7) and "
    "if(20 < t < 30, 1, 0). Any new name becomes a slider."
)
GROUP_GRAMMAR = (
    " With groups, a rate is one group's: N is its total, share its part of the population, and "
    "contact(I / N) adds up I / N over those whom one of its members meets."
)
SECTION = "editor.section"


# The view asks for the typed texts again on every move of a slider.
_document = lru_cache(maxsize=16)(read_toml)


def term_texts(model: Model) -> dict[str, str]:
    """As they were typed."""
    document = _document(file_text(model))
    texts = dict(document.get("terms", {}))
    for choice in model.choices:
        declared = document["choices"][choice.key]
        texts[declared["term"]] = declared["options"][choice.chosen]
    return texts


def rate_texts(model: Model) -> list[str]:
    return [flow["rate"] for flow in _document(file_text(model))["flows"]]


def _row(kind: str, title: str, *children: Child) -> Component:
    return html.Div(list(children), className=f"row {kind}", role="group", **aria(label=title))


def remove_button(kind: str, which: object, title: str, **more: Any) -> Component:
    edits = {f"model.{kind}.remove": str(which)}
    return Button(
        "✕",
        edits,
        className="remove",
        aria_label=f"Remove {title}",
        title=f"Remove {title}",
        **more,
    )


def _compartments(model: Model) -> Component:
    rows = (
        _row(
            "compartment",
            f"Compartment {one.name}",
            TextBox(f"model.compartment.{k}.name", "Name", one.name),
            TextBox(f"model.compartment.{k}.label", "Label", one.label),
            TextBox(f"model.compartment.{k}.initial", "Start", written(one.initial)),
            TextBox(
                f"model.compartment.{k}.order",
                "Order",
                "" if one.order == THE_ORDER else written(one.order),
                example="α",
            ),
            Checkbox(f"model.compartment.{k}.infected", "Infected", one.infected),
            remove_button("compartment", k, f"compartment {one.name} and its flows"),
        )
        for k, one in enumerate(model.compartments)
    )
    return blocks.card(
        "Compartments",
        *rows,
        blocks.toolbar(
            Button("Add a compartment", {"model.compartment.add": ""}),
            Select("model.watch", "Readouts follow", model.watch, {n: n for n in model.names}),
            Select("model.unit", "Time in", model.unit, {unit: unit for unit in TIME_UNITS}),
        ),
    )


def grammar(model: Model) -> Component:
    return blocks.hint(GRAMMAR, GROUP_GRAMMAR if model.groups else None)


def _stay(flow: Flow, model: Model) -> Component | None:
    if not flow.stay:
        return None
    words = f"With {stay_in_words(flow, model)}"
    return Button(words, {SECTION: "stays"}, className="shortcut", title="Opens “Stays”")


def _default(parameter: Parameter) -> Component:
    if parameter.by_group:
        return Button("By group", {SECTION: "groups"}, className="by-group", title="Opens “Groups”")
    return TextBox(f"model.parameter.{parameter.key}.value", "Default", spell(parameter.value))


def _flows(model: Model) -> Component:
    ends = {"": "outside"} | {name: name for name in model.names}
    rows = (
        _row(
            "flow",
            f"Flow {k + 1}",
            Select(f"model.flow.{k}.from", "From", flow.source or "", ends),
            Select(f"model.flow.{k}.to", "To", flow.target or "", ends),
            FormulaBox(f"model.flow.{k}.rate", "Rate", rate),
            Select(
                f"model.flow.{k}.kind",
                "Kind",
                kind_of(flow),
                KINDS,
            ),
            remove_button("flow", k, f"flow {k + 1}"),
            _stay(flow, model),
        )
        for k, (flow, rate) in enumerate(zip(model.flows, rate_texts(model), strict=True))
    )
    terms = (
        FormulaBox(f"model.term.{name}", f"where {name} =", text)
        for name, text in term_texts(model).items()
    )
    return blocks.card(
        "Flows",
        grammar(model),
        *rows,
        *terms,
        blocks.toolbar(Button("Add a flow", {"model.flow.add": ""})),
    )


def _parameters(model: Model) -> Component:
    rows = (
        _row(
            "parameter",
            f"Parameter {p.key}",
            html.Code(p.key),
            TextBox(f"model.parameter.{p.key}.label", "Label", p.label),
            _default(p),
            TextBox(f"model.parameter.{p.key}.high", "Slider up to", spell(p.high)),
            remove_button(
                "parameter", p.key, f"parameter {p.key}", disabled=p.key in model.used_names
            ),
        )
        for p in model.parameters
    )
    return blocks.card("Parameters", *rows, blocks.hint("One that no formula uses can be removed."))


def render(page: Page) -> Component:
    model = own_copy(page.scenario.model).whole
    return html.Div([_flows(model), _compartments(model), _parameters(model)])
