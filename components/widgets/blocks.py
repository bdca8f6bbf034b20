"""The arrangements of `html` components that most views use."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from components.widgets.base import Child, aria
from components.widgets.displays import Html
from components.widgets.inputs import Button
from components.widgets.steady import steady


def hint(*children: Child) -> html.P:
    return html.P(list(children), className="hint")


def notice(*children: Child) -> html.Div:
    return html.Div(list(children), className="notice", role="alert")


@steady(64)
def _heading(title: str) -> html.H2:
    return html.H2(title)


def card(title: str, *children: Child) -> Component:
    return Html("section", _heading(title), *children, className="card")


def toolbar(*children: Child) -> html.Div:
    return html.Div(list(children), className="toolbar")


def stage_tools(first: tuple[Component, ...], last: tuple[Component, ...]) -> html.Div:
    """The row above a chart that stays in sight: what acts on the epidemic, then the rest."""
    return html.Div([toolbar(*first), toolbar(*last)], className="tools")


def fold(title: str, *children: Child) -> html.Details:
    return html.Details([html.Summary(title), *children], className="fold")


def menu(title: str, *children: Child) -> html.Details:
    """It opens over what lies below it."""
    return html.Details([html.Summary(title), html.Div(list(children))], className="menu")


def segmented(key: str, label: str, value: str, options: Mapping[str, str]) -> html.Div:
    """As `Select`, as a row of buttons."""
    buttons = [Button(text, {key: k}, aria_pressed=k == value) for k, text in options.items()]
    return html.Div(buttons, className="segmented", role="group", **aria(label=label))
