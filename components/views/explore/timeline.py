"""The timeline of interventions."""

from itertools import pairwise

from analysis.equilibria.reproduction import threshold
from analysis.planning.interventions import TEMPLATES, change_from, usual_period
from components.page import Page
from components.widgets import ui
from components.widgets.ui import Node, el, number
from models.declaration.model import Model
from models.numbers import spell
from models.scenario.changes import spell_change
from models.scenario.scenario import Change, Scenario, link_key


def describe(change: Change, model: Model) -> str:
    return f"{model.parameter(change.key).symbol} {'=' if change.sets else '×'} {change.amount:g}"


def _add_buttons(scenario: Scenario) -> list[Node]:
    model, buttons = scenario.model, []
    for template in TEMPLATES:
        if template.key not in model.keys:
            continue
        if change := change_from(template, scenario):
            edits = {"change.add": spell_change(change, model)}
            buttons.append(ui.button(template.label, edits, title=describe(change, model)))
        else:
            buttons.append(ui.button(template.label, {}, title=template.idle, disabled=True))
    if model.keys:
        other = Change(model.keys[0], *usual_period(scenario), 1.0)
        buttons.append(ui.button("Other", {"change.add": spell_change(other, model)}))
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


def _row(place: int, change: Change, scenario: Scenario) -> Node:
    model, prefix = scenario.model, f"change.{place}"
    key, first, last, _ = spell_change(change, model).split(",")
    parameters = {link_key(model, p.key): f"{p.symbol}  {p.label}" for p in model.parameters}
    ends = [f"{prefix}.first", f"{prefix}.last"]
    caveat, label = _caveat(change, scenario), describe(change, model)
    return el(
        "div",
        "change editor",
        ui.select(f"{prefix}.key", "Parameter", key, parameters),
        ui.select(
            f"{prefix}.mark", "How", "=" if change.sets else "", {"": "times", "=": "set to"}
        ),
        ui.text_box(f"{prefix}.amount", "Value" if change.sets else "Factor", spell(change.amount)),
        ui.text_box(ends[0], "From day", first),
        el("Span", names=ends, values=[first, last], days=scenario.days, label=label),
        ui.text_box(ends[1], "To day", last),
        ui.button("Remove", {"change.remove": str(place)}, aria_label=f"Remove {label}"),
        ui.hint(caveat) if caveat else None,
    )


def _periods(scenario: Scenario) -> Node:
    model, rows = scenario.model, []
    changed = list(dict.fromkeys(change.key for change in scenario.changes))
    for first, last in pairwise([*map(spell, scenario.schedule[0]), "for good"]):
        frozen = scenario.frozen_at(float(first))
        r0 = threshold(frozen).r0
        values = [number(frozen.get(f"p.{key}")) for key in changed]
        rows.append([first, last, *values, "none" if r0 is None else number(r0)])
    symbols = [model.parameter(key).symbol for key in changed]
    return ui.table(["From day", "To day", *symbols, "R₀ with these values"], rows)


def timeline(page: Page) -> Node:
    scenario = page.scenario
    parts = [el("h2", "", "Interventions"), ui.toolbar("Add:", *_add_buttons(scenario))]
    if not scenario.changes:
        return el("section", "card editor", *parts)
    return el(
        "section",
        "card",
        *parts,
        *(_row(place, change, scenario) for place, change in enumerate(scenario.changes)),
        ui.hint(
            "Where interventions overlap, factors multiply and apply on top of a set value; of two "
            "set values, the later start wins. An empty “To day” means for good."
        ),
        _periods(scenario),
    )
