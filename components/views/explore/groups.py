"""Each group's curve, and how hard each is hit."""

import math

from dash import html
from dash.development.base_component import Component

from analysis.outcomes import attack_rates
from analysis.simulation import Simulation
from components.page.state import Page
from components.parts.series import series_of
from components.views.explore.tiles import SHOWN
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import Trace, course, group_colour, plain
from components.widgets.displays import Table
from components.widgets.inputs import Button
from components.widgets.numbers import number
from models.declaration.model import TOTALS
from models.declaration.populations import hosts_of
from models.declaration.units import at

MOST_DRAWN = 6  # more would bury the total; the table opens any one of them


def group_curves(simulation: Simulation, shown: str) -> list[Trace]:
    """Under the curve of their total."""
    model = simulation.scenario.model
    if not model.groups or shown not in model.whole.names or len(model.groups.names) > MOST_DRAWN:
        return []
    traces = []
    for k, name in enumerate(model.groups.names):
        one, colour = series_of(simulation, f"{shown}.{name}"), group_colour(model.groups, k)
        traces.append(course(one.times, one.values, plain(name), colour, width=1.5))
    return traces


def _percent(share: float) -> str:
    return f"{number(100 * share, 3)}%" if math.isfinite(share) else "none"


def _bar(share: float, top: float) -> Component:
    width = f"{100 * share / top:.1f}%" if share > 0 else "0"
    return html.Span([html.Span(style={"width": width}), _percent(share)], className="share")


def groups_card(page: Page, shown: str) -> Component | None:
    run, model = page.simulation, page.scenario.model
    if not model.groups:
        return None
    attacked = attack_rates(run)
    usual_run = page.usual.simulation_if_any
    differs = usual_run and usual_run.scenario != page.scenario and not usual_run.failure
    usual = attack_rates(usual_run) if usual_run and differs else {}
    stem = stem if (stem := shown.partition(".")[0]) in model.members else model.watch
    top, rows = max([1.0, *attacked.values()]), list[list[Child]]()
    for name, share in zip(model.groups.names, model.groups.shares, strict=True):
        key = f"{stem}.{name}"
        day, height = run.solution.peak(model.members[key])
        choice = Button(name, {SHOWN: stem if shown == key else key}, aria_pressed=shown == key)
        rows.append([choice, _percent(share), f"{number(height)} {at(model, number(day, 3))}"])
        if attacked:
            infections = run.final(f"{TOTALS[0]}.{name}")
            rows[-1] += [number(infections), _bar(attacked[name], top)]
        if name in usual:
            rows[-1].append(_percent(usual[name]))
    headings = ["Group", "Share", f"Peak of {stem}", "Infections", "Attack rate", "In the baseline"]
    return blocks.card(
        "By group",
        Table(headings[: len(rows[0])], rows),
        blocks.hint(
            "Choose a group to draw its curve alone. ",
            f"The attack rate is a group's infections up to {model.period} "
            f"{number(run.solution.end)}, for each member at the start. Births and repeated "
            "infections can take it past 100%."
            if attacked
            else None,
            " With memory, past counts fade, so it can fall as time goes on."
            if attacked and page.scenario.has_memory
            else None,
            f" Only {model.listed(hosts)} are counted here."
            if attacked and len(hosts := hosts_of(model)) < len(model.names)
            else None,
        ),
    )
