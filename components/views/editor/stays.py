"""Sets how long people stay before each flow takes them, and draws it."""

import math
from collections.abc import Iterator

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.stay_lengths import StayLength, pace_of, stay_lengths
from components.page.state import Page
from components.parts.equations import typeset
from components.views.editor.stay_edits import KINDS, PLAIN
from components.widgets import blocks
from components.widgets.base import Child, aria
from components.widgets.charts import (
    GREY,
    PALETTE,
    Trace,
    axis,
    chart,
    colour_of,
    course,
    group_colour,
    plain,
)
from components.widgets.inputs import Checkbox, Select, TextBox
from components.widgets.numbers import number
from models.declaration.model import Model
from models.declaration.stays import STAGES, TAIL, Stay
from models.formula.expression import names_in
from models.limits import LOWEST_TAIL, MOST_STAGES
from models.numbers import spell
from models.scenario.scenario import Scenario

PLAIN_NAME = "Plain (exponential)"
SPANS = {STAGES: 3, TAIL: 8}  # of the picture, in plain mean stays
SHAPE_LABELS = {STAGES: f"Stages (1 to {MOST_STAGES})", TAIL: f"Tail ({LOWEST_TAIL} to 1)"}


def _curve(stay: StayLength, end: float, name: str, colour: str, dash: str = "solid") -> Trace:
    times = np.linspace(0, end, 161)
    return course(times, 100 * stay.waiting(times), name, colour, dash=dash, width=2)


def _picture(name: str, label: str, traces: list[Trace], end: float, unit: str) -> Component:
    x = axis(f"Time since arriving ({unit})", range=[0, end])
    return chart(name, label, traces, x, axis("Still waiting (%)", range=[0, 102]))


def _in_words(stay: StayLength) -> str:
    shape = number(stay.shape, 3)
    return f"Tail of {shape}" if stay.kind == TAIL else f"{shape} stage{'s' * (stay.shape != 1)}"


def _example(unit: str) -> list[Child]:
    stages, tail, end = StayLength(STAGES, 5, 0.2), StayLength(TAIL, 0.6, 0.2), 20
    traces = [
        _curve(stages.plain, end, PLAIN_NAME, GREY, "dash"),
        _curve(stages, end, _in_words(stages), PALETTE[0]),
        _curve(tail, end, _in_words(tail), PALETTE[1]),
    ]
    return [
        html.H3("An example, for a rate of 0.2"),
        _picture("stay-example", "Three shapes of stay", traces, end, unit),
    ]


def _figures(stay: StayLength, unit: str) -> str:
    mean, late = 1 / stay.pace, np.array([SPANS[stay.kind] / stay.pace])
    own, usual = (f"{100 * one.waiting(late)[0]:.1f}%" for one in (stay, stay.plain))
    average = (
        "So many stay so long that the mean is infinite."
        if stay.kind == TAIL and stay.shape < 1
        else f"The mean is {number(mean, 3)} {unit}, as for a plain stay."
    )
    return (
        f"Half have left after {number(stay.median, 3)} {unit} (plain: "
        f"{number(math.log(2) * mean, 3)}), and {own} are still waiting after "
        f"{number(late[0], 3)} (plain: {usual}). {average}"
    )


def _cautions(scenario: Scenario, k: int) -> Iterator[str]:
    model, source = scenario.model.whole, scenario.model.whole.flows[k].source
    used = set(names_in(pace_of(model, k) or 0.0))
    if sum(flow.source == source for flow in model.flows) > 1:
        yield f"This is for this flow alone: the other ways out of {source} cut some stays short."
    if "t" in used or any(change.key.partition(".")[0] in used for change in scenario.changes):
        yield "Its rate changes with time; this is for the rate at the start, with no intervention."
    if scenario.has_memory:
        yield "It holds at α = 1. The memory that is set now changes every stay further."


def _drawn(scenario: Scenario, k: int) -> list[Child]:
    model, stays = scenario.model, stay_lengths(scenario, k)
    source = model.whole.flows[k].source or ""
    if not all(1e-12 < stay.pace < 1e15 for stay in stays):
        where = " in some group" if model.groups else ""
        return [blocks.hint(f"At the start its rate is 0 or undefined{where}: no stay is drawn.")]
    first = stays[0]
    end = SPANS[first.kind] / min(stay.pace for stay in stays)
    if model.groups and len(set(stays)) > 1:
        own = list(enumerate(zip(model.groups.names, stays, strict=True)))
        traces = [_curve(x, end, plain(n), group_colour(model.groups, g)) for g, (n, x) in own]
        name = plain(f"{PLAIN_NAME}, {model.groups.names[0]}")
        words = f"For {model.groups.names[0]}: {_figures(first, model.unit)}"
    else:
        traces = [_curve(first, end, _in_words(first), colour_of(model, source))]
        name, words = PLAIN_NAME, _figures(first, model.unit)
    traces.append(_curve(first.plain, end, name, GREY, "dash"))
    return [
        _picture(f"stay-{k}", f"The stay in {source}", traces, end, model.unit),
        blocks.hint(" ".join([words, *_cautions(scenario, k)])),
    ]


def _shape(model: Model, k: int, stay: Stay) -> Component:
    is_slider = isinstance(stay.shape, str)
    setting = (
        html.Span(f"Set by “{model.parameter(stay.shape).label}”", className="hint")
        if isinstance(stay.shape, str)
        else TextBox(f"model.stay.{k}.shape", SHAPE_LABELS[stay.kind], spell(stay.shape))
    )
    return blocks.toolbar(setting, Checkbox(f"model.stay.{k}.slider", "As a slider", is_slider))


def _flow(scenario: Scenario, k: int) -> Component:
    model = scenario.model.whole
    flow = model.flows[k]
    ends = f"{flow.source} → {flow.target or 'outside'}"
    kind = flow.stay.kind if flow.stay else PLAIN
    heading: list[Child] = [
        html.Span([ends, html.Small(flow.label) if flow.label else None]),
        html.Div(typeset(flow.formula, model), className="table-scroll"),
        Select(f"model.stay.{k}.kind", f"Stay before flow {k + 1}, {ends}", kind, KINDS),
    ]
    parts: list[Child] = [html.Div(heading, className="read-flow")]
    if flow.stay:
        parts += [_shape(model, k, flow.stay), *_drawn(scenario, k)]
    return html.Div(parts, className="stay", role="group", **aria(label=f"Flow {k + 1}, {ends}"))


def render(page: Page) -> Component:
    scenario, model = page.scenario, page.scenario.model.whole
    able = [k for k, flow in enumerate(model.flows) if flow.stay or pace_of(model, k)]
    rule = "has a rate that is a constant times the compartment that it leaves, as in γ I"
    return blocks.card(
        "How long people stay",
        blocks.hint(
            "In a plain flow, someone who has just arrived is as likely to leave as someone who "
            "has waited long. Stages make stays more alike, with the same mean. With a long tail, "
            "most leave early and a few very late."
        ),
        *(_flow(scenario, k) for k in able),
        blocks.hint(
            f"A flow is listed if it {rule}. One flow out of each compartment can have a shape."
            if able
            else f"A stay needs a flow that {rule}, and this model has none."
        ),
        *(() if model.waits else _example(model.unit)),
    )
