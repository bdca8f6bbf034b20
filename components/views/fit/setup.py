"""The settings of a fit, and the problem that they describe."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from analysis.fitting.change_keys import change_titles
from analysis.fitting.losses import LOSSES
from analysis.fitting.observations import TOTAL, Data
from analysis.fitting.problem import REPORTED, FitProblem
from analysis.fitting.suggestions import start_from_data
from casedata import Series
from casedata.flags import format_time
from casedata.periods import DAYS_IN
from components.page.edits import PRESET
from components.page.state import Page
from components.parts.span_controls import quantity_options, span_row
from components.views.fit import keys
from components.widgets import blocks
from components.widgets.inputs import Button, Checkbox, Select, TextBox
from models.errors import InputError
from models.scenario.link import read_scenario, write_scenario
from models.scenario.scenario import Scenario
from models.scenario.spans import Span


def problem_of(page: Page, data: Data) -> FitProblem:
    """As it was when the fit was asked for."""
    asked = replace(page, scenario=read_scenario(page[keys.RUN]))
    population = keys.population(page)
    return FitProblem(asked.scenario, data, keys.free_spans(asked), page[keys.LOSS], population)


def result_key(page: Page, but: str = "") -> str:
    return str([page[setting.key] for setting in keys.SETTINGS if setting.key != but])


def run_button(page: Page, label: str) -> Component:
    done = bool(page[keys.RUN]) and read_scenario(page[keys.RUN]) == page.scenario
    return Button(
        label, {keys.RUN: write_scenario(page.scenario)}, className="primary", disabled=done
    )


def free_options(scenario: Scenario, columns: Mapping[str, str]) -> dict[str, str]:
    """`columns` has the name of each series, by the key of its target."""
    shares = {REPORTED + target: f"Share reported in {name}" for target, name in columns.items()}
    return quantity_options(scenario.model) | change_titles(scenario) | shares


def _free_row(span: Span, title: str, alone: bool) -> Component:
    edits = {f"{keys.FREE}.remove": span.key}
    fix = Button("Fix", edits, disabled=alone, title="Hold it at its slider's value")
    return span_row(keys.FREE, span, title, fix)


def suggestion_button(page: Page, data: Data) -> Component | None:
    with suppress(InputError):
        suggested = start_from_data(page.scenario, data, keys.population(page))
        return Button(
            "Suggest a start",
            {PRESET: write_scenario(suggested)},
            disabled=suggested == page.scenario,
            title="Sets the start values from the data, and transmission to a plausible level",
        )
    return None


def setup_card(page: Page, matched: Mapping[str, Series]) -> Component:
    series, spans = next(iter(matched.values())), keys.free_spans(page)
    options = free_options(page.scenario, {key: one.name for key, one in matched.items()})
    first, last = (format_time(series.times[k]) for k in (0, -1))
    taken, shares = {span.key for span in spans}, keys.pairs_in(page[keys.REPORTED])
    period = page.scenario.model.period
    usual_unit = series.unit if series.timing.period else DAYS_IN[period]
    has_totals = any(target.startswith(f"{TOTAL}.") for target in matched)
    return blocks.card(
        "Settings of the fit",
        html.Div(
            [
                TextBox(keys.START, f"{period.capitalize()} 0", page[keys.START], example=first),
                TextBox(keys.UNTIL, f"Last {period}", page[keys.UNTIL], example=last),
                TextBox(
                    keys.UNIT, "Days in a unit of time", page[keys.UNIT], example=f"{usual_unit:g}"
                )
                if not series.has_dates
                else None,
                TextBox(
                    keys.POPULATION,
                    "Population",
                    page[keys.POPULATION],
                    example=f"{sum(page.scenario.start):.10g}",
                ),
                Select(keys.LOSS, "Measure of misfit", page[keys.LOSS], LOSSES),
                TextBox(keys.STARTS, "Starts of the search", page[keys.STARTS]),
                *(
                    TextBox(f"{keys.REPORTED}.{key}", options[REPORTED + key], shares.get(key, "1"))
                    for key in matched
                ),
            ],
            className="fields",
        ),
        Checkbox(keys.INCREMENTS, "Fit totals by their increments", page.is_on(keys.INCREMENTS))
        if has_totals
        else None,
        blocks.hint(
            "Least squares attends to the large values. Its log form weighs errors by their share, "
            "and the other two suit noisy counts."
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
