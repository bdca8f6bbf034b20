"""The settings of a fit, and the problem that they describe."""

from contextlib import suppress
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from analysis.fitting.losses import LOSSES
from analysis.fitting.observations import Data
from analysis.fitting.problem import REPORTED, FitProblem
from analysis.fitting.suggestions import start_from_data
from casedata.flags import format_time
from components.page.edits import PRESET
from components.page.state import Page
from components.parts.span_controls import quantity_options, span_row
from components.views.fit import keys
from components.views.fit.reading import Reading
from components.widgets import blocks
from components.widgets.inputs import Button, Select, TextBox
from models.errors import InputError
from models.scenario.link import read_scenario, write_scenario
from models.scenario.spans import Span


def problem_of(page: Page, data: Data) -> FitProblem:
    """As it was when the fit was asked for."""
    asked = replace(page, scenario=read_scenario(page[keys.RUN]))
    population = page.number(keys.POPULATION)
    return FitProblem(asked.scenario, data, keys.free_spans(asked), page[keys.LOSS], population)


def result_key(page: Page) -> str:
    return str([page[s.key] for s in keys.SETTINGS if s.key != keys.HELD_OUT])


def run_button(page: Page, label: str) -> Component:
    done = bool(page[keys.RUN]) and read_scenario(page[keys.RUN]) == page.scenario
    return Button(
        label, {keys.RUN: write_scenario(page.scenario)}, className="primary", disabled=done
    )


def free_options(page: Page) -> dict[str, str]:
    matched = keys.pairs_in(page[keys.OBSERVE])
    shares = {
        REPORTED + target: f"Share reported in {column}" for target, column in matched.items()
    }
    return quantity_options(page.scenario.model) | shares


def _free_row(span: Span, title: str, alone: bool) -> Component:
    edits = {f"{keys.FREE}.remove": span.key}
    fix = Button("Fix", edits, disabled=alone, title="Hold it at its slider's value")
    return span_row(keys.FREE, span, title, fix)


def suggestion_button(page: Page, data: Data) -> Component | None:
    with suppress(InputError):
        suggested = start_from_data(page.scenario, data, page.number(keys.POPULATION))
        return Button(
            "Suggest a start",
            {PRESET: write_scenario(suggested)},
            disabled=suggested == page.scenario,
            title="Sets the start values from the data, and transmission to a plausible level",
        )
    return None


def setup_card(page: Page, reading: Reading) -> Component:
    series = list(reading.series.values())
    spans, options = keys.free_spans(page), free_options(page)
    first, last = (format_time(series[0].times[k]) if series else "" for k in (0, -1))
    taken = {span.key for span in spans}
    is_numeric = bool(series) and not series[0].has_dates
    return blocks.card(
        "Settings of the fit",
        html.Div(
            [
                TextBox(keys.START, "Day 0", page[keys.START], example=first),
                TextBox(keys.UNTIL, "Last day", page[keys.UNTIL], example=last),
                TextBox(keys.UNIT, "Days in a unit of time", page[keys.UNIT], example="1")
                if is_numeric
                else None,
                TextBox(
                    keys.POPULATION,
                    "Population",
                    page[keys.POPULATION],
                    example=f"{sum(page.scenario.start):.10g}",
                ),
                Select(keys.LOSS, "Measure of misfit", page[keys.LOSS], LOSSES),
                TextBox(keys.STARTS, "Starts of the search", page[keys.STARTS]),
            ],
            className="fields",
        ),
        blocks.hint(
            "Least squares attends to the large values. Its log form weighs errors by their share, "
            "and the negative binomial suits noisy counts."
        ),
        html.H3("Free numbers and their bounds"),
        blocks.hint(
            "The search sets out from the sliders. All that is not free stays as they have it."
        ),
        *(_free_row(span, options.get(span.key, span.key), len(spans) == 1) for span in spans),
        blocks.toolbar(
            Select(
                f"{keys.FREE}.add",
                "Also free",
                "",
                {"": "Choose a number"} | {k: t for k, t in options.items() if k not in taken},
            )
        ),
    )
