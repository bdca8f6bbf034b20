"""The Model view: one of three editors, beside what the model looks like and does."""

from collections.abc import Callable, Iterator

from analysis.equilibria.r0_formula import r0_formula
from components.page import Page, sectioned
from components.parts.deferred import deferred
from components.parts.diagram import flow_diagram
from components.parts.equations import definitions, equations
from components.parts.series import ALL, opening_choice, series_of
from components.views.editor import form, rates
from components.widgets import ui
from components.widgets.charts import axis, chart, course, plain
from components.widgets.ui import Child, Node, el
from models.declaration.catalogue import TEMPLATES
from models.declaration.draft import own_copy
from models.declaration.packing import LARGEST_MODEL_FILE
from models.scenario.scenario import Scenario


def _file(page: Page) -> Node:
    model = own_copy(page.scenario.model)
    return el(
        "section",
        "card",
        ui.formula_box("model.text", "The model file (TOML)", model.source, rows=24),
        ui.hint(form.GRAMMAR),
    )


def _tools(page: Page) -> Node:
    scenario, model = page.scenario, page.scenario.model
    default = Scenario.default(model)
    is_default = all(
        getattr(scenario, n) == getattr(default, n)
        for n in ("values", "start", "operator", "alpha", "days")
    )
    templates = {"": "Choose one"} | {key: template.name for key, template in TEMPLATES.items()}
    return el(
        "section",
        "card editor",
        ui.toolbar(
            ui.text_box("model.name", "Name", model.name),
            ui.select("model.template", "Template", "", templates),
            el(
                "OpenFile",
                id="model-file",
                name="model.file",
                label="Open a file",
                accept=".toml,.txt",
                limit=LARGEST_MODEL_FILE,
            ),
            el("SaveFile", label="Save the file", name="model.toml", text=own_copy(model).source),
            ui.button(
                "Sliders as defaults",
                {"model.adopt": ""},
                disabled=is_default,
                title="Writes their values into the model file, as its defaults",
            ),
        ),
    )


def _course(page: Page) -> Iterator[Child]:
    run, model = page.simulation, page.scenario.model
    names = model.names if opening_choice(model) == ALL else [model.watch]
    curves = (series_of(run, name) for name in names)
    traces = [
        course(run.times, one.values, plain(one.label), one.colour, width=2) for one in curves
    ]
    yield el("div", "", ui.notice(run.failure) if run.failure else None)
    x = axis("Time (days)", range=[0, page.scenario.days])
    yield chart(
        "preview",
        "Time course",
        traces,
        x,
        axis("People", rangemode="tozero"),
        uirevision=model.source,
    )


def _preview(page: Page) -> Node:
    model, formula = page.scenario.model, r0_formula(page.scenario)
    return el(
        "section",
        "card preview-card",
        deferred(page, "preview", "", lambda: _course(page)),
        flow_diagram(model),
        equations(model),
        el("div", "", definitions(model, formula), id="r0-formula")
        if formula
        else ui.hint("R₀ has no short formula here."),
    )


def _beside_preview(editor: Callable[[Page], Node]) -> Callable[[Page], Node]:
    return lambda page: el(
        "div", "", _tools(page), el("div", "beside", editor(page), _preview(page))
    )


VIEW = sectioned(
    "editor",
    "Model",
    {
        "rates": ("Incidence and treatment", _beside_preview(rates.render)),
        "form": ("Flows and compartments", _beside_preview(form.render)),
        "file": ("File", _beside_preview(_file)),
    },
    (),
)
