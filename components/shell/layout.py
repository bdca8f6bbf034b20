"""`app.layout`: the frame, whose slots the callback fills."""

from dataclasses import asdict

from dash import html

from components.views.registry import EDIT_KINDS
from components.widgets.base import aria
from components.widgets.frame import (
    HistoryButtons,
    ModeExit,
    Notices,
    Session,
    ShareMenu,
    Slot,
    ThemeButton,
    TourOffer,
    ViewSlot,
)

SESSION = "shell"  # the id of the component that the callbacks talk to


def layout() -> Session:
    # Without disable_n_clicks, Dash would count every click inside these and redraw them.
    title = html.H1(["FracEpi", html.Span("epidemics with memory")])
    header = html.Header(
        [title, Slot("tabs"), HistoryButtons(), ThemeButton(), ModeExit(), ShareMenu()],
        disable_n_clicks=True,
    )
    controls = html.Aside(
        [Slot("pickers"), Slot("controls"), Slot("folds")],
        disable_n_clicks=True,
        **aria(label="Scenario"),
    )
    main = html.Main(
        [
            Notices(),
            Slot("readouts"),
            html.Div([Slot("effect"), Slot("failure")], id="status", disable_n_clicks=True),
            ViewSlot(),
            Slot("equilibria"),
            Slot("model"),
        ],
        disable_n_clicks=True,
    )
    return Session(
        id=SESSION,
        children=[header, TourOffer(), controls, main],
        editKinds=[asdict(kind) for kind in EDIT_KINDS],
    )
