"""The papers' theorems as a checklist for the current sliders."""

import numpy as np

from components.page import Page
from components.widgets import charts, ui
from components.widgets.ui import Node, el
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


def _row(condition: Condition) -> list[ui.Child]:
    for digits in range(5, 11):  # as many as it takes to tell the sides apart
        left, right = ui.number(condition.left, digits), ui.number(condition.right, digits)
        if left != right or condition.relation == "=":
            break
    return [
        condition.label,
        el("span", "sides", f"{left} {condition.relation} {right}"),
        "✓ yes" if condition.holds else "✗ no",
    ]


def _theorem(theorem: Theorem) -> Node:
    badge = el("span", f"verdict {_TONES.get(theorem.status, '')}", theorem.status.value)
    return el(
        "div",
        "theorem",
        el("h3", "", theorem.name, badge),
        el("p", "", theorem.statement),
        ui.table(["Condition", "Both sides", "Holds"], map(_row, theorem.conditions)),
        ui.hint(theorem.remark) if theorem.remark else None,
    )


def _plot(plot: Plot) -> Node:
    traces = [
        charts.line(plot.times, values, name, colour)
        for (name, values), colour in zip(plot.curves.items(), charts.PALETTE, strict=False)
    ]
    y = charts.axis(", ".join(plot.curves), rangemode="tozero")
    if not plot.lyapunov:
        y = charts.axis("Ratio to the endemic value", log=True)
    picture = ui.hint("It is not finite anywhere along this solution, as a group stays empty.")
    if any(np.isfinite(values).any() for values in plot.curves.values()):
        picture = charts.chart(plot.key, plot.title, traces, charts.axis("Days"), y)
    return el("div", "", el("h3", "", plot.title), ui.hint(plot.caption), picture)


def _card(checklist: Checklist) -> Node:
    return ui.card(
        f"{PAPERS[checklist.paper].short}: the theorems at your values",
        *map(ui.hint, checklist.notes),
        el("div", "theorem-grid", *map(_theorem, checklist.theorems)),
        el("div", "theorem-grid", *map(_plot, checklist.plots)),
        ui.hint(_READING) if checklist.plots else None,
    )


def _other_models(shown: list[str]) -> Node:
    links = (
        ui.scenario_link(
            PAPERS[paper].short,
            f"model={source.model}&operator={source.operator}"
            f"&view=learn&learn.section=theorems&learn.paper={paper}",
        )
        for paper, source in SOURCES.items()
        if paper not in shown
    )
    return ui.toolbar(ui.hint("Open another paper's model to check its theorems:"), *links)


def render(page: Page) -> Node:
    chosen = page.settings.get("learn.paper")
    found = sorted(checklists(page.scenario), key=lambda checklist: checklist.paper != chosen)
    cards = [_card(checklist) for checklist in found] or [
        ui.card(
            "No theorem applies to this model",
            ui.hint(
                "Each paper proves its theorems for its own equations. Karaoğlu's allow any "
                "incidence f(S, I) and treatment T(I): they are checked for a copy of the SEIR "
                "model in which only the terms new and treated are changed."
            ),
        )
    ]
    return el("div", "theorems", _other_models([one.paper for one in found]), *cards)
