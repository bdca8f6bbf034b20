"""Explore's random outbreaks: their link keys, and what stands in their place if there are none."""

from contextlib import suppress
from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

from analysis.chance.obstacles import NO_COUNTERPART, require_chance
from analysis.chance.outbreaks import LARGEST_SEED, Draw, Outbreaks, draw_outbreaks
from analysis.fitting.tail import with_a_tail
from components.page.edits import PRESET
from components.page.settings import counted, switch
from components.page.state import Page
from components.parts.deferred import stand_in
from components.widgets import blocks
from components.widgets.inputs import Button
from models.errors import InputError, UserError
from models.scenario.link import scenario_pairs, write_scenario
from models.scenario.scenario import Scenario
from service.jobs.deadlines import TooSlowError

CHANCE, RUNS, SEED = "explore.chance", "explore.runs", "explore.seed"
FIRST_TAIL = 0.8
SETTINGS = (
    switch(CHANCE),
    counted(RUNS, Draw().runs, 20, 10_000, "The number of outbreaks"),
    counted(SEED, Draw().seed, 0, LARGEST_SEED, "The seed"),
)


class Luck(NamedTuple):
    """Both are None while the switch is off."""

    outbreaks: Outbreaks | None = None
    instead: Component | None = None  # a job's progress, or the reason why there are none


def _remedies(scenario: Scenario) -> list[Component]:
    ordinary = scenario.without_memory()
    now, then = dict(scenario_pairs(scenario)), dict(scenario_pairs(ordinary))
    edits = {key: then.get(key) for key in now | then if now.get(key) != then.get(key)}
    remedies: list[Component] = [Button("Set α = 1", edits)]
    with suppress(InputError):  # the model has no flow of recovery that could take one
        tailed, key = with_a_tail(ordinary)
        query = write_scenario(tailed.without_memory().with_numbers({key: FIRST_TAIL}))
        title = "Opens a copy of the model with α = 1, in which some take very long to recover."
        remedies.append(Button("Give recovery a long tail", {PRESET: query}, title=title))
    return remedies


def luck_of(page: Page, keys: list[str]) -> Luck:
    """With the courses of those keys that are compartments."""
    if not page.is_on(CHANCE) or page.is_quiz:
        return Luck()
    scenario, draw = page.scenario, Draw(page.count(RUNS), page.count(SEED))
    names = [key for key in keys if key in scenario.model.members]
    try:
        require_chance(scenario)
        key = f"chance {write_scenario(scenario)} {draw} {names}"
        return Luck(page.tasks.result(key, lambda on: draw_outbreaks(scenario, draw, names, on)))
    except (TooSlowError, UserError) as obstacle:
        if isinstance(obstacle, UserError) and obstacle.message == NO_COUNTERPART:
            remedies = blocks.toolbar(*_remedies(scenario))
            return Luck(None, blocks.notice(html.Span(NO_COUNTERPART), remedies))
        return Luck(None, stand_in(page, "chance", "Drawing random outbreaks", obstacle))
