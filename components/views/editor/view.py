"""The Model view: a way to write the model, beside what the model looks like and does."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from analysis.equilibria.r0_formula import r0_formula
from components.page.edits import EditKind
from components.page.settings import one_of
from components.page.state import Page
from components.page.view import View, sectioned
from components.parts.deferred import deferred
from components.parts.diagram import flow_diagram
from components.parts.equations import definitions, equations, notation
from components.parts.series import ALL, imbalance, opening_choice, series_of
from components.parts.slips import slips_notice
from components.views.editor import form, groups, paper, rates, stays, typed
from components.views.editor.group_edits import KEEPS_R0
from components.views.editor.typed_edits import is_as_declared
from components.views.explore.groups import group_curves
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import axis, chart, course, plain
from components.widgets.inputs import Button, FormulaBox, OpenFile, SaveFile, Select, TextBox
from models.declaration.catalogue import TEMPLATES
from models.declaration.draft import file_text, own_copy
from models.declaration.packing import LARGEST_MODEL_FILE
from models.declaration.units import shared_title, time_title


def _file(page: Page) -> Component:
    model = own_copy(page.scenario.model)
    return html.Section(
        [
            FormulaBox("model.text", "The model file (TOML)", file_text(model), rows=24),
            form.grammar(model),
        ],
        className="card",
    )


def _tools(page: Page) -> Component:
    scenario, model = page.scenario, page.scenario.model
    name = "model.txt" if model.is_typed else "model.toml"
    templates = {"": "Choose one"} | {key: template.name for key, template in TEMPLATES.items()}
    return html.Section(
        blocks.toolbar(
            TextBox("model.name", "Name", model.name),
            Select("model.template", "Library", "", templates),
            OpenFile(
                id="model-file",
                name="model.file",
                label="Open a file",
                accept=".toml,.txt,.tex",
                limit=LARGEST_MODEL_FILE,
            ),
            SaveFile(label="Save the file", name=name, text=own_copy(model).source),
            Button(
                "Sliders as defaults",
                {"model.adopt": ""},
                disabled=is_as_declared(scenario),
                title="Writes their values into the model, as its defaults",
            ),
        ),
        className="card editor",
    )


def _course(page: Page) -> Iterator[Child]:
    run, model = page.simulation, page.scenario.model
    by_group = group_curves(run, model.watch)
    names = model.whole.names if not by_group and opening_choice(page) == ALL else [model.watch]
    curves = (series_of(run, name) for name in names)
    traces = [
        course(one.times, one.values, plain(one.label), one.colour, width=2) for one in curves
    ]
    yield html.Div(blocks.notice(run.failure) if run.failure else None)
    x = axis(time_title(model), range=[0, page.scenario.days])
    yield chart(
        "preview",
        "Time course",
        traces + by_group,
        x,
        axis(shared_title(model, *names), rangemode="tozero"),
        uirevision=model.source,
    )
    yield imbalance(run)


def _preview(page: Page) -> Component:
    model, formula = page.scenario.model, r0_formula(page.scenario, page.study.threshold)
    return html.Section(
        [
            slips_notice(page),  # above the editor, it would move the text under the cursor
            deferred(page, "preview", "", lambda: _course(page)),
            equations(model, page.scenario.order_sources),
            notation(model),
            html.Div(definitions(model, formula), id="r0-formula")
            if formula
            else blocks.hint("R₀ has no short formula here."),
            flow_diagram(model),
        ],
        className="card preview-card",
    )


def _editors(preview: Callable[[Page], Child]) -> View:
    def beside(editor: Callable[[Page], Component]) -> Callable[[Page], Component]:
        return lambda page: html.Div(
            [_tools(page), html.Div([editor(page), preview(page)], className="beside")]
        )

    sections = {
        "equations": ("Equations", beside(typed.render)),
        "rates": ("Incidence and treatment", beside(rates.render)),
        "stays": ("Stays", beside(stays.render)),
        "groups": ("Groups", beside(groups.render)),
        "form": ("Flows and compartments", beside(form.render)),
        "file": ("File", beside(_file)),
        "paper": ("For a paper", beside(paper.render)),
    }
    return sectioned("editor", "Model", sections, (one_of(KEEPS_R0, ("1", "0")),))


VIEW = replace(
    _editors(_preview),
    shows_slips=True,
    meanwhile=_editors(lambda page: html.Div()).render,
    edit_kinds=(
        EditKind(r"model\.(template|file|incidence|treatment)", replaces=True),
        EditKind(r"model\.(template|file)", milestone=True),
        EditKind(r"model\.(file|adopt)", has_no_box=True),
        EditKind(r"model\.(plain|stay\.\d+\.(kind|slider))", replaces=True),
        EditKind(r"model\.(plain|stay\.\d+\.slider)", has_no_box=True),
        EditKind(r"model\.groups\.matrix", replaces=True),
        EditKind(
            r"model\.groups\.(example|join|rewrite|even|reciprocal|swap|value\.same)",
            replaces=True,
            has_no_box=True,
        ),
    ),
)
