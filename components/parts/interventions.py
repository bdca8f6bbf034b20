"""The ways to add an intervention, and its band on a chart."""

import math
from dataclasses import replace
from typing import Any

from dash.development.base_component import Component

from analysis.planning.interventions import (
    LOCKDOWN,
    Template,
    change_from,
    templates_of,
    usual_period,
)
from components.page.state import Page
from components.parts.intervention_words import name_of, strength_of
from components.widgets import blocks
from components.widgets.charts import plain
from components.widgets.handles import Band, Strength
from components.widgets.inputs import Button
from components.widgets.steady import Steady
from models.declaration.caches import model_cache
from models.declaration.model import Model, link_key
from models.numbers import spell
from models.scenario.changes import spell_change
from models.scenario.scenario import Change, Scenario
from models.scenario.spans import sliders_of

STAIRCASE_DEPTH = 0.3  # of the chart's height
LARGEST_FACTOR = 100.0  # on a band's slider


def _button(label: str, template: Template, scenario: Scenario, **style: Any) -> Button:
    if change := change_from(template, scenario):
        # After any of its kind, which it would otherwise hide.
        ends = [one.end for one in scenario.changes if one.key == change.key]
        if (start := max(ends, default=0) + change.start) < scenario.days:
            change = replace(change, start=start, end=round(start + change.end - change.start, 9))
        edits = {"change.add": spell_change(change, scenario.model)}
        return Button(label, edits, title=strength_of(change, scenario.model), **style)
    return Button(label, {}, title=template.idle, disabled=True, **style)


@model_cache(32)
def _adders(
    model: Model, days: float, above_zero: tuple[bool, ...], changes: tuple[Change, ...]
) -> tuple[Component, ...]:
    """What can be added depends on no more than this, so most slider moves leave it as it is."""
    if not model.changeable_keys:
        return ()
    scenario = replace(
        Scenario.default(model), days=days, changes=changes, values=tuple(map(float, above_zero))
    )
    # The youngest and the oldest. The list of interventions can aim one at any group.
    offered = (*model.groups.names[:2], *model.groups.names[-2:]) if model.groups else ()
    first, others = list[Button](), list[Button]()
    for template in templates_of(model).values():
        if template.label == LOCKDOWN.label:
            first.append(_button("Add a lockdown", template, scenario, className="primary"))
        elif not template.group or template.group in offered:
            others.append(_button(template.label, template, scenario))
    other = Change(model.changeable_keys[0], *usual_period(scenario), 1.0)
    others.append(Button("Any parameter", {"change.add": spell_change(other, model)}))
    return (*first, Steady(blocks.menu("More" if first else "Add an intervention", *others)))


def adders(scenario: Scenario) -> tuple[Component, ...]:
    return _adders(
        scenario.model,
        scenario.days,
        tuple(value > 0 for value in scenario.values),
        scenario.changes,
    )


def _strength(page: Page, change: Change, name: str) -> Strength:
    """Its scale never depends on the amount, so it holds still during a drag."""
    model = page.scenario.model
    slider = sliders_of(page.baseline)[link_key(model, change.key)]
    template = templates_of(model).get(change.key)
    falls = template is not None and template.factor < 1
    if change.sets:
        low, high, log = slider.low, slider.high, slider.log
    elif falls:
        low, high, log = 0.0, 1.0, False
    else:
        room = slider.maximum / (page.scenario.get(f"p.{change.key}") or 1)
        low, high, log = 0.1, max(1, math.floor(min(room, LARGEST_FACTOR))), True
    words = strength_of(change, model)
    return Strength(
        name=name, value=spell(change.amount), words=words, low=low, high=high, log=log, falls=falls
    )


def _band(page: Page, place: int, change: Change) -> Band:
    model = page.scenario.model
    band = Band(
        names=(f"change.{place}.first", f"change.{place}.last"),
        values=spell_change(change, model).split(",")[1:3],
        label=name_of(change, model),
        remove={"change.remove": str(place)},
    )
    if not change.values:
        band["strength"] = _strength(page, change, f"change.{place}.amount")
    return band


def bands(page: Page) -> list[Band]:
    return [_band(page, place, change) for place, change in enumerate(page.scenario.changes)]


def _staircase(change: Change, scenario: Scenario) -> dict[str, Any]:
    """A schedule hangs from the top, as far as each value is from the slider's."""
    gaps = [abs(value - scenario.get(f"p.{change.key}")) for value in change.values]
    depths = [1 - STAIRCASE_DEPTH * gap / (max(gaps) or 1) for gap in gaps]
    steps = "".join(f"V{y:.4f}H{x!r}" for y, x in zip(depths, change.edges[1:], strict=True))
    return {
        "type": "path",
        "path": f"M{change.start!r},1{steps}V1Z",
        "fillcolor": "rgba(138,143,152,0.35)",
    }


def period_shapes(scenario: Scenario, **style: Any) -> list[dict[str, Any]]:
    """A rectangle for each intervention, as high as the chart unless `style` says otherwise."""
    return [
        {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}, "layer": "below"}
        | {"x0": change.start, "x1": min(change.end, scenario.days)}
        | {"fillcolor": "rgba(138,143,152,0.16)", "name": plain(name_of(change, scenario.model))}
        | (_staircase(change, scenario) if len(change.values) > 1 and not style else style)
        for change in scenario.changes
        if change.start < scenario.days
    ]
