"""The Compare view: pinned scenarios beside the one on the sliders."""

from contextlib import suppress

from dash import html
from dash.development.base_component import Component

from components.page.settings import Setting, one_of, switch
from components.page.state import Page
from components.page.view import View
from components.parts.series import INCIDENCE, RATIO, series_of
from components.views.compare.pins import EDIT_KINDS, REFERENCE
from components.views.compare.tables import differences_table, outcomes_table
from components.widgets import blocks
from components.widgets.charts import PALETTE, axis, chart, course, plain
from components.widgets.inputs import Button, Checkbox, Select, TextBox
from models.errors import SolveError
from models.limits import MOST_PINS
from models.scenario.pins import Pin

SHOWN, LOG = "compare.show", "compare.log"
CURRENT = "On the sliders"
_PIN_COLOURS = (PALETTE[0], *PALETTE[2:], "#8866cc")


def pin_button(page: Page) -> Component:
    label = f"Pin to compare ({len(page.pins)} of {MOST_PINS})" if page.pins else "Pin to compare"
    return Button(label, {"pin.add": ""}, id="pin", disabled=len(page.pins) == MOST_PINS)


def _curves(page: Page, entries: list[Pin]) -> list[Component]:
    models = [entry.scenario.model for entry in entries]
    options = {"": "Infected"}
    options |= {c.name: c.label for m in models for c in m.compartments if c.name != m.watch}
    options |= {INCIDENCE: "New infections", RATIO: "Rt"}
    shown = page[SHOWN] if page[SHOWN] in options else ""
    traces, title = [], options[shown]
    for place, (name, scenario) in enumerate(entries):
        if shown in ("", INCIDENCE, RATIO, *scenario.model.names):
            with suppress(SolveError):  # the table of outcomes gives the reason
                simulation = page.studies.of(scenario).simulation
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
        blocks.toolbar(
            Select(SHOWN, "Show", shown, options),
            Checkbox(LOG, "Log scale", log),
            pin_button(page),
        ),
        chart("comparison", title, traces, axis("Time (days)"), y, uirevision=f"{shown} {log}"),
    ]


def _pin_row(page: Page, place: int) -> Component:
    pin = page.pins[place]
    same = pin.scenario == page.scenario
    return html.Div(
        [
            TextBox(f"pin.{place}.name", f"Pin {place + 1} ({pin.scenario.model.name})", pin.name),
            Button("Put on the sliders", {"pin.load": str(place)}, disabled=same),
            Button("Update from the sliders", {"pin.update": str(place)}, disabled=same),
            Button("Remove", {"pin.remove": str(place)}, aria_label=f"Remove {pin.name}"),
        ],
        className="pin",
    )


def _render(page: Page) -> Component:
    entries = [*page.pins, Pin(CURRENT, page.scenario)]
    curves = html.Section(_curves(page, entries), className="card")
    if not page.pins:
        advice = "Pin this scenario, then move a slider or choose another model to compare them."
        return html.Div([curves, blocks.card("Nothing is pinned yet", blocks.hint(advice))])
    reference = min(int(page[REFERENCE]), len(page.pins))
    names = {str(place): entry.name for place, entry in enumerate(entries)}
    rows = (_pin_row(page, place) for place in range(len(page.pins)))
    return html.Div(
        [
            curves,
            blocks.card(
                "Outcomes",
                blocks.toolbar(Select(REFERENCE, "Differences from", str(reference), names)),
                *outcomes_table(page.studies, entries, reference),
            ),
            blocks.card("Settings that differ", differences_table(entries)),
            html.Section([html.H2("Pinned scenarios"), *rows], className="card editor"),
        ]
    )


VIEW = View(
    "Compare",
    (Setting(SHOWN, "", str), switch(LOG), one_of(REFERENCE, list(map(str, range(MOST_PINS + 1))))),
    _render,
    EDIT_KINDS,
    shows_model=True,
)
