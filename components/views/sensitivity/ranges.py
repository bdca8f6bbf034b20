"""The ranges, sample size and seed that PRCC, Sobol indices and the bands share."""

from dash import html
from dash.development.base_component import Component

from analysis.sensitivity.ranges import MOST_RANGES, span_around, usual_spans
from components.page.settings import Setting, counted, one_of
from components.page.state import Page
from components.parts.span_controls import edited_span, quantity_options, span_row, title_of
from components.widgets import blocks
from components.widgets.inputs import Button, Checkbox, Select, TextBox
from models.declaration.model import Model
from models.errors import InputError
from models.scenario.spans import Span, read_key, read_spans, spell_span

RANGES, SAMPLES, SEED = "sensitivity.ranges", "sensitivity.samples", "sensitivity.seed"
_SIZES = {str(2**power): f"{2**power:,}" for power in range(6, 15)}


def _read_ranges(text: str, model: Model) -> tuple[Span, ...]:
    spans = read_spans(text, model, RANGES)
    if not 1 <= len(spans) <= MOST_RANGES:
        raise InputError(f"There must be 1 to {MOST_RANGES} ranges.", RANGES)
    return spans


def spans_of(page: Page) -> tuple[Span, ...]:
    return (
        _read_ranges(page[RANGES], page.scenario.model)
        if page[RANGES]
        else usual_spans(page.scenario)
    )


def _edit(page: Page, part: str, text: str) -> str:
    """The part is `add`, `remove`, or KEY.low, KEY.high or KEY.log."""
    model, spans = page.scenario.model, {span.key: span for span in spans_of(page)}
    key, _, end = part.rpartition(".")
    if part == "add":
        key = read_key(text, model, RANGES)
        spans[key] = span_around(page.scenario, key)
    elif part == "remove":
        spans.pop(text, None)
    elif key in spans:
        spans[key] = edited_span(model, spans[key], end, text, RANGES)
    return ";".join(map(spell_span, spans.values()))


SETTINGS = (
    Setting(RANGES, "", str, fits=_read_ranges, edit=_edit),
    one_of(SAMPLES, ["512", *(size for size in _SIZES if size != "512")]),
    counted(SEED, 1, 0, 10**9, "The seed"),
)


def sampling_controls(page: Page) -> list[Component]:
    return [
        Select(SAMPLES, "Samples", page[SAMPLES], _SIZES),
        html.Div(TextBox(SEED, "Seed", page[SEED]), className="range"),
    ]


def _row(page: Page, span: Span, alone: bool) -> Component:
    return span_row(
        RANGES,
        span,
        title_of(page.scenario.model, span.key),
        Checkbox(f"{RANGES}.{span.key}.log", "Log scale", span.log),
        Button("Remove", {f"{RANGES}.remove": span.key}, disabled=alone),
    )


def ranges_card(page: Page) -> Component:
    spans = spans_of(page)
    taken = {span.key for span in spans}
    others = {k: t for k, t in quantity_options(page.scenario.model).items() if k not in taken}
    return blocks.card(
        "Ranges",
        blocks.hint(
            "Each parameter is drawn evenly from its range, independently of the others. ",
            "The rest stay as on the sliders."
            if page[RANGES]
            else "Until you change one, the ranges follow the sliders: a fifth either way, and a "
            "tenth for α.",
        ),
        *(_row(page, span, len(spans) == 1) for span in spans),
        blocks.toolbar(
            Select(f"{RANGES}.add", "Add", "", {"": "Choose a parameter"} | others),
            Button("Follow the sliders", {RANGES: None}, disabled=not page[RANGES]),
        ),
    )
