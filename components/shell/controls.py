"""The left-hand panel: the model, its presets and a control for every number."""

from functools import lru_cache

from dash import html
from dash.development.base_component import Component

from components.page.edits import PRESET
from components.page.state import Page
from components.widgets import blocks
from components.widgets.inputs import Button, Select, Slider, TextBox
from models.declaration.catalogue import BUILT_IN
from models.declaration.controls import ORDER
from models.declaration.model import Model, Parameter, link_key
from models.numbers import spell
from models.scenario.link import read_scenario, write_scenario
from models.scenario.methods import METHODS
from models.scenario.scenario import Scenario
from models.scenario.spans import ranged
from solvers.operators import OPERATORS


def _slider(page: Page, baseline: Scenario, parameter: Parameter, key: str) -> Component:
    scenario, model = page.scenario, page.scenario.model
    parameter = ranged(parameter, baseline.get(key))
    remarks = [parameter.help, f"Unit: {parameter.unit}." if parameter.unit else ""]
    if parameter.paper_symbol:
        remarks.append(f"The paper calls it {parameter.paper_symbol}.")
    if parameter.extension:
        remarks.append("Our extension: 0 gives the paper's model.")
    tag = "extension" if parameter.extension else ""
    if parameter.needs in model.keys:
        needed = model.parameter(parameter.needs).symbol
        remarks.append(f"It acts only while {needed} is above 0.")
        if scenario.get(f"p.{parameter.needs}") == 0:
            tag = f"needs {needed} > 0"
    if key != "alpha" and parameter.key not in model.used_names:
        tag = "not used"
    return Slider(
        name=key,
        label=parameter.label,
        key=f"{model.key} {key}",
        symbol="" if parameter.symbol == parameter.label else parameter.symbol,
        help=" ".join(filter(None, remarks)),
        tag=tag,
        value=spell(scenario.get(key)),
        usual=spell(baseline.get(key)),
        low=parameter.low,
        high=parameter.high,
        log=parameter.log,
    )


@lru_cache(maxsize=32)
def _presets(model: Model) -> dict[str, str]:
    """Labels by canonical query. Only a built-in model's are trusted to be valid."""
    presets = model.presets if model.key in BUILT_IN else ()
    return {write_scenario(read_scenario(f"model={model.key}&{p.query}")): p.label for p in presets}


def _preset_list(scenario: Scenario) -> Component:
    presets, current = _presets(scenario.model), write_scenario(scenario)
    if current not in presets:
        presets, current = {"": "Your own settings"} | presets, ""
    return Select(PRESET, "Preset", current, presets)


@lru_cache(maxsize=32)
def _method(method: str, step: float | None, iterations: int) -> Component:
    labels = {key: one.label for key, one in METHODS.items()}
    controls: list[Component] = [Select("method", "Method", method, labels)]
    if method != "auto":
        text = "" if step is None else spell(step)
        controls.append(TextBox("step", "Step (days)", text, "Empty for 600 equal steps."))
    if method == "sumudu":
        controls.append(TextBox("iterations", "Iterations", str(iterations)))
    return blocks.fold("Numerical method", *controls)


@lru_cache(maxsize=32)
def _start_values(model: Model, start: tuple[float, ...]) -> Component:
    boxes = (
        TextBox(f"init.{c.name}", f"{c.label} ({c.name})", spell(value))
        for c, value in zip(model.compartments, start, strict=True)
    )
    return blocks.fold("Start values", blocks.hint("People in each group on day 0."), *boxes)


def controls(page: Page) -> Component:
    scenario, model, baseline = page.scenario, page.scenario.model, page.baseline
    models = {key: m.name for key, m in BUILT_IN.items()} | {model.key: model.name}
    sliders = {p: _slider(page, baseline, p, link_key(model, p.key)) for p in model.parameters}
    main = [slider for parameter, slider in sliders.items() if parameter.main]
    others = [slider for parameter, slider in sliders.items() if not parameter.main]
    if not main:
        main, others = others, []
    choices = [
        Select(link_key(model, c.key), c.label, c.chosen, {o: o.capitalize() for o in c.options})
        for c in model.choices
    ]
    return html.Div(
        [
            html.Div(
                [
                    Select("model", "Model", model.key, models),
                    _preset_list(scenario),
                    Select("operator", "Kind of memory (operator)", scenario.operator, OPERATORS),
                    TextBox("days", "Days", spell(scenario.days)),
                ],
                className="pickers",
            ),
            *main,
            _slider(page, baseline, ORDER, "alpha"),
            blocks.fold("Other parameters", *choices, *others) if choices or others else None,
            _start_values(model, scenario.start),
            _method(scenario.method, scenario.step, scenario.iterations),
            Button("Reset to the baseline", {PRESET: write_scenario(baseline)}),
        ]
    )
