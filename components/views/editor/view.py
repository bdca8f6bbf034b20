"""The Model view: one of three editors, beside what the model looks like and does."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from analysis.equilibria.r0_formula import r0_formula
from components.page.edits import EditKind
from components.page.state import Page
from components.page.view import sectioned
from components.parts.deferred import deferred
from components.parts.diagram import flow_diagram
from components.parts.equations import definitions, equations
from components.parts.series import ALL, opening_choice, series_of
from components.views.editor import form, rates
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import axis, chart, course, plain
from components.widgets.inputs import Button, FormulaBox, OpenFile, SaveFile, Select, TextBox
from models.declaration.catalogue import TEMPLATES
from models.declaration.draft import own_copy
from models.declaration.packing import LARGEST_MODEL_FILE
from models.scenario.scenario import Scenario


def _file(page: Page) -> Component:
    model = own_copy(page.scenario.model)
    return html.Section(
        [
            FormulaBox("model.text", "The model file (TOML)", model.source, rows=24),
            blocks.hint(form.GRAMMAR),
        ],
        className="card",
    )


def _tools(page: Page) -> Component:
    scenario, model = page.scenario, page.scenario.model
    default = Scenario.default(model)
    is_default = all(
        getattr(scenario, n) == getattr(default, n)
        for n in ("values", "start", "operator", "alpha", "days")
    )
    templates = {"": "Choose one"} | {key: template.name for key, template in TEMPLATES.items()}
    return html.Section(
        blocks.toolbar(
            TextBox("model.name", "Name", model.name),
            Select("model.template", "Template", "", templates),
            OpenFile(
                id="model-file",
                name="model.file",
                label="Open a file",
                accept=".toml,.txt",
                limit=LARGEST_MODEL_FILE,
            ),
            SaveFile(label="Save the file", name="model.toml", text=own_copy(model).source),
            Button(
                "Sliders as defaults",
                {"model.adopt": ""},
                disabled=is_default,
                title="Writes their values into the model file, as its defaults",
            ),
        ),
        className="card editor",
    )


def _course(page: Page) -> Iterator[Child]:
    run, model = page.simulation, page.scenario.model
    names = model.names if opening_choice(page) == ALL else [model.watch]
    curves = (series_of(run, name) for name in names)
    traces = [
        course(run.times, one.values, plain(one.label), one.colour, width=2) for one in curves
    ]
    yield html.Div(blocks.notice(run.failure) if run.failure else None)
    x = axis("Time (days)", range=[0, page.scenario.days])
    yield chart(
        "preview",
        "Time course",
        traces,
        x,
        axis("People", rangemode="tozero"),
        uirevision=model.source,
    )


def _preview(page: Page) -> Component:
    model, formula = page.scenario.model, r0_formula(page.scenario, page.study.threshold)
    return html.Section(
        [
            deferred(page, "preview", "", lambda: _course(page)),
            flow_diagram(model),
            equations(model),
            html.Div(definitions(model, formula), id="r0-formula")
            if formula
            else blocks.hint("R₀ has no short formula here."),
        ],
        className="card preview-card",
    )


def _beside_preview(editor: Callable[[Page], Component]) -> Callable[[Page], Component]:
    return lambda page: html.Div(
        [_tools(page), html.Div([editor(page), _preview(page)], className="beside")]
    )


_SECTIONS = sectioned(
    "editor",
    "Model",
    {
        "rates": ("Incidence and treatment", _beside_preview(rates.render)),
        "form": ("Flows and compartments", _beside_preview(form.render)),
        "file": ("File", _beside_preview(_file)),
    },
    (),
)
VIEW = replace(
    _SECTIONS,
    edit_kinds=(
        EditKind(r"model\.(template|file|incidence|treatment)", undoable=True, replaces=True),
        EditKind(r"model\.(template|file)", milestone=True),
        EditKind(r"model\.(file|adopt)", undoable=True, has_no_box=True),
    ),
)
