"""The papers' theorems as a checklist for the current sliders."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.page.state import Page
from components.widgets import blocks, charts
from components.widgets.base import Child
from components.widgets.displays import Table
from components.widgets.inputs import ScenarioLink
from components.widgets.numbers import number
from teaching.papers.citations import PAPERS
from teaching.papers.theorems import SOURCES, checklists
from teaching.papers.theorems.checklist import Checklist, Condition, Plot, Status, Theorem

_TONES = {Status.MET: "good", Status.DISAGREES: "differs"}
_READING = (
    "A Lyapunov function is 0 at its equilibrium, so it tends to 0 if the solution goes there. "
    "It need not fall where its theorem's conditions fail; and with memory the proofs bound only "
    "its fractional derivative, which lets it rise for a while. "
    "A gap is where it is infinite, because a group is empty."
)


def _row(condition: Condition) -> list[Child]:
    for digits in range(5, 11):  # as many as it takes to tell the sides apart
        left, right = number(condition.left, digits), number(condition.right, digits)
        if left != right or condition.relation == "=":
            break
    return [
        condition.label,
        html.Span(f"{left} {condition.relation} {right}", className="sides"),
        "✓ yes" if condition.holds else "✗ no",
    ]


def _theorem(theorem: Theorem) -> Component:
    badge = html.Span(theorem.status.value, className=f"verdict {_TONES.get(theorem.status, '')}")
    return html.Div(
        [
            html.H3([theorem.name, badge]),
            html.P(theorem.statement),
            Table(["Condition", "Both sides", "Holds"], map(_row, theorem.conditions)),
            blocks.hint(theorem.remark) if theorem.remark else None,
        ],
        className="theorem",
    )


def _plot(plot: Plot) -> Component:
    traces = [
        charts.line(plot.times, values, name, colour)
        for (name, values), colour in zip(plot.curves.items(), charts.PALETTE, strict=False)
    ]
    y = charts.axis(", ".join(plot.curves), rangemode="tozero")
    if not plot.lyapunov:
        y = charts.axis("Ratio to the endemic value", log=True)
    picture: Component = blocks.hint(
        "It is not finite anywhere along this solution, as a group stays empty."
    )
    if any(np.isfinite(values).any() for values in plot.curves.values()):
        picture = charts.chart(plot.key, plot.title, traces, charts.axis("Time"), y)
    return html.Div([html.H3(plot.title), blocks.hint(plot.caption), picture])


def _card(checklist: Checklist) -> Component:
    return blocks.card(
        f"{PAPERS[checklist.paper].short}: the theorems at your values",
        *map(blocks.hint, checklist.notes),
        html.Div(list(map(_theorem, checklist.theorems)), className="theorem-grid"),
        html.Div(list(map(_plot, checklist.plots)), className="theorem-grid"),
        blocks.hint(_READING) if checklist.plots else None,
    )


def _other_models(shown: list[str]) -> Component:
    links = (
        ScenarioLink(
            PAPERS[paper].short,
            f"model={source.model}&operator={source.operator}"
            f"&view=learn&learn.section=theorems&learn.paper={paper}",
        )
        for paper, source in SOURCES.items()
        if paper not in shown
    )
    return blocks.toolbar(blocks.hint("Open another paper's model to check its theorems:"), *links)


def render(page: Page) -> Component:
    chosen = page.settings.get("learn.paper")
    found = sorted(
        checklists(page.scenario, page.studies), key=lambda checklist: checklist.paper != chosen
    )
    cards = [_card(checklist) for checklist in found] or [
        blocks.card(
            "No theorem applies to this model",
            blocks.hint(
                "Each paper proves its theorems for its own equations. Karaoğlu's allow any "
                "incidence f(S, I) and treatment T(I): they are checked for a copy of the SEIR "
                "model in which only the terms new and treated are changed."
            ),
        )
    ]
    return html.Div([_other_models([one.paper for one in found]), *cards], className="theorems")
