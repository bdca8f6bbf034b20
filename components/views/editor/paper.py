"""The equations, the values and R0's formula as LaTeX, to take away."""

from dash import html
from dash.development.base_component import Component

from analysis.equilibria.r0_formula import r0_formula
from components.page.state import Page
from components.widgets import blocks
from components.widgets.inputs import SaveFile
from models.declaration.as_latex import (
    latex_definitions,
    latex_equations,
    latex_groups,
    latex_notation,
    latex_table,
)


def render(page: Page) -> Component:
    scenario, model = page.scenario, page.scenario.model
    parts = {
        "Equations": latex_equations(model, scenario.operator, scenario.order_sources),
        "Notation": latex_notation(model),
        f"Values, with time in {model.unit}": latex_table(
            model, scenario.constants, scenario.start
        ),
        "Groups and contacts": latex_groups(
            model, scenario.constants, scenario.start, scenario.orders
        ),
    }
    parts = {title: text for title, text in parts.items() if text}
    if formula := r0_formula(scenario, page.study.threshold):
        parts["R₀"] = latex_definitions(model, formula)
    remarks = ["These need amsmath. One click selects a block."]
    if scenario.changes:
        remarks.append("The interventions are left out.")
    if scenario.missing:
        remarks.append(f"The values of {', '.join(scenario.missing)} only stand in.")
    listings = (
        part
        for title, text in parts.items()
        for part in (html.H3(title), html.Pre(text, className="latex"))
    )
    save = SaveFile(
        label="Save as LaTeX", name="model.tex", text="\n\n".join(parts.values()) + "\n"
    )
    return blocks.card(
        "For a paper", blocks.hint(" ".join(remarks)), blocks.toolbar(save), *listings
    )
