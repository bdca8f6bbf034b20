"""Link keys that hold a span or a name from the model, and the controls that edit them."""

from collections.abc import Callable
from typing import Any

from dash import html
from dash.development.base_component import Component

from analysis.batches.metrics import metrics_for
from components.page.settings import Setting
from components.page.state import Page
from components.widgets.base import aria
from components.widgets.charts import axis
from components.widgets.inputs import Checkbox, Select, TextBox
from models.declaration.model import Model
from models.declaration.roles import transmission_key
from models.errors import InputError
from models.numbers import read_number, spell
from models.scenario.link import read_option, valid_range
from models.scenario.spans import Span, quantities, read_key, read_span, slider_span, spell_span


def title_of(model: Model, key: str) -> str:
    quantity = quantities(model)[key]
    label = quantity.label.partition(" (")[0]  # without its aside
    return quantity.symbol if label == quantity.key else f"{quantity.symbol}: {label}"


def span_axis(title: str, span: Span, **more: Any) -> dict[str, Any]:
    """With powers of ten: plotly's own 100μ for 0.0001 would read as a parameter."""
    return axis(title, span.log, exponentformat="power", **more)


def quantity_options(model: Model) -> dict[str, str]:
    return {key: title_of(model, key) for key in quantities(model)}


def metric_options(model: Model, *left_out: str) -> dict[str, str]:
    return {key: metric.label for key, metric in metrics_for(model).items() if key not in left_out}


def usual_key(model: Model) -> str:
    return transmission_key(model) or next(iter(quantities(model)))


def edited_span(model: Model, span: Span, part: str, text: str, field: str) -> Span:
    if part == "log":
        span = span._replace(log=text == "1")
        if span.log and span.low == 0:
            span = span._replace(low=span.high / 1000)
    elif part in ("low", "high"):
        value = read_number(text, field, *valid_range(model, span.key), f"The {part} end")
        span = span._replace(low=value) if part == "low" else span._replace(high=value)
    else:
        raise InputError("That is not a part of a range.", field)
    return read_span(spell_span(span), model, field)


def _end_boxes(key: str, span: Span) -> list[Component]:
    return [
        TextBox(f"{key}.low", "from", spell(span.low)),
        TextBox(f"{key}.high", "to", spell(span.high)),
    ]


def span_row(key: str, span: Span, title: str, *controls: Component) -> Component:
    """One of the spans that a link key lists, followed by these controls."""
    name, boxes = html.Span(title, className="name"), _end_boxes(f"{key}.{span.key}", span)
    return html.Div(
        [name, *boxes, *controls],
        className="toolbar range ruled",
        role="group",
        key=span.key,
        **aria(label=title),
    )


class SpanKey:
    """A link key that holds `KEY,LOW,HIGH`. Empty, it is the slider's range of a usual key."""

    def __init__(self, key: str, usual: Callable[[Model], str] = usual_key) -> None:
        self.key, self.usual = key, usual
        self.setting = Setting(
            key, "", str, fits=lambda text, model: read_span(text, model, key), edit=self._edit
        )

    def span(self, page: Page) -> Span:
        model = page.scenario.model
        if page[self.key]:
            return read_span(page[self.key], model, self.key)
        return slider_span(page.baseline, self.usual(model))

    def _edit(self, page: Page, part: str, text: str) -> str:
        model = page.scenario.model
        if part == "key":
            return spell_span(slider_span(page.baseline, read_key(text, model, self.key)))
        return spell_span(edited_span(model, self.span(page), part, text, self.key))

    def controls(self, page: Page, label: str) -> Component:
        span = self.span(page)
        return html.Div(
            [
                Select(f"{self.key}.key", label, span.key, quantity_options(page.scenario.model)),
                *_end_boxes(self.key, span),
                Checkbox(f"{self.key}.log", "Log scale", span.log),
            ],
            className="toolbar range",
            role="group",
            **aria(label=label),
        )


def compartment_setting(key: str) -> Setting:
    """Empty stands for a choice that the view makes."""
    return Setting(key, "", str, fits=lambda text, model: read_option(text, key, model.members))


def compartment_options(model: Model) -> dict[str, str]:
    labels = {name: model.compartment(name).label for name in model.members}
    return {
        name: label if label == name.replace(".", ", ") else f"{label} ({name})"
        for name, label in labels.items()
    }
