"""The Fit section: the data against the sliders and the fit, with estimates and residuals."""

from collections.abc import Iterator

from dash import html
from dash.development.base_component import Component

from analysis.fitting.examples import EXAMPLES
from analysis.fitting.observations import Data
from analysis.fitting.problem import REPORTED
from analysis.fitting.report import Estimate, Fit, fit
from components.page.edits import PRESET
from components.page.state import Page
from components.parts.deferred import deferred, stand_in
from components.views.fit import keys
from components.views.fit.matches import data_of, matched_series
from components.views.fit.pictures import LOG, fit_chart, residual_chart, rt_chart
from components.views.fit.reading import Reading, reading_of
from components.views.fit.setup import (
    free_options,
    problem_of,
    result_key,
    run_button,
    setup_card,
    suggestion_button,
)
from components.views.fit.what_if import what_if_card
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Table
from components.widgets.inputs import Button, Checkbox
from components.widgets.numbers import number
from models.errors import InputError, UserError
from models.numbers import spell
from models.scenario.link import join_query, write_scenario
from models.scenario.scenario import Scenario
from service.jobs.deadlines import TooSlowError


def _found(page: Page, data: Data) -> Fit:
    problem, starts = problem_of(page, data), page.count(keys.STARTS)
    is_large = len(problem.free) * starts > 32
    return page.tasks.result(
        f"fit {result_key(page)}", lambda progress: fit(problem, starts, progress), is_large
    )


def send_button(page: Page, label: str, scenario: Scenario, numbers: dict[str, float]) -> Component:
    edits = {PRESET: write_scenario(scenario)}
    if shares := {
        k.removeprefix(REPORTED): spell(v) for k, v in numbers.items() if k.startswith(REPORTED)
    }:
        edits[keys.REPORTED] = join_query((keys.pairs_in(page[keys.REPORTED]) | shares).items())
    return Button(label, edits, disabled=scenario == page.scenario)


def _remark(estimate: Estimate) -> str:
    if estimate.bound:
        return f"On its {estimate.bound} bound"
    return "" if estimate.determined else "Not determined"


def _results(page: Page, data: Data, found: Fit) -> Iterator[Child]:
    titles = free_options(found.scenario, {o.target.key: o.column for o in data.observations})
    rows = (
        [titles[e.key], number(e.value), f"{number(e.low)} to {number(e.high)}", _remark(e)]
        for e in found.estimates
    )
    errors = ", ".join(
        f"{number(curve.rmse)} in {one.name}"
        for one, curve in zip(data.observations, found.curves, strict=True)
    )
    yield html.Section(
        [
            html.H2("Estimates"),
            *map(blocks.notice, found.warnings),
            Table(["Number", "Estimate", "95% interval", "Remark"], rows),
            html.P(
                [
                    f"The typical (RMS) error is {errors}: "
                    f"{found.pooled_error:.2%} of the largest value. ",
                    None if found.r0 is None else f"R₀ is {number(found.r0, 3)}. ",
                    f"AICc is {found.aicc:,.1f}. ".replace("-", "−"),
                    None
                    if found.dispersion is None
                    else f"The dispersion k is {number(found.dispersion, 3)}. ",
                    f"Of {found.starts} starts, {found.agreeing} ended at this fit.",
                ],
                id="fit-summary",
            ),
        ],
        className="card",
        id="estimates",
    )
    if found.rt_end is not None:
        yield blocks.card(
            "How fast it spread",
            rt_chart(data, found),
            blocks.hint(f"Rₜ is how many people one case infects. It ends at {found.rt_end:.2f}."),
        )
    yield what_if_card(page, data, found)
    yield blocks.card(
        "Residuals",
        residual_chart(page, data, found),
        blocks.hint(
            "A good fit scatters evenly about 0. A long run on one side is something that the "
            "model misses."
        ),
    )


def _course(page: Page, data: Data, found: Fit | None) -> Component:
    source = page[keys.DATA]
    return html.Section(
        [
            blocks.toolbar(
                run_button(page, "Fit from the sliders"),
                send_button(page, "Send the fit to the sliders", found.scenario, found.numbers)
                if found
                else None,
                suggestion_button(page, data) if not found else None,
                Checkbox(LOG, "Log scale", page.is_on(LOG)),
            ),
            fit_chart(page, data, found),
            blocks.hint(
                "Circles are the data, and the sliders are on the fit. "
                if found and found.scenario == page.scenario
                else "Circles are the data, and the dashed curve follows the sliders. ",
                "The band is where the fitted curve may lie, not where single counts will. "
                if found
                else None,
                EXAMPLES[source].credit if source in EXAMPLES else None,
            ),
        ],
        className="card",
    )


def _outcome(page: Page, reading: Reading) -> Iterator[Child]:
    try:
        data = data_of(page, reading)
    except InputError as error:
        yield blocks.notice(error.message)
        return
    found = None
    if page[keys.RUN]:
        try:
            found = _found(page, data)
        except (TooSlowError, UserError) as obstacle:
            yield stand_in(page, "fitting", "Fitting", obstacle)
    yield html.Div(_course(page, data, found), key="course")
    if found:
        yield from _results(page, data, found)


def _cards(page: Page) -> Iterator[Child]:
    reading = reading_of(page)
    settings = setup_card(page, matched_series(page, reading))
    yield html.Div([html.Div(list(_outcome(page, reading))), settings], className="beside")


def render(page: Page) -> Component:
    return deferred(page, "fit", "Reading the file", lambda: _cards(page))
