"""What each slot of the frame shows for a page."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.page.state import Page
from components.parts.diagram import flow_diagram
from components.parts.equations import equations, notation
from components.shell.controls import control_slots
from components.shell.effect import effect
from components.shell.equilibria_card import equilibria_card
from components.shell.readouts import readouts
from components.views.registry import VIEWS
from components.widgets import blocks
from components.widgets.base import aria
from components.widgets.displays import Job
from components.widgets.inputs import Button
from components.widgets.steady import steady
from models.declaration.model import Model
from models.errors import UnavailableError, UserError
from solvers.operators import OPERATORS

Slots = dict[str, Component | None]


@steady(len(VIEWS))
def _tabs(open_view: str) -> Component:
    tabs = [
        Button(view.label, {"view": name}, aria_current="page" if name == open_view else None)
        for name, view in VIEWS.items()
    ]
    return html.Nav(tabs, className="tabs", **aria(label="Views"))


@steady(32)
def _model_card(model: Model, operator: str, orders: tuple[float | str, ...]) -> Component:
    return blocks.card(
        f"The {model.name.removesuffix(' model')} model",
        html.P(model.description),
        html.Div([flow_diagram(model), equations(model, orders)], className="model"),
        notation(model),
        blocks.hint(
            f"𝒟 is the {OPERATORS[operator]} derivative of order α. "
            "At α = 1 it is the ordinary rate of change; below 1 it also weighs the past."
        ),
    )


def _controls(page: Page) -> Slots:
    if VIEWS[page["view"]].follows_sliders(page):
        return control_slots(page)
    return dict.fromkeys(("pickers", "controls", "folds"))


@np.errstate(all="ignore")  # a user's model may overflow; what is not finite is drawn as a gap
def render_slots(page: Page) -> Slots:
    """Without a `view`, the page keeps the last good one."""
    view, scenario = VIEWS[page["view"]], page.scenario
    live = view.follows_sliders(page)
    slots: Slots = {
        "tabs": _tabs(page["view"]),
        **_controls(page),
        "readouts": readouts(page, not view.shows_slips)
        if live and view.has_readouts(page)
        else None,
        "equilibria": equilibria_card(page) if view.shows_model else None,
        "model": _model_card(scenario.model, scenario.operator, scenario.order_sources)
        if view.shows_model
        else None,
        "effect": None,
        "failure": None,
    }
    try:
        slots["view"] = view.render(page)
        if view.series_key:
            slots["effect"] = effect(page, view.series_key)
    except UserError as error:
        if page.tasks.progress and isinstance(error, UnavailableError):
            raise  # the job reports it, and stores no page
        slots["failure"] = blocks.notice(f"{error.message} Any chart below is the last good one.")
    return slots


def awaiting_slots(page: Page, awaited: str) -> Slots:
    """While a job renders the page: the sliders work, and the last results stay, dimmed."""
    view = VIEWS[page["view"]]
    slots: Slots = {
        "tabs": _tabs(page["view"]),
        **_controls(page),
        "failure": Job("page", awaited=awaited, doing="Computing this scenario"),
        **dict.fromkeys(("effect", "equilibria", "model")),
    }
    return slots | {"view": view.meanwhile(page)} if view.meanwhile else slots
