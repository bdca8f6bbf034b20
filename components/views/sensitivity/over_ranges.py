"""What the ranges do to an outcome (PRCC, Sobol indices) and to the time course (bands)."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeVar

from dash import html
from dash.development.base_component import Component

from analysis.batches.metrics import METRICS, batch_notes, metrics_for
from analysis.progress import Progress
from analysis.sensitivity.indices import Function, prcc, sobol
from analysis.sensitivity.ranges import acting_keys, outcome_over, uncertainty_bands
from components.page.settings import one_of
from components.page.state import Page
from components.parts.deferred import deferred
from components.parts.series import series_of
from components.parts.span_controls import compartment_options, compartment_setting, metric_options
from components.views.sensitivity.bars import bar_chart
from components.views.sensitivity.ranges import (
    SAMPLES,
    SEED,
    ranges_card,
    sampling_controls,
    spans_of,
)
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import GREY, axis, band, chart, colour_of, course
from components.widgets.inputs import Select
from models.declaration.units import amount_title, time_title
from models.errors import SolveError
from models.scenario.link import write_scenario
from models.scenario.spans import quantities

Result = TypeVar("Result")

OUTCOME, SHOWN = "sensitivity.outcome", "sensitivity.show"
_OUTCOMES = [key for key in METRICS if key != "regime"]
SETTINGS = (one_of(OUTCOME, _OUTCOMES), compartment_setting(SHOWN))


def _sampled(page: Page, what: str, compute: Callable[[int, int, Progress], Result]) -> Result:
    """`compute` takes the number of samples and the seed."""
    spans, count, seed = spans_of(page), page.count(SAMPLES), page.count(SEED)
    rest = write_scenario(page.scenario.with_numbers({span.key: span.high for span in spans}))
    key = f"{what} {rest} {spans} {count} {seed}"
    return page.tasks.result(key, lambda progress: compute(count, seed, progress))


def _indices(page: Page, method: Callable[[Function, int, int, int, Progress], Result]) -> Result:
    spans = spans_of(page)
    function = outcome_over(page.scenario, spans, page[OUTCOME])
    what = f"{method.__name__} {page[OUTCOME]}"
    return _sampled(page, what, lambda *sampling: method(function, len(spans), *sampling))


def _tally(page: Page, metric: str, runs: int, failed: int) -> Component:
    notes = " ".join(batch_notes(page.study, metric))
    if failed:
        return blocks.notice(
            f"{failed:,} of {runs:,} runs cannot be computed. They are left out, which may bias "
            f"the result. {notes}"
        )
    return blocks.hint(f"From {runs:,} runs; the same seed gives the same picture. {notes}")


def _held_still(page: Page) -> str:
    varied, known = {span.key for span in spans_of(page)}, quantities(page.scenario.model)
    held = [known[key].symbol for key in acting_keys(page.scenario) if key not in varied]
    return f" Not varied, and so not ranked: {', '.join(held)}." if held else ""


def _prcc(page: Page) -> Iterator[Child]:
    found, keys = _indices(page, prcc), [span.key for span in spans_of(page)]
    title = f"{metrics_for(page.scenario.model)[page[OUTCOME]].label}: partial rank correlation"
    yield bar_chart(
        "prcc", title, page.scenario.model, keys, {"PRCC": found.prcc}, range=[-1.05, 1.05]
    )
    yield blocks.hint(
        "Near +1 the outcome rises steadily with that parameter, and near −1 it falls, whatever "
        "the others do. A whisker (95%) that crosses 0 shows no clear effect. PRCC misses an "
        "effect that changes direction; Sobol indices do not.",
        _held_still(page),
    )
    yield _tally(page, page[OUTCOME], found.runs, found.failed)


def _sobol(page: Page) -> Iterator[Child]:
    found, keys = _indices(page, sobol), [span.key for span in spans_of(page)]
    title = f"{metrics_for(page.scenario.model)[page[OUTCOME]].label}: share of the variance"
    series = {"Alone (first order)": found.first, "With the others (total)": found.total}
    yield bar_chart("sobol", title, page.scenario.model, keys, series)
    yield blocks.hint(
        "A bar is the share of the outcome's spread that a parameter causes, alone or together "
        "with others. Of these, the top one is the most worth measuring better. Whiskers are 95% "
        "intervals; more samples shorten them.",
        _held_still(page),
    )
    yield _tally(page, page[OUTCOME], found.runs, found.failed)


def _bands(page: Page, shown: str) -> Iterator[Child]:
    scenario, model, spans = page.scenario, page.scenario.model, spans_of(page)
    found = _sampled(
        page,
        f"bands {shown}",
        lambda *sampling: uncertainty_bands(scenario, spans, shown, *sampling),
    )
    times, (lowest, low, median, high, highest) = found.times, found.quantiles
    colour, label = colour_of(model, shown), model.compartment(shown).label
    traces = [
        *band(times, lowest, highest, "90% of runs", colour, 0.16),
        *band(times, low, high, "50% of runs", colour, 0.32),
        course(times, median, "Median", colour),
    ]
    with suppress(SolveError):
        own = series_of(page.simulation, shown)
        traces.append(course(own.times, own.values, "Your scenario", GREY, dash="dash", width=1.8))
    yield chart(
        "bands", f"{label} with uncertainty bands", traces, axis(time_title(model)),
        axis(amount_title(model, shown), rangemode="tozero"), uirevision=f"{model.key} {shown}",
    )  # fmt: skip
    yield blocks.hint(
        "At each time, half of the runs lie in the inner band and nine in ten in the outer one. "
        "Where runs peak at different times, the median is flatter than a typical run."
    )
    yield _tally(page, "peak", found.runs, found.failed)


def _section(
    page: Page, name: str, picker: Component, draw: Callable[[], Iterator[Child]]
) -> Component:
    tools = blocks.toolbar(picker, *sampling_controls(page))
    card = html.Section(
        [tools, deferred(page, name, "Sampling the ranges", draw)], className="card"
    )
    return html.Div([card, ranges_card(page)])


def _outcome_list(page: Page) -> Component:
    return Select(OUTCOME, "Outcome", page[OUTCOME], metric_options(page.scenario.model, "regime"))


def render_prcc(page: Page) -> Component:
    return _section(page, "prcc", _outcome_list(page), lambda: _prcc(page))


def render_sobol(page: Page) -> Component:
    return _section(page, "sobol", _outcome_list(page), lambda: _sobol(page))


def render_bands(page: Page) -> Component:
    shown = page[SHOWN] or page.scenario.model.watch
    picker = Select(SHOWN, "Curve", shown, compartment_options(page.scenario.model))
    return _section(page, "bands", picker, lambda: _bands(page, shown))
