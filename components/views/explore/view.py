"""The Explore view: time courses, with a small picture of every series to choose from."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.simulation import OUTPUT_INTERVALS
from components.page.settings import Setting, optional_number, switch
from components.page.state import BASELINE, Page
from components.page.view import View
from components.parts.series import ALL, RATIO, Series, all_series, opening_choice
from components.views.compare.view import pin_button
from components.views.explore import enough
from components.views.explore.capacity import CAPACITY, capacity_card
from components.views.explore.time_course import read_orders, time_course
from components.views.explore.timeline import timeline
from components.widgets import blocks
from components.widgets.base import aria
from components.widgets.displays import Svg
from components.widgets.inputs import Button, Checkbox, TextBox
from components.widgets.numbers import number
from models.scenario.link import write_scenario

SHOWN = "explore.show"
SPARKLINE_STRIDE = 6
_SPARKLINE = " ".join(f"{x},%d" for x in range(OUTPUT_INTERVALS // SPARKLINE_STRIDE + 1))


def _sparkline(series: Series, top: float) -> Component:
    heights = np.fmin(np.fmax(series.values[::SPARKLINE_STRIDE] / (top or 1), 0), 1)
    levels = (100.5 - 96 * heights).astype(int).tolist()
    return Svg("polyline", points=_SPARKLINE % tuple(levels), stroke=series.colour)


def _scale(group: list[Series], top: float) -> str:
    if any(np.isfinite(series.values).any() for series in group):
        return f"up to {number(top, 3)}"
    return "unbounded" if np.isinf(group[0].values).any() else "not defined"


def _tile(key: str, label: str, group: list[Series], shown: str) -> Component:
    top = max(series.highest for series in group)
    lines = (_sparkline(series, top) for series in group)
    picture = Svg("svg", *lines, viewBox="0 0 100 102", preserveAspectRatio="none")
    scale = html.Small(_scale(group, top))
    return Button(
        [label, picture, scale], {SHOWN: key}, className="tile", aria_pressed=key == shown
    )


def _trouble(page: Page) -> list[Component]:
    simulation = page.simulation
    remedy = None
    if page.scenario.method != "auto":
        remedy = Button("Use the default solver", {"method": None, "step": None})
    messages = (simulation.failure, *simulation.warnings)
    return [blocks.notice(html.Span(message), remedy) for message in messages if message]


def _render(page: Page) -> Component:
    simulation, model = page.simulation, page.scenario.model
    series = all_series(simulation)
    shown = page[SHOWN] if page[SHOWN] in (ALL, *series) else opening_choice(page)
    tiles = [_tile(ALL, "All groups", [series[name] for name in model.names], shown)]
    tiles += [_tile(key, one.label, [one], shown) for key, one in series.items()]
    notes = list(simulation.notes)
    if shown == RATIO:
        notes.insert(
            0,
            "Rt is how many people one case infects at that moment. "
            "With memory, Rt below 1 does not always mean that cases are falling.",
        )
    tools = blocks.toolbar(
        Checkbox("explore.log", "Log scale", page.is_on("explore.log")),
        Checkbox("explore.hold", "Hold y-axis", page.is_on("explore.hold")),
        Checkbox("explore.overlay", "Overlay several α", page.is_on("explore.overlay")),
        TextBox("explore.orders", "Orders", page["explore.orders"])
        if page.is_on("explore.overlay")
        else None,
        pin_button(page),
        Button(
            "Make this the baseline",
            {BASELINE: write_scenario(page.scenario)},
            disabled=page.scenario == page.baseline,
            title="The baseline is drawn faintly, and the readouts show changes from it.",
        ),
    )
    return html.Div(
        [
            html.Div(list(_trouble(page))),
            html.Section(
                [
                    tools,
                    time_course(page, series, shown),
                    html.Div(
                        list(tiles),
                        className="tiles",
                        role="group",
                        **aria(label="What the chart shows"),
                    ),
                    *map(blocks.hint, notes),
                ],
                className="card course",
            ),
            timeline(page),
            capacity_card(page),
            enough.card(page),
        ],
        className="explore",
    )


VIEW = View(
    "Explore",
    (
        Setting(SHOWN, "", str),
        switch("explore.log"),
        switch("explore.hold"),
        switch("explore.overlay"),
        Setting("explore.orders", "0.7 0.8 0.9 1", read_orders),
        optional_number(CAPACITY, "The capacity"),
        *enough.SETTINGS,
    ),
    _render,
    shows_model=True,
)
