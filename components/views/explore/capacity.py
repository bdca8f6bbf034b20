"""The capacity line, its box, and the time spent above it."""

from dash import html
from dash.development.base_component import Component

from analysis.outcomes import overload
from components.page.state import Page
from components.views.explore.tiles import SHOWN
from components.widgets import blocks
from components.widgets.handles import Level
from components.widgets.inputs import Button, TextBox
from components.widgets.numbers import number
from components.widgets.steady import Steady, steady
from models.declaration.units import PEOPLE, counted_in
from models.numbers import spell

CAPACITY = "capacity"


def _card(text: str, answer: Component) -> Component:
    box = TextBox(CAPACITY, "At once", text)
    return html.Section(
        [html.H2("Capacity"), blocks.toolbar(box), answer],
        className="card" if text else "card editor",
    )


_HOW = "Type how many of the infected can be cared for, to draw it on the chart."
_UNSET = Steady(_card("", blocks.hint(_HOW)))
_REMOVING_BUTTON = Button("Capacity line", {CAPACITY: None}, aria_pressed=True)


@steady(64)
def _adding_button(capacity: float, watch: str) -> Component:
    return Button("Capacity line", {CAPACITY: spell(capacity), SHOWN: watch}, aria_pressed=False)


def capacity_button(page: Page) -> Component:
    if page[CAPACITY].strip():
        return _REMOVING_BUTTON
    # From the baseline, so that the button is the same from one move to the next.
    usual = page.usual.simulation_if_any or page.simulation
    return _adding_button(float(f"{usual.peak[1] / 2:.1g}") or 1.0, page.scenario.model.watch)


def capacity_line(capacity: float, text: str) -> Level:
    return Level(name=CAPACITY, value=text, label="Capacity", words=f"Capacity {number(capacity)}")


def capacity_card(page: Page) -> Component:
    capacity, watch = page.number(CAPACITY), page.scenario.model.watch
    if capacity is None:
        return _UNSET
    model = page.scenario.model
    excess = "person-" if counted_in(model) == PEOPLE else f"{watch} × "
    days, person_days = overload(page.simulation, capacity)
    words = f"{watch} stays within the capacity"
    if days:
        words = (
            f"{watch} is above the capacity for {number(days)} {model.unit}, "
            f"by {number(person_days)} {excess}{model.unit} in all"
        )
    words += f", up to {model.period} {number(page.simulation.solution.end)}."
    return _card(page[CAPACITY], html.P(words, className="answer", id="overload"))
