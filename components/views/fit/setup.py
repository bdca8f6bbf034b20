"""The settings of a fit, and the problem that they describe."""

from contextlib import suppress
from dataclasses import replace

from analysis.fitting.losses import LOSSES
from analysis.fitting.observations import Data
from analysis.fitting.problem import REPORTED, FitProblem
from analysis.fitting.suggestions import start_from_data
from casedata.flags import format_time
from components.page import PRESET, Page
from components.parts.span_controls import quantity_options, span_row
from components.views.fit import keys
from components.views.fit.reading import Reading
from components.widgets import ui
from components.widgets.ui import Node, el
from models.errors import InputError
from models.scenario.link import read_scenario, write_scenario
from models.scenario.spans import Span


def problem_of(page: Page, data: Data) -> FitProblem:
    """As it was when the fit was asked for."""
    asked = replace(page, scenario=read_scenario(page[keys.RUN]))
    population = page.number(keys.POPULATION)
    return FitProblem(asked.scenario, data, keys.free_spans(asked), page[keys.LOSS], population)


def result_key(page: Page) -> str:
    """Two browsers' uploads could have one handle, so a result of one is kept under its browser."""
    owner = page.tasks.browser * page[keys.DATA].startswith(keys.UPLOADED)
    return str([owner, *(page[s.key] for s in keys.SETTINGS if s.key != keys.HELD_OUT)])


def run_button(page: Page, label: str) -> Node:
    done = bool(page[keys.RUN]) and read_scenario(page[keys.RUN]) == page.scenario
    return ui.button(
        label, {keys.RUN: write_scenario(page.scenario)}, classes="primary", disabled=done
    )


def free_options(page: Page) -> dict[str, str]:
    matched = keys.pairs_in(page[keys.OBSERVE])
    shares = {
        REPORTED + target: f"Share reported in {column}" for target, column in matched.items()
    }
    return quantity_options(page.scenario.model) | shares


def _free_row(span: Span, title: str, alone: bool) -> Node:
    edits = {f"{keys.FREE}.remove": span.key}
    fix = ui.button("Fix", edits, disabled=alone, title="Hold it at its slider's value")
    return span_row(keys.FREE, span, title, fix)


def suggestion_button(page: Page, data: Data) -> Node | None:
    with suppress(InputError):
        suggested = start_from_data(page.scenario, data, page.number(keys.POPULATION))
        return ui.button(
            "Suggest a start",
            {PRESET: write_scenario(suggested)},
            disabled=suggested == page.scenario,
            title="Sets the start values from the data, and transmission to a plausible level",
        )
    return None


def setup_card(page: Page, reading: Reading) -> Node:
    series = list(reading.series.values())
    spans, options = keys.free_spans(page), free_options(page)
    first, last = (format_time(series[0].times[k]) if series else "" for k in (0, -1))
    taken = {span.key for span in spans}
    is_numeric = bool(series) and not series[0].has_dates
    return ui.card(
        "Settings of the fit",
        el(
            "div",
            "fields",
            ui.text_box(keys.START, "Day 0", page[keys.START], example=first),
            ui.text_box(keys.UNTIL, "Last day", page[keys.UNTIL], example=last),
            ui.text_box(keys.UNIT, "Days in a unit of time", page[keys.UNIT], example="1")
            if is_numeric
            else None,
            ui.text_box(
                keys.POPULATION,
                "Population",
                page[keys.POPULATION],
                example=f"{sum(page.scenario.start):.10g}",
            ),
            ui.select(keys.LOSS, "Measure of misfit", page[keys.LOSS], LOSSES),
            ui.text_box(keys.STARTS, "Starts of the search", page[keys.STARTS]),
        ),
        ui.hint(
            "Least squares attends to the large values. Its log form weighs errors by their share, "
            "and the negative binomial suits noisy counts."
        ),
        el("h3", "", "Free numbers and their bounds"),
        ui.hint(
            "The search sets out from the sliders. All that is not free stays as they have it."
        ),
        *(_free_row(span, options.get(span.key, span.key), len(spans) == 1) for span in spans),
        ui.toolbar(
            ui.select(
                f"{keys.FREE}.add",
                "Also free",
                "",
                {"": "Choose a number"} | {k: t for k, t in options.items() if k not in taken},
            )
        ),
    )
