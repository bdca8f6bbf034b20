"""How a view declares itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module

from dash import html
from dash.development.base_component import Component

from components.page.edits import EditKind
from components.page.settings import Setting, one_of
from components.page.state import Page
from components.widgets.blocks import segmented


@dataclass(frozen=True)
class View:
    label: str
    settings: tuple[Setting, ...]
    render: Callable[[Page], Component]
    edit_kinds: tuple[EditKind, ...] = ()
    # Sliders and readouts would mislead beside something that shows other scenarios.
    follows_sliders: Callable[[Page], bool] = lambda page: True
    has_readouts: Callable[[Page], bool] = lambda page: True
    shows_slips: bool = False  # itself, so the readouts need not
    shows_model: bool = False  # the equilibria and the equations stand below it
    # The key that chooses its chart's series. A view that has one says what each move did.
    series_key: str = ""
    # What it shows while a job renders it, if some of it needs no computing.
    meanwhile: Callable[[Page], Component] | None = None


def view_named(name: str) -> View:
    """The `VIEW` of `components/views/NAME/view.py`."""
    view: View = import_module(f"components.views.{name}.view").VIEW
    return view


def sectioned(
    key: str,
    label: str,
    sections: Mapping[str, tuple[str, Callable[[Page], Component]]],
    settings: tuple[Setting, ...],
) -> View:
    """A view that shows one of several labelled sections, chosen by `KEY.section`."""
    chooser = f"{key}.section"
    labels = {name: section[0] for name, section in sections.items()}

    def render(page: Page) -> Component:
        chosen = page[chooser]
        body = html.Div(sections[chosen][1](page), key=chosen)
        return html.Div(
            [segmented(chooser, "Section", chosen, labels), body], className=f"sections view-{key}"
        )

    return View(label, (one_of(chooser, sections), *settings), render)
