"""The controls of a plan: their bounds and their prices."""

from dash.development.base_component import Component

from analysis.planning.interventions import contact_key, is_named_as_a_control, usual_bounds
from analysis.planning.question import MOST_CONTROLS, Control
from components.page.settings import Setting
from components.page.state import Page
from components.parts.span_controls import edited_span, span_row, title_of
from components.widgets.inputs import Button, Select, TextBox
from models.declaration.model import Model, link_key
from models.errors import InputError
from models.numbers import read_number, spell
from models.scenario.changes import read_changeable_key
from models.scenario.spans import Span, read_span, spell_span

CONTROLS = "plan.controls"  # KEY,LOW,HIGH or KEY,LOW,HIGH,PRICE, with semicolons between


def _changeable(model: Model) -> list[str]:
    return [key for key in model.changeable_keys if key not in model.lag_keys]


def _span(model: Model, control: Control) -> Span:
    return Span(link_key(model, control.key), control.low, control.high)


def _read_price(text: str) -> float:
    return read_number(text, CONTROLS, 1e-9, name="The price")


def _read_controls(text: str, model: Model) -> tuple[Control, ...]:
    controls = []
    for parts in (one.split(",", 3) for one in text.split(";")):
        key = read_changeable_key(parts[0].strip(), model, CONTROLS)
        span = read_span(",".join([link_key(model, key), *parts[1:3]]), model, CONTROLS)
        controls.append(Control(key, span.low, span.high, *map(_read_price, parts[3:])))
    if len(controls) > MOST_CONTROLS or len({one.key for one in controls}) < len(controls):
        raise InputError(f"A plan needs 1 to {MOST_CONTROLS} different controls.", CONTROLS)
    return tuple(controls)


def controls_of(page: Page) -> tuple[Control, ...]:
    """Until they are edited: the model's own control, or else a lockdown."""
    model = page.scenario.model
    if page[CONTROLS]:
        return _read_controls(page[CONTROLS], model)
    own = (
        key
        for key in _changeable(model)
        if is_named_as_a_control(key) and not page.scenario.get(f"p.{key}")
    )
    keys = [key for key in (*own, contact_key(model), *_changeable(model)) if key]
    return tuple(Control(key, *usual_bounds(page.scenario, key)) for key in keys[:1])


def _edit(page: Page, part: str, text: str) -> str:
    """The part is `add`, `remove`, or KEY.low, KEY.high or KEY.price."""
    model, controls = page.scenario.model, {one.key: one for one in controls_of(page)}
    *_, key, field = ["", *part.split(".")]
    if part == "add":
        key = read_changeable_key(text, model, CONTROLS)
        controls[key] = Control(key, *usual_bounds(page.scenario, key))
    elif part == "remove":
        controls.pop(text, None)
    elif key in controls and field == "price":
        controls[key] = controls[key]._replace(price=_read_price(text))
    elif key in controls:
        span = edited_span(model, _span(model, controls[key]), field, text, CONTROLS)
        controls[key] = controls[key]._replace(low=span.low, high=span.high)
    return ";".join(
        spell_span(_span(model, one)) + ("" if one.price == 1 else f",{spell(one.price)}")
        for one in controls.values()
    )


SETTING = Setting(CONTROLS, "", str, fits=_read_controls, edit=_edit)


def control_rows(page: Page) -> list[Component]:
    model, controls, rows = page.scenario.model, controls_of(page), []
    for one in controls:
        span = _span(model, one)
        more: list[Component] = [
            TextBox(f"{CONTROLS}.{span.key}.price", "price", spell(one.price)),
            Button("Remove", {f"{CONTROLS}.remove": one.key}),
        ]
        if len(controls) == 1:  # one price is no price
            more = []
        rows.append(span_row(CONTROLS, span, title_of(model, span.key), *more))
    return rows


def control_adder(page: Page) -> Component | None:
    model, taken = page.scenario.model, [one.key for one in controls_of(page)]
    keys = [link_key(model, key) for key in _changeable(model) if key not in taken]
    if not keys or len(taken) == MOST_CONTROLS:
        return None
    options = {"": "Choose one"} | {key: title_of(model, key) for key in keys}
    return Select(f"{CONTROLS}.add", "Add a control", "", options)
