"""The Explore view: time courses, and what can be done to them."""

from dash import html
from dash.development.base_component import Component

from components.page.settings import Setting, optional_number, switch
from components.page.state import BASELINE, Page
from components.page.view import View
from components.parts.series import ALL, INCIDENCE, RATIO, opening_choice
from components.views.compare.view import pin_button
from components.views.explore import enough
from components.views.explore.capacity import CAPACITY, capacity_card
from components.views.explore.tiles import SHOWN, tiles
from components.views.explore.time_course import read_orders, time_course
from components.views.explore.timeline import timeline
from components.widgets import blocks
from components.widgets.inputs import Button, Checkbox, TextBox
from models.scenario.link import write_scenario


def _trouble(page: Page) -> list[Component]:
    simulation = page.simulation
    remedy = None
    if page.scenario.method != "auto":
        remedy = Button("Use the default solver", {"method": None, "step": None})
    messages = (simulation.failure, *simulation.warnings)
    return [blocks.notice(html.Span(message), remedy) for message in messages if message]


def _render(page: Page) -> Component:
    simulation, model = page.simulation, page.scenario.model
    shown = page[SHOWN]
    if shown not in (ALL, *model.names, INCIDENCE, RATIO):
        shown = opening_choice(page)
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
            html.Div(_trouble(page)),
            html.Section(
                [
                    tools,
                    time_course(page, shown),
                    tiles(simulation, shown),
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
