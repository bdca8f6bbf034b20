"""The Compare view: pinned scenarios beside the one on the sliders."""

from contextlib import suppress

from components.page import Page, Setting, View, one_of, simulate_once, switch
from components.parts.series import INCIDENCE, RATIO, series_of
from components.shell.list_edits import REFERENCE
from components.views.compare.tables import differences_table, outcomes_table
from components.widgets import ui
from components.widgets.charts import PALETTE, axis, chart, course, plain
from components.widgets.ui import Node, el
from models.errors import SolveError
from models.limits import MOST_PINS
from models.scenario.pins import Pin

SHOWN, LOG = "compare.show", "compare.log"
CURRENT = "On the sliders"
_PIN_COLOURS = (PALETTE[0], *PALETTE[2:], "#8866cc")


def pin_button(page: Page) -> Node:
    label = f"Pin to compare ({len(page.pins)} of {MOST_PINS})" if page.pins else "Pin to compare"
    return ui.button(label, {"pin.add": ""}, id="pin", disabled=len(page.pins) == MOST_PINS)


def _curves(page: Page, entries: list[Pin]) -> list[Node]:
    models = [entry.scenario.model for entry in entries]
    options = {"": "Infected"}
    options |= {c.name: c.label for m in models for c in m.compartments if c.name != m.watch}
    options |= {INCIDENCE: "New infections", RATIO: "Rt"}
    shown = page[SHOWN] if page[SHOWN] in options else ""
    traces, title = [], options[shown]
    for place, (name, scenario) in enumerate(entries):
        if shown in ("", INCIDENCE, RATIO, *scenario.model.names):
            with suppress(SolveError):  # the table of outcomes gives the reason
                simulation = simulate_once(scenario)
                series = series_of(simulation, shown or scenario.model.watch)
                pinned, title = place < len(page.pins), series.unit
                colour, width = (_PIN_COLOURS[place], 2) if pinned else (PALETTE[1], 3.5)
                traces.append(
                    course(simulation.times, series.values, plain(name), colour, width=width)
                    | {"legendgroup": str(place)}
                )
    log = page.is_on(LOG)
    y = axis(title, log, rangemode="tozero", automargin=False)
    return [
        ui.toolbar(
            ui.select(SHOWN, "Show", shown, options),
            ui.checkbox(LOG, "Log scale", log),
            pin_button(page),
        ),
        chart("comparison", title, traces, axis("Time (days)"), y, uirevision=f"{shown} {log}"),
    ]


def _pin_row(page: Page, place: int) -> Node:
    pin = page.pins[place]
    same = pin.scenario == page.scenario
    return el(
        "div",
        "pin",
        ui.text_box(f"pin.{place}.name", f"Pin {place + 1} ({pin.scenario.model.name})", pin.name),
        ui.button("Put on the sliders", {"pin.load": str(place)}, disabled=same),
        ui.button("Update from the sliders", {"pin.update": str(place)}, disabled=same),
        ui.button("Remove", {"pin.remove": str(place)}, aria_label=f"Remove {pin.name}"),
    )


def _render(page: Page) -> Node:
    entries = [*page.pins, Pin(CURRENT, page.scenario)]
    curves = el("section", "card", *_curves(page, entries))
    if not page.pins:
        advice = "Pin this scenario, then move a slider or choose another model to compare them."
        return el("div", "", curves, ui.card("Nothing is pinned yet", ui.hint(advice)))
    reference = min(int(page[REFERENCE]), len(page.pins))
    names = {str(place): entry.name for place, entry in enumerate(entries)}
    rows = (_pin_row(page, place) for place in range(len(page.pins)))
    return el(
        "div",
        "",
        curves,
        ui.card(
            "Outcomes",
            ui.toolbar(ui.select(REFERENCE, "Differences from", str(reference), names)),
            *outcomes_table(entries, reference),
        ),
        ui.card("Settings that differ", differences_table(entries)),
        el("section", "card editor", el("h2", "", "Pinned scenarios"), *rows),
    )


VIEW = View(
    "compare",
    "Compare",
    (Setting(SHOWN, "", str), switch(LOG), one_of(REFERENCE, list(map(str, range(MOST_PINS + 1))))),
    _render,
)
