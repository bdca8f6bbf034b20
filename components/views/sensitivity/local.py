"""Elasticities at the scenario on the sliders."""

from collections.abc import Iterator

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.batches.metrics import batch_notes, metrics_for, require_metric
from analysis.sensitivity.local import OUTCOMES, elasticities
from components.page.settings import one_of
from components.page.state import Page
from components.parts.deferred import deferred
from components.parts.span_controls import title_of
from components.views.sensitivity.bars import bar_chart
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Table
from components.widgets.inputs import Select
from components.widgets.numbers import number
from models.errors import SolveError
from models.scenario.link import write_scenario
from models.scenario.spans import quantities

OUTCOME = "sensitivity.of"
SETTINGS = (one_of(OUTCOME, OUTCOMES),)
MOST_BARS = 20


def _picture(page: Page) -> Iterator[Child]:
    scenario, model, outcome = page.scenario, page.scenario.model, page[OUTCOME]
    require_metric(scenario, outcome)
    own = {key: q for key, q in quantities(model).items() if not scenario.follows(key)}
    keys = [key for key in own if scenario.get(key) > 0]
    found = page.tasks.result(
        f"elasticities {write_scenario(scenario)}",
        lambda progress: elasticities(scenario, keys, progress),
    )
    slopes, label = found[outcome], metrics_for(model)[outcome].label
    if np.isnan(slopes).all():
        raise SolveError(
            f"“{label}” is 0 or cannot be computed here, so it has no percentage change."
        )
    largest = np.argsort(-np.nan_to_num(np.abs(slopes)), kind="stable")[:MOST_BARS]
    shown = [keys[k] for k in largest]
    yield bar_chart(
        "elasticities", f"{label}: change in % for 1% more", model, shown, {label: slopes[largest]}
    )
    first = float(slopes[largest[0]])
    zeros = [
        q.label if key.startswith("init.") else q.symbol
        for key, q in own.items()
        if key not in keys
    ]
    yield blocks.hint(
        f"A bar to the right raises the outcome, and one to the left lowers it: 1% more of "
        f"{quantities(model)[shown[0]].symbol} {'lowers' if first < 0 else 'raises'} it by "
        f"{number(abs(first), 3)}%. This holds for small changes from your scenario. ",
        f"What is 0 has no percentage change, and is left out: {', '.join(zeros)}. "
        if zeros
        else None,
        *batch_notes(page.study, outcome),
    )
    defined = [name for name in OUTCOMES if not np.isnan(found[name]).all()]
    rows = (
        [title_of(model, key), *(number(round(float(found[name][k]), 4)) for name in defined)]
        for k, key in enumerate(keys)
    )
    yield blocks.fold(
        "All outcomes", Table(["Parameter", *(metrics_for(model)[n].label for n in defined)], rows)
    )


def render(page: Page) -> Component:
    options = {name: metrics_for(page.scenario.model)[name].label for name in OUTCOMES}
    return html.Section(
        [
            blocks.toolbar(Select(OUTCOME, "Outcome", page[OUTCOME], options)),
            deferred(page, "elasticities", "Computing elasticities", lambda: _picture(page)),
        ],
        className="card",
    )
