"""The left-hand panel: the model, its presets and a control for every number."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from dash import html
from dash.development.base_component import Component

from components.page.edits import PRESET
from components.page.state import SLIDERS, Page
from components.parts.intervention_words import in_full
from components.parts.span_controls import compartment_options
from components.shell.slider_words import WORDINGS, meanings
from components.widgets import blocks
from components.widgets.base import aria
from components.widgets.displays import Html
from components.widgets.inputs import Button, Select, Slider, TextBox
from components.widgets.steady import steady
from models.declaration.caches import model_cache
from models.declaration.catalogue import BUILT_IN
from models.declaration.controls import is_main_control
from models.declaration.elements import Parameter
from models.declaration.model import Model, link_key
from models.declaration.stays import STAGES
from models.declaration.units import at, shared_title
from models.numbers import spell
from models.scenario.link import write_scenario
from models.scenario.methods import METHODS
from models.scenario.presets import presets_of
from models.scenario.scenario import Scenario
from models.scenario.spans import quantities, sliders_of
from solvers.operators import OPERATORS

MOST_UNFOLDED = 3  # groups; more get a fold each
NO_WORDS = "\N{NO-BREAK SPACE}"  # keeps the line, so that no slider moves under the hand


def _tag(scenario: Scenario, parameter: Parameter, key: str) -> str:
    model = scenario.model
    if parameter.unset and parameter.key in scenario.missing:
        return "needs a value"
    if key != "alpha" and parameter.key not in model.used_names:
        return "not used"
    if parameter.needs in model.keys and scenario.get(f"p.{parameter.needs}") == 0:
        return f"needs {model.parameter(parameter.needs).symbol} > 0"
    return "extension" if parameter.extension else ""


def _help(model: Model, parameter: Parameter) -> str:
    remarks = [parameter.help, f"Unit: {parameter.unit}." if parameter.unit else ""]
    if parameter.paper_symbol:
        remarks.append(f"The paper calls it {parameter.paper_symbol}.")
    if parameter.extension:
        remarks.append("Our extension: 0 gives the paper's model.")
    if parameter.needs in model.keys:
        remarks.append(f"It acts only while {model.parameter(parameter.needs).symbol} is above 0.")
    return " ".join(filter(None, remarks))


@steady(1024)  # a class's worth
def _slider_at(baseline: Scenario, key: str, value: float, tag: str, meaning: str) -> Slider:
    model, parameter = baseline.model, sliders_of(baseline)[key]
    is_main = is_main_control(parameter)
    return Slider(
        name=key,
        label=parameter.label,
        key=f"{model.key} {key}",
        symbol="" if parameter.symbol == parameter.label else parameter.symbol,
        help=_help(model, parameter),
        tag=tag,
        meaning=meaning if is_main else "",
        ends=WORDINGS[parameter.key].ends if is_main else None,
        value=spell(value),
        usual=spell(baseline.get(key)),
        low=parameter.low,
        high=parameter.high,
        log=parameter.log,
        whole=model.shape_keys.get(parameter.key) == STAGES,
    )


def _slider(scenario: Scenario, baseline: Scenario, key: str, words: dict[str, str]) -> Component:
    parameter = quantities(scenario.model)[key]
    tag, meaning = _tag(scenario, parameter, key), words.get(parameter.key, NO_WORDS)
    return _slider_at(baseline, key, scenario.get(key), tag, meaning)


@steady(32)
def _pickers(model: Model, preset: Scenario | None, operator: str, days: float) -> Component:
    models = {key: one.name for key, one in BUILT_IN.items()} | {model.key: model.name}
    presets = {write_scenario(one): named.label for one, named in presets_of(model).items()}
    if preset is None:
        presets = {"": "Your own settings"} | presets
    return html.Div(
        [
            Select("model", "Model", model.key, models),
            Select(PRESET, "Preset", write_scenario(preset) if preset else "", presets),
            Select("operator", "Kind of memory (operator)", operator, OPERATORS),
            TextBox("days", model.unit.capitalize(), spell(days)),
        ],
        className="pickers",
    )


def _method(method: str, step: float | None, iterations: int, unit: str) -> Component:
    labels = {key: one.label for key, one in METHODS.items()}
    controls: list[Component] = [Select("method", "Method", method, labels)]
    if method != "auto":
        text = "" if step is None else spell(step)
        controls.append(TextBox("step", f"Step ({unit})", text, "Empty for 600 equal steps."))
    if method == "sumudu":
        controls.append(TextBox("iterations", "Iterations", str(iterations)))
    return blocks.fold("Numerical method", *controls)


def _start_values(scenario: Scenario) -> Component:
    model = scenario.model
    labels, what = compartment_options(model), shared_title(model, *model.names)
    boxes: list[Component] = [
        TextBox(f"init.{name}", labels[name], spell(scenario.get(f"init.{name}")))
        for name in model.members
    ]
    words, count = f"{what} in each compartment {at(model, 0)}.", len(model.whole.names)
    if model.groups:
        words += " A total is shared out by the groups' sizes."
        boxes[count:] = [blocks.fold("In each group", *boxes[count:])]
    return blocks.fold("Start values", blocks.hint(words), *boxes)


def _orders(scenario: Scenario) -> Component:
    model, declared = scenario.model, replace(scenario, own_orders=())
    own = {key: quantities(model)[key] for key in (f"order.{name}" for name in model.whole.names)}
    sliders = (
        Slider(
            key, one.label, symbol=one.symbol, help=one.help, value=spell(scenario.get(key)),
            usual=spell(declared.get(key)), low=one.low, high=one.high,
        )
        for key, one in own.items()
    )  # fmt: skip
    every = (f"order.{name}" for name in model.members)
    reset = Button("Back to the model's orders", dict.fromkeys(every))
    return blocks.fold("An order for each compartment", *sliders, reset)


def _interventions(scenario: Scenario) -> Component | None:
    """They act in every view, also where no chart shows them."""
    if not scenario.changes:
        return None
    entries = [html.Li(in_full(change, scenario.model)) for change in scenario.changes]
    return html.Ul(entries, id="interventions", className="hint", **aria(label="Interventions"))


def _reset(baseline: Scenario) -> Component:
    return Button("Reset to the baseline", {PRESET: write_scenario(baseline)})


@model_cache(32)
def _common_keys(model: Model) -> list[str]:
    """Those that have one value for everyone."""
    return [one.key for one in model.parameters if not one.group and not one.by_group]


@model_cache(32)
def _main_keys(model: Model) -> list[str]:
    """A model that marks none has only main parameters."""
    return [key for key in _common_keys(model) if model.parameter(key).main] or _common_keys(model)


def _by_group(scenario: Scenario, baseline: Scenario, names: tuple[str, ...]) -> Component:
    """What the file gives by group, the contacts, and any copy that a link has set apart."""
    model = scenario.model
    sliders: dict[str, list[Component]] = {name: [] for name in names}
    for one in model.parameters:
        key = link_key(model, one.key)
        if one.group and one.key in model.used_names and not scenario.follows(key):
            sliders[one.group].append(_slider(scenario, baseline, key, {}))
    if len(names) <= MOST_UNFOLDED:
        return blocks.fold("By group", *chain.from_iterable(sliders.values()))
    folds = (blocks.fold(name, *own) for name, own in sliders.items() if own)
    return blocks.fold("By group", *folds)


@steady(128)
def _folds(scenario: Scenario, baseline: Scenario) -> Component:
    model, main = scenario.model, _main_keys(scenario.model)
    keys = [link_key(model, key) for key in _common_keys(model) if key not in main]
    others = [
        *(
            Select(
                link_key(model, c.key), c.label, c.chosen, {o: o.capitalize() for o in c.options}
            )
            for c in model.choices
        ),
        *(_slider(scenario, baseline, key, {}) for key in keys),
    ]
    return html.Div(
        [
            _by_group(scenario, baseline, model.groups.names) if model.groups else None,
            blocks.fold("Other parameters", *others) if others else None,
            _orders(scenario) if len(model.whole.names) > 1 else None,
            _start_values(scenario),
            _method(scenario.method, scenario.step, scenario.iterations, model.unit),
            _reset(baseline),
        ]
    )


def _as_the_folds_see_it(scenario: Scenario) -> Scenario:
    """All that they need of a main parameter is whether it is 0, unless it is an order."""
    model = scenario.model
    keys = (f"p.{key}" for key in _main_keys(model) if key not in model.order_keys)
    signs = scenario.with_numbers({key: float(scenario.get(key) > 0) for key in keys})
    return replace(scenario, values=signs.values, changes=())


def control_slots(page: Page) -> dict[str, Component | None]:
    """In three slots, since a main slider's move leaves the first and the last as they are."""
    scenario, model, baseline = page.scenario, page.scenario.model, page.baseline
    words, main = meanings(scenario, baseline), _main_keys(model)

    def sliders(keys: Iterable[str]) -> list[Component]:
        return [_slider(scenario, baseline, key, words) for key in keys]

    if page[SLIDERS] and page["mode"] != "full":
        chosen = sliders(dict.fromkeys(page[SLIDERS].split(",")))
        return {"pickers": None, "controls": html.Div([*chosen, _reset(baseline)]), "folds": None}
    preset = scenario if scenario in presets_of(model) else None
    keys = [*(link_key(model, key) for key in main), "alpha"]
    return {
        "pickers": _pickers(model, preset, scenario.operator, scenario.days),
        "controls": Html("div", *sliders(keys), _interventions(scenario)),
        "folds": _folds(_as_the_folds_see_it(scenario), baseline),
    }
