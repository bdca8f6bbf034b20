"""The capacity line's box, and the time spent above it."""

from analysis.outcomes import overload
from components.page import Page
from components.widgets import ui
from components.widgets.ui import Node, el, number

CAPACITY = "capacity"


def capacity_card(page: Page) -> Node:
    capacity, watch = page.number(CAPACITY), page.scenario.model.watch
    answer = ui.hint("Type how many infected people can be cared for, to draw it on the chart.")
    if capacity is not None:
        days, person_days = overload(page.simulation, capacity)
        words = f"{watch} stays within the capacity"
        if days:
            words = (
                f"{watch} is above the capacity for {number(days)} days, "
                f"by {number(person_days)} person-days in all"
            )
        words += f", up to day {number(page.simulation.solution.end)}."
        answer = el("p", "answer", words, id="overload")
    box = ui.text_box(CAPACITY, "People at once", page[CAPACITY])
    return el("section", "card" if page[CAPACITY] else "card editor", el("h2", "", "Capacity"),
              ui.toolbar(box), answer)  # fmt: skip
