"""The Explore view: time courses, with a small picture of every series to choose from."""

import numpy as np

from analysis.simulation import OUTPUT_INTERVALS
from components.page import BASELINE, Page, Setting, View, optional_number, switch
from components.parts.series import ALL, RATIO, Series, all_series, opening_choice
from components.views.compare.view import pin_button
from components.views.explore import enough
from components.views.explore.capacity import CAPACITY, capacity_card
from components.views.explore.time_course import read_orders, time_course
from components.views.explore.timeline import timeline
from components.widgets import ui
from components.widgets.ui import Node, el
from models.scenario.link import write_scenario

SHOWN = "explore.show"
SPARKLINE_STRIDE = 6
_SPARKLINE = " ".join(f"{x},%d" for x in range(OUTPUT_INTERVALS // SPARKLINE_STRIDE + 1))


def _sparkline(series: Series, top: float) -> Node:
    heights = np.fmin(np.fmax(series.values[::SPARKLINE_STRIDE] / (top or 1), 0), 1)
    levels = (100.5 - 96 * heights).astype(int).tolist()
    return el("polyline", points=_SPARKLINE % tuple(levels), stroke=series.colour)


def _tile(key: str, label: str, group: list[Series], shown: str) -> Node:
    top = max(float(s.values[np.isfinite(s.values)].max(initial=0)) for s in group)
    lines = (_sparkline(series, top) for series in group)
    picture = el("svg", "", *lines, viewBox="0 0 100 102", preserveAspectRatio="none")
    scale = el("small", "", f"up to {ui.number(top, 3)}")
    return ui.button(label, {SHOWN: key}, picture, scale, classes="tile", aria_pressed=key == shown)


def _trouble(page: Page) -> list[Node]:
    simulation = page.simulation
    remedy = None
    if page.scenario.method != "auto":
        remedy = ui.button("Use the default solver", {"method": None, "step": None})
    messages = (simulation.failure, *simulation.warnings)
    return [ui.notice(el("span", "", message), remedy) for message in messages if message]


def _render(page: Page) -> Node:
    simulation, model = page.simulation, page.scenario.model
    series = all_series(simulation)
    shown = page[SHOWN] if page[SHOWN] in (ALL, *series) else opening_choice(model)
    tiles = [_tile(ALL, "All groups", [series[name] for name in model.names], shown)]
    tiles += [_tile(key, one.label, [one], shown) for key, one in series.items()]
    notes = list(simulation.notes)
    if shown == RATIO:
        notes.insert(
            0,
            "Rt is how many people one case infects at that moment. "
            "With memory, Rt below 1 does not always mean that cases are falling.",
        )
    tools = ui.toolbar(
        ui.checkbox("explore.log", "Log scale", page.is_on("explore.log")),
        ui.checkbox("explore.hold", "Hold y-axis", page.is_on("explore.hold")),
        ui.checkbox("explore.overlay", "Overlay several α", page.is_on("explore.overlay")),
        ui.text_box("explore.orders", "Orders", page["explore.orders"])
        if page.is_on("explore.overlay")
        else None,
        pin_button(page),
        ui.button(
            "Make this the baseline",
            {BASELINE: write_scenario(page.scenario)},
            disabled=page.scenario == page.baseline,
            title="The baseline is drawn faintly, and the readouts show changes from it.",
        ),
    )
    return el(
        "div",
        "explore",
        el("div", "", *_trouble(page)),
        el(
            "section",
            "card course",
            tools,
            time_course(page, series, shown),
            el("div", "tiles", *tiles, role="group", aria_label="What the chart shows"),
            *map(ui.hint, notes),
        ),
        timeline(page),
        capacity_card(page),
        enough.card(page),
    )


VIEW = View(
    "explore",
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
)
