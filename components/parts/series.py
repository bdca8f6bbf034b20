"""The curves that can be drawn from a simulation."""

from typing import NamedTuple

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.equilibria.reproduction import reproduction_numbers
from analysis.simulation import Simulation
from components.page.state import Page
from components.widgets.charts import GREY, PALETTE, colour_of
from models.declaration.caches import model_cache
from models.declaration.model import TOTALS, Model
from models.declaration.units import amount_title, counted_in, infections_in, per_period, titled
from models.scenario.scenario import Scenario
from solvers.arrays import Floats

# A hyphen keeps these apart from any compartment's name.
ALL, INCIDENCE, RATIO = "all-groups", "new-infections", "r-t"


class Series(NamedTuple):
    label: str
    unit: str
    colour: str
    times: Floats
    values: Floats


def series_keys(model: Model) -> tuple[str, ...]:
    return (*model.members, *model.show, INCIDENCE, RATIO)


@model_cache(256)
def _look(model: Model, key: str) -> tuple[str, str, str]:
    """A series' label, unit and colour."""
    if key == INCIDENCE:
        title = titled("New infections", per_period(model, infections_in(model)))
        return "New infections", title, PALETTE[-1]
    if key in model.show:
        return model.symbol(key), model.symbol(key), colour_of(model, key)
    if key == RATIO:
        return "Rt", "Rt (infections per case)", GREY
    return model.compartment(key).label, amount_title(model, key), colour_of(model, key)


def series_of(simulation: Simulation, key: str, stride: int = 1) -> Series:
    """As finely as a chart needs it, or at every `stride`th of those times."""
    scenario, model = simulation.scenario, simulation.scenario.model
    times, states = simulation.drawing
    if stride > 1:
        times, states = times[::stride].copy(), states[::stride]
    if key == INCIDENCE:
        values = simulation.rates_at(times, states)[:, model.totals[TOTALS[0]]].sum(axis=1)
    elif key in model.show:
        values = simulation.shown_at(times)[:, model.show.index(key)]
    elif key == RATIO:
        values = reproduction_numbers(scenario, times, states[:, : len(model.names)])
    else:
        values = model.level(states, key)
    return Series(*_look(model, key), times, np.ascontiguousarray(values))


def imbalance(simulation: Simulation) -> Component | None:
    """The readout of the people whom differing orders create or lose."""
    return html.P(words, id="imbalance") if (words := simulation.imbalance) else None


def opening_choice(page: Page) -> str:
    """All together, unless at the model's defaults the infected are lost among the others."""
    model = page.scenario.model
    usual = page.studies.of(Scenario.default(model)).simulation_if_any
    is_one_kind = len({counted_in(model, name) for name in model.names}) == 1
    if usual is None or (is_one_kind and usual.peak[1] > 0.1 * sum(usual.scenario.start)):
        return ALL
    return model.watch
