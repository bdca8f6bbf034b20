"""The curves that can be drawn from a simulation."""

from typing import NamedTuple

from analysis.equilibria.reproduction import reproduction_numbers
from analysis.rates import flow_rates
from analysis.simulation import Simulation
from components.page.state import Page
from components.widgets.charts import GREY, PALETTE, colour_of
from models.scenario.scenario import Scenario
from solvers.arrays import Floats

# A hyphen keeps these apart from any compartment's name.
ALL, INCIDENCE, RATIO = "all-groups", "new-infections", "r-t"


class Series(NamedTuple):
    label: str
    unit: str
    colour: str
    values: Floats


def series_of(simulation: Simulation, key: str, stride: int = 1) -> Series:
    """At every `stride`th of the output times."""
    scenario, model = simulation.scenario, simulation.scenario.model
    times, states = (
        simulation.times[::stride].copy(),
        simulation.values[::stride, : len(model.names)],
    )
    if key == INCIDENCE:
        rates = flow_rates(scenario, times, states)[0]
        new = rates[:, [flow.infection for flow in model.flows]].sum(axis=1)
        return Series("New infections", "New infections (people a day)", PALETTE[-1], new)
    if key == RATIO:
        ratios = reproduction_numbers(scenario, times, states)
        return Series("Rt", "Rt (infections per case)", GREY, ratios)
    k = model.names.index(key)
    label = model.compartments[k].label
    return Series(label, f"{label} (people)", colour_of(model, key), states[:, k])


def opening_choice(page: Page) -> str:
    """All groups together, unless at the model's defaults the infected are lost among them."""
    model = page.scenario.model
    usual = page.studies.of(Scenario.default(model)).simulation_if_any
    if usual is None or usual.peak[1] > 0.1 * sum(usual.scenario.start):
        return ALL
    return model.watch
