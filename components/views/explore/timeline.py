"""The timeline of interventions."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from dash import html
from dash.development.base_component import Component

from analysis.planning.interventions import TEMPLATES, change_from, usual_period
from components.page.state import Page
from components.widgets import blocks
from components.widgets.displays import Table
from components.widgets.inputs import Button, DayRange, Select, TextBox
from components.widgets.numbers import number
from models.declaration.model import Model, link_key
from models.numbers import spell
from models.scenario.changes import spell_change
from models.scenario.scenario import Change, Scenario


def describe(change: Change, model: Model) -> str:
    return f"{model.parameter(change.key).symbol} {'=' if change.sets else '×'} {change.amount:g}"


def _add_buttons(scenario: Scenario) -> list[Button]:
    model, buttons = scenario.model, []
    for template in TEMPLATES:
        if template.key not in model.keys:
            continue
        if change := change_from(template, scenario):
            edits = {"change.add": spell_change(change, model)}
            buttons.append(Button(template.label, edits, title=describe(change, model)))
        else:
            buttons.append(Button(template.label, {}, title=template.idle, disabled=True))
    if model.keys:
        other = Change(model.keys[0], *usual_period(scenario), 1.0)
        buttons.append(Button("Other", {"change.add": spell_change(other, model)}))
    return buttons


def _caveat(change: Change, scenario: Scenario) -> str:
    parameter = scenario.model.parameter(change.key)
    breaks, rows = scenario.schedule
    during = rows[(breaks >= change.start) & (breaks < change.end)].max(axis=0)
    values = dict(zip(scenario.model.keys, during.tolist(), strict=True))
    if change.start >= scenario.days:
        return f"It starts after day {number(scenario.days)}, the last one shown."
    if not change.sets and change.amount and values[change.key] == 0:
        return f"{parameter.symbol} is 0 then, so a factor does nothing. Set a value instead."
    if values.get(parameter.needs) == 0:
        needed = scenario.model.parameter(parameter.needs).symbol
        return f"{parameter.symbol} does nothing while {needed} is 0."
    return ""


def _row(place: int, change: Change, scenario: Scenario) -> Component:
    model, prefix = scenario.model, f"change.{place}"
    key, first, last, _ = spell_change(change, model).split(",")
    parameters = {link_key(model, p.key): f"{p.symbol}  {p.label}" for p in model.parameters}
    ends = [f"{prefix}.first", f"{prefix}.last"]
    caveat, label = _caveat(change, scenario), describe(change, model)
    return html.Div(
        [
            Select(f"{prefix}.key", "Parameter", key, parameters),
            Select(
                f"{prefix}.mark", "How", "=" if change.sets else "", {"": "times", "=": "set to"}
            ),
            TextBox(f"{prefix}.amount", "Value" if change.sets else "Factor", spell(change.amount)),
            TextBox(ends[0], "From day", first),
            DayRange(names=ends, values=[first, last], days=scenario.days, label=label),
            TextBox(ends[1], "To day", last),
            Button("Remove", {"change.remove": str(place)}, aria_label=f"Remove {label}"),
            blocks.hint(caveat) if caveat else None,
        ],
        className="change editor",
    )


def _periods(page: Page) -> Component:
    scenario, model, rows = page.scenario, page.scenario.model, []
    changed = list(dict.fromkeys(change.key for change in scenario.changes))
    for first, last in pairwise([*map(spell, scenario.schedule[0]), "for good"]):
        frozen = scenario.frozen_at(float(first))
        r0 = page.studies.of(frozen).threshold.r0
        values = [number(frozen.get(f"p.{key}")) for key in changed]
        rows.append([first, last, *values, "none" if r0 is None else number(r0)])
    symbols = [model.parameter(key).symbol for key in changed]
    return Table(["From day", "To day", *symbols, "R₀ with these values"], rows)


@lru_cache(maxsize=32)
def _heading(model: Model, days: float, above_zero: tuple[bool, ...]) -> list[Component]:
    """What can be added depends on no more than this, so most slider moves leave it as it is."""
    scenario = replace(Scenario.default(model), days=days, values=tuple(map(float, above_zero)))
    return [html.H2("Interventions"), blocks.toolbar("Add:", *_add_buttons(scenario))]


def timeline(page: Page) -> Component:
    scenario = page.scenario
    parts = _heading(scenario.model, scenario.days, tuple(value > 0 for value in scenario.values))
    if not scenario.changes:
        return html.Section(parts, className="card editor")
    return html.Section(
        [
            *parts,
            *(_row(place, change, scenario) for place, change in enumerate(scenario.changes)),
            blocks.hint(
                "Where interventions overlap, factors multiply and apply on top of a set value; of "
                "two set values, the later start wins. An empty “To day” means for good."
            ),
            _periods(page),
        ],
        className="card",
    )
