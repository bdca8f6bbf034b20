"""The Explore view: time courses, and what can be done to them."""

from dash import html
from dash.development.base_component import Component

from components.page.settings import Setting, optional_number, switch
from components.page.state import BASELINE, Page
from components.page.view import View
from components.parts.interventions import adders
from components.parts.series import ALL, RATIO, imbalance, opening_choice, series_keys
from components.views.compare.view import pin_button
from components.views.explore import chance
from components.views.explore.capacity import CAPACITY, capacity_button, capacity_card
from components.views.explore.chance_card import chance_card, chance_gist
from components.views.explore.groups import groups_card
from components.views.explore.tiles import SHOWN, tiles
from components.views.explore.time_course import PLAIN, keys_of, read_orders, time_course
from components.views.explore.timeline import timeline
from components.views.plan import enough
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Html
from components.widgets.inputs import Button, Checkbox, TextBox
from components.widgets.steady import steady

_SWITCHES = {
    PLAIN: "Show it without memory",
    chance.CHANCE: "Random outbreaks",
    "explore.log": "Log scale",
    "explore.hold": "Hold y-axis",
    "explore.overlay": "Overlay several α",
}
_steady_tools = steady(64)(blocks.stage_tools)


def _trouble(page: Page) -> list[Component]:
    simulation = page.simulation
    remedy = None
    if page.scenario.method != "auto":
        remedy = Button("Use the default solver", {"method": None, "step": None})
    messages = (simulation.failure, *simulation.warnings)
    return [blocks.notice(html.Span(message), remedy) for message in messages if message]


@steady(64)
def _options(switched_on: tuple[str, ...], orders: str, is_the_baseline: bool) -> Component:
    return blocks.menu(
        "Options",
        *(Checkbox(key, label, key in switched_on) for key, label in _SWITCHES.items()),
        TextBox("explore.orders", "Orders", orders) if "explore.overlay" in switched_on else None,
        Button(
            "Make this the baseline",
            {f"{BASELINE}.here": ""},
            disabled=is_the_baseline,
            title="The baseline is the dashed curve, and the readouts show changes from it.",
        ),
    )


def _tools(page: Page) -> Component:
    switched_on = tuple(filter(page.is_on, _SWITCHES))
    options = _options(switched_on, page["explore.orders"], page.scenario == page.baseline)
    return _steady_tools(
        (*adders(page.scenario), capacity_button(page)), (pin_button(len(page.pins)), options)
    )


def _remarks(page: Page, shown: str) -> list[Component]:
    remarks: list[Component] = []
    if shown == RATIO:
        remarks.append(
            blocks.hint(
                "Rt is how many others one case infects at that moment. "
                "With memory, Rt below 1 does not always mean that cases are falling."
            )
        )
    if notes := page.simulation.notes:
        remarks.append(blocks.fold("What memory does to these curves", *map(blocks.hint, notes)))
    return remarks


def _render(page: Page) -> Component:
    simulation, model = page.simulation, page.scenario.model
    shown = page[SHOWN]
    if shown not in (ALL, *series_keys(model)):
        shown = opening_choice(page)
    outbreaks, instead = chance.luck_of(page, keys_of(model, shown))
    parts: list[Child] = [_tools(page), time_course(page, shown, outbreaks)]
    if page.is_quiz:
        parts.append(html.Div(className="under"))
    else:
        luck = chance_gist(page, outbreaks) if outbreaks else instead
        under = [
            Html("div", *_trouble(page), imbalance(simulation), luck),
            tiles(simulation, shown),
            *_remarks(page, shown),
        ]
        parts += [
            Html("div", *under, className="under"),
            chance_card(page, outbreaks) if outbreaks else None,
            groups_card(page, shown),
            timeline(page),
            capacity_card(page),
            enough.card(page) if page[enough.CONTROL] else None,
        ]
    return Html("div", *parts, className="stage explore")


VIEW = View(
    "Explore",
    (
        Setting(SHOWN, "", str),
        switch(PLAIN),
        switch("explore.log"),
        switch("explore.hold"),
        switch("explore.overlay"),
        Setting("explore.orders", "0.7 0.8 0.9 1", read_orders),
        optional_number(CAPACITY, "The capacity"),
        *chance.SETTINGS,
    ),
    _render,
    shows_model=True,
    series_key=SHOWN,
)
