"""The capacity line's box, and the time spent above it."""

from dash import html
from dash.development.base_component import Component

from analysis.outcomes import overload
from components.page.state import Page
from components.widgets import blocks
from components.widgets.inputs import TextBox
from components.widgets.numbers import number

CAPACITY = "capacity"


def _card(text: str, answer: Component) -> Component:
    box = TextBox(CAPACITY, "People at once", text)
    return html.Section(
        [html.H2("Capacity"), blocks.toolbar(box), answer],
        className="card" if text else "card editor",
    )


_UNSET = _card(
    "", blocks.hint("Type how many infected people can be cared for, to draw it on the chart.")
)


def capacity_card(page: Page) -> Component:
    capacity, watch = page.number(CAPACITY), page.scenario.model.watch
    if capacity is None:
        return _UNSET
    days, person_days = overload(page.simulation, capacity)
    words = f"{watch} stays within the capacity"
    if days:
        words = (
            f"{watch} is above the capacity for {number(days)} days, "
            f"by {number(person_days)} person-days in all"
        )
    words += f", up to day {number(page.simulation.solution.end)}."
    return _card(page[CAPACITY], html.P(words, className="answer", id="overload"))
