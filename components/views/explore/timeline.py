"""The interventions, to be typed, and R0 in each period."""

import math
from itertools import pairwise

from dash import html
from dash.development.base_component import Component

from analysis.equilibria.reproduction import thresholds
from components.page.state import Page
from components.parts.intervention_words import in_full
from components.widgets import blocks
from components.widgets.displays import Table
from components.widgets.inputs import Button, FormulaBox, Select, TextBox
from components.widgets.numbers import number
from models.declaration.model import link_key
from models.numbers import spell
from models.scenario.changes import spell_change
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Change, Scenario

MOST_OPEN_ROWS = 10


def _caveat(change: Change, scenario: Scenario) -> str:
    parameter = scenario.model.parameter(change.key)
    breaks, rows = scenario.schedule
    during = rows[(breaks >= change.start) & (breaks < change.end)].max(axis=0)
    values = dict(zip(scenario.model.keys, during.tolist(), strict=True))
    if change.start >= scenario.days:
        return (
            f"It starts after {scenario.model.period} {number(scenario.days)}, the last one shown."
        )
    if not change.sets and change.amount and values[change.key] == 0:
        return f"{parameter.symbol} is 0 then, so a factor does nothing. Set a value instead."
    if values.get(parameter.needs) == 0:
        needed = scenario.model.parameter(parameter.needs).symbol
        return f"{parameter.symbol} does nothing while {needed} is 0."
    return ""


def _amount_boxes(prefix: str, change: Change) -> list[Component]:
    if change.values:
        values = " ".join(map(spell, change.values))
        return [FormulaBox(f"{prefix}.values", "Its values, over equal periods", values, rows=2)]
    return [
        Select(f"{prefix}.mark", "How", "=" if change.sets else "", {"": "times", "=": "set to"}),
        TextBox(f"{prefix}.amount", "Value" if change.sets else "Factor", spell(change.amount)),
    ]


def _row(place: int, change: Change, scenario: Scenario) -> Component:
    model, prefix = scenario.model, f"change.{place}"
    key, first, last = spell_change(change, model).split(",")[:3]
    parameters = {
        link_key(model, p.key): f"{p.symbol}  {p.label}"
        for p in map(model.parameter, model.changeable_keys)
    }
    caveat, label = _caveat(change, scenario), in_full(change, model)
    return html.Div(
        [
            Select(f"{prefix}.key", "Parameter", key, parameters),
            *_amount_boxes(prefix, change),
            TextBox(f"{prefix}.first", f"From {model.period}", first),
            TextBox(f"{prefix}.last", f"To {model.period}", last),
            Button("Remove", {"change.remove": str(place)}, aria_label=f"Remove {label}"),
            blocks.hint(f"{label}. {caveat}"),
        ],
        className="change editor",
    )


def _periods(page: Page) -> Component:
    scenario, model = page.scenario, page.scenario.model
    (breaks, values), changed = scenario.schedule, dict.fromkeys(c.key for c in scenario.changes)
    # One that differs by group has no value to show.
    changed = {
        key: None for key in changed if (one := model.parameter(key)).group or not one.by_group
    }
    columns = {key: values[:, model.keys.index(key)] for key in changed}
    ratios = thresholds(Ensemble.of_periods(scenario)).r0.tolist()
    edges = pairwise([*(number(day, 6) for day in breaks.tolist()), "for good"])
    rows = [
        [*ends, *map(number, held), number(r0) if math.isfinite(r0) else "none"]
        for ends, r0, *held in zip(edges, ratios, *columns.values(), strict=True)
    ]
    symbols = [model.parameter(key).symbol for key in changed]
    headings = [f"From {model.period}", f"To {model.period}", *symbols, "R₀ with these values"]
    table = Table(headings, rows)
    return table if len(rows) <= MOST_OPEN_ROWS else blocks.fold(f"The {len(rows)} periods", table)


def timeline(page: Page) -> Component | None:
    scenario = page.scenario
    if not scenario.changes:
        return None
    return blocks.card(
        "Interventions",
        *(_row(place, change, scenario) for place, change in enumerate(scenario.changes)),
        blocks.hint(
            "Where interventions overlap, factors multiply and apply on top of a set value; of "
            "two set values, the later start wins. "
            f"An empty “To {scenario.model.period}” means for good."
        ),
        _periods(page),
    )
