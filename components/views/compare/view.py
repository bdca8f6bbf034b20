"""The Compare view: pinned scenarios beside the one on the sliders."""

from contextlib import suppress
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.page.settings import Setting, one_of, switch
from components.page.state import Page
from components.page.view import View
from components.parts.interventions import adders, bands, period_shapes
from components.parts.series import INCIDENCE, RATIO, series_keys, series_of
from components.views.compare.pins import EDIT_KINDS, REFERENCE
from components.views.compare.tables import differences_table, outcomes_table
from components.widgets import blocks
from components.widgets.charts import PALETTE, Trace, axis, chart, course, plain
from components.widgets.inputs import Button, Checkbox, Select, TextBox
from components.widgets.steady import steady
from models.declaration.units import time_title
from models.errors import SolveError
from models.limits import MOST_PINS
from models.scenario.pins import Pin
from models.scenario.scenario import Scenario

SHOWN, LOG = "compare.show", "compare.log"
CURRENT = "On the sliders"
LANE = 0.028  # of the chart's height
_WIDE: dict[str, Any] = {"width": 5, "opacity": 0.7}  # a pin beneath it shows through
_PIN_COLOURS = (PALETTE[0], *PALETTE[2:], "#8866cc")


@steady(MOST_PINS + 1)
def pin_button(pins: int) -> Component:
    label = f"Pin ({pins} of {MOST_PINS})" if pins else "Pin to compare"
    is_full = pins == MOST_PINS
    return Button(label, {"pin.add": ""}, id="pin", title="Keeps it for Compare", disabled=is_full)


def _entries(page: Page) -> list[Pin]:
    """The scenario on the sliders has no entry of its own while it is one of the pins."""
    is_pinned = any(pin.scenario == page.scenario for pin in page.pins)
    return list(page.pins) if is_pinned else [*page.pins, Pin(CURRENT, page.scenario)]


def _colour(page: Page, place: int) -> str:
    return _PIN_COLOURS[place] if place < len(page.pins) else PALETTE[1]


def _shares_the_clock(page: Page, scenario: Scenario) -> bool:
    return scenario.model.unit == page.scenario.model.unit


def _lanes(page: Page, entries: list[Pin]) -> tuple[list[dict[str, Any]], float]:
    """A bar over each scenario's interventions, and the share of the height that is left."""
    scenarios = enumerate(entry.scenario for entry in entries)
    places = [k for k, one in scenarios if one.changes and _shares_the_clock(page, one)]
    shapes = []
    for lane, place in enumerate(places):
        name, scenario = entries[place]
        top, colour = 1 - lane * LANE, _colour(page, place)
        shapes += period_shapes(
            scenario, y0=top - 0.7 * LANE, y1=top, fillcolor=colour, legendgroup=name, name=""
        )
    return shapes, 1 - len(places) * LANE


def _curves(page: Page, entries: list[Pin]) -> list[Component]:
    models = [entry.scenario.model for entry in entries]
    options = {"": "Infected"}
    options |= {n: m.compartment(n).label for m in models for n in m.members if n != m.watch}
    options |= {name: name for model in models for name in model.show}
    options |= {INCIDENCE: "New infections", RATIO: "Rt"}
    shown = page[SHOWN] if page[SHOWN] in options else ""
    traces, titles = list[Trace](), set[str]()
    for place, (name, scenario) in enumerate(entries):
        if shown in ("", *series_keys(scenario.model)) and _shares_the_clock(page, scenario):
            with suppress(SolveError):  # the table of outcomes gives the reason
                series = series_of(
                    page.studies.of(scenario).simulation, shown or scenario.model.watch
                )
                style: dict[str, Any] = _WIDE if scenario == page.scenario else {"width": 2}
                curve = course(
                    series.times, series.values, plain(name), _colour(page, place), **style
                )
                traces.append(curve | {"legendgroup": name})
                titles.add(series.unit)
    title = titles.pop() if len(titles) == 1 else options[shown]
    drawn = (one.scenario for one in entries if _shares_the_clock(page, one.scenario))
    horizon = max(scenario.days for scenario in drawn)
    log, (shapes, share) = page.is_on(LOG), _lanes(page, entries)
    x = axis(time_title(page.scenario.model), range=[0, horizon])
    y = axis(title, log, rangemode="tozero", automargin=False, domain=[0, share])
    menu = blocks.menu(
        "Options", Select(SHOWN, "Show", shown, options), Checkbox(LOG, "Log scale", log)
    )
    return [
        blocks.stage_tools(adders(page.scenario), (pin_button(len(page.pins)), menu)),
        chart(
            "comparison", title, traces, x, y,
            handles=bands(page), shapes=shapes, uirevision=f"{shown} {log}",
        ),
    ]  # fmt: skip


def _remarks(page: Page, entries: list[Pin]) -> Component:
    runs = ((name, page.studies.of(scenario).simulation_if_any) for name, scenario in entries)
    rising = [f"“{name}”" for name, run in runs if run and not run.failure and run.is_still_rising]
    warning = (
        f"Still rising on the last {page.scenario.model.period}: {', '.join(rising)}. "
        "Such a run's peak and totals are not final, and may look better than they are. "
        f"Show more {page.scenario.model.unit}."
    )
    words = "The wide curve is on the sliders."
    if any(entry.scenario.changes for entry in entries):
        words += " The bars above the curves are each scenario's interventions."
    if others := [f"“{name}”" for name, one in entries if not _shares_the_clock(page, one)]:
        words += f" Not drawn, because their time is in another unit: {', '.join(others)}."
    if not page.pins:
        words = (
            "Nothing is pinned yet. Pin this scenario, then change something to compare the two."
        )
    return html.Div(
        [blocks.notice(warning) if rising else None, blocks.hint(words)], className="under"
    )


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
    entries = _entries(page)
    parts = [*_curves(page, entries), _remarks(page, entries)]
    if page.pins:
        reference = min(int(page[REFERENCE]), len(entries) - 1)
        names = {str(place): entry.name for place, entry in enumerate(entries)}
        rows = (_pin_row(page, place) for place in range(len(page.pins)))
        parts += [
            blocks.card(
                "Outcomes",
                blocks.toolbar(Select(REFERENCE, "Differences from", str(reference), names)),
                *outcomes_table(page.studies, entries, reference),
            ),
            blocks.card("Settings that differ", differences_table(entries)),
            html.Section([html.H2("Pinned scenarios"), *rows], className="card editor"),
        ]
    return html.Div(parts, className="stage compare")


VIEW = View(
    "Compare",
    (Setting(SHOWN, "", str), switch(LOG), one_of(REFERENCE, list(map(str, range(MOST_PINS + 1))))),
    _render,
    EDIT_KINDS,
    shows_model=True,
    series_key=SHOWN,
)
