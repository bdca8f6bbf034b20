"""The edits of a flow's stay: `stay.POSITION.kind`, `.shape` and `.slider`."""

import math

from components.page.edits import read_position
from components.views.editor.carrying import values_in_groups
from models.declaration.draft import NEW_SHAPES, Draft, short
from models.declaration.model import Model
from models.declaration.reader import USUAL_STAGES
from models.declaration.stays import STAGES, TAIL
from models.errors import InputError
from models.limits import LOWEST_TAIL, MOST_STAGES, MOST_STATES
from models.numbers import read_number
from models.scenario.link import read_option
from models.scenario.scenario import Scenario

PLAIN = "plain"
KINDS = {PLAIN: "Plain", STAGES: "In stages", TAIL: "With a long tail"}
_RANGES = {STAGES: (1, MOST_STAGES, "The number of stages"), TAIL: (LOWEST_TAIL, 1, "The tail")}


def _room_for_stages(model: Model, flow: int) -> int:
    """Every stage that a slider allows is a state in every group."""
    others = sum(wait.parts - 1 for wait in model.waits if wait.flow != flow)
    groups = len(model.groups.names) if model.groups else 1
    return MOST_STATES // groups - len(model.names) - others + 1


def clear_stay(draft: Draft, model: Model, flow: int) -> None:
    """Its slider goes too, unless something else uses that."""
    if stay := model.flows[flow].stay:
        del draft.document["flows"][flow][stay.kind]
        if isinstance(stay.shape, str) and stay.shape not in draft.used_names():
            del draft.document["parameters"][stay.shape]


def _slider_for(draft: Draft, model: Model, flow: int, kind: str, value: float) -> str:
    source = model.flows[flow].source
    fields: dict[str, object] = {"value": short(value), "label": f"Stages of the stay in {source}"}
    if kind == STAGES:
        usual = min(max(USUAL_STAGES, 2 * value), MOST_STAGES, _room_for_stages(model, flow))
        fields["high"] = math.ceil(max(usual, value))
    else:
        fields["label"] = f"Tail of the stay in {source} (1 = none)"
    if any(parameter.main for parameter in model.parameters):
        fields["main"] = True
    key = draft.spare_name(f"{'k' if kind == STAGES else 'a'}_{source}"[:36])
    draft.declare("parameters", key, fields)
    return key


def edit_stay(draft: Draft, scenario: Scenario, path: str, text: str) -> None:
    model, (place, _, field) = scenario.model.whole, path.partition(".")
    flow = read_position(place, len(model.flows))
    table, stay = draft.document["flows"][flow], model.flows[flow].stay
    if field == "kind":
        kind = read_option(text, "The stay", KINDS)
        if not stay or kind != stay.kind:
            clear_stay(draft, model, flow)
            if kind == STAGES:
                table[kind] = min(NEW_SHAPES[kind], max(_room_for_stages(model, flow), 2))
            elif kind == TAIL:
                table[kind] = NEW_SHAPES[kind]
    elif stay and field == "shape":
        value = read_number(text, "def", *_RANGES[stay.kind])
        clear_stay(draft, model, flow)
        table[stay.kind] = short(value)
    elif stay and field == "slider":
        if text == "1" and not isinstance(stay.shape, str):
            table[stay.kind] = _slider_for(draft, model, flow, stay.kind, stay.shape)
        elif text != "1" and isinstance(stay.shape, str):
            value, *others = set(values_in_groups(scenario, stay.shape))
            if others:
                raise InputError(
                    f"{stay.shape} differs by group, which one number cannot. Make it the same "
                    "for all first, under “Groups”."
                )
            clear_stay(draft, model, flow)
            table[stay.kind] = short(value)
    else:
        raise InputError("That stay cannot be changed, or is no longer there.")
