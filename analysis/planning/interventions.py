"""Plain interventions, as changes that fit the scenario they are added to."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.declaration.caches import model_cache
from models.declaration.controls import is_main_control
from models.declaration.groups import contacts_key
from models.declaration.model import CUSTOM, Model
from models.scenario.scenario import Change, Scenario
from solvers.program import tabulate


class Template(NamedTuple):
    label: str
    key: str
    factor: float
    share_of_range: float = 0.0  # what a parameter at 0 is set to, as a share of its slider
    idle: str = ""  # why there is nothing to do when the parameter is 0
    group: str = ""  # whose contacts it lowers


LOCKDOWN = Template("Lockdown", "beta", 0.4, idle="There is no transmission to lower.")
_OTHERS = (
    Template("Masks", "xi1", 3, 0.25),
    Template("Isolation", "xi2", 30, 0.1),
    Template("More treatment", "phi", 2, 0.25),
    Template("More capacity", "rho", 0.2, idle="Capacity is already unlimited (ρ is 0)."),
    Template("Border closure", "Lambda", 0, idle="Nobody is arriving (Λ is 0)."),
)


def _scales_infections(model: Model, key: str) -> bool:
    """Whether some infections are in proportion to this parameter, and no other flow uses it."""
    constants = np.full((2, len(model.constants)), 0.37)
    constants[1, model.places[key]] /= 2
    states = np.ones((2, len(model.names)))
    whole, halved = tabulate(model.flow_program, np.zeros(2), states, constants)[0]
    infections = np.array([flow.infection for flow in model.flows])
    in_proportion = np.isclose(halved, whole / 2, atol=0) & (whole != 0)
    return bool(in_proportion[infections].any() and (whole == halved)[~infections].all())


def contact_key(model: Model) -> str | None:
    if model.key != CUSTOM or not any(flow.infection for flow in model.flows):
        return next((key for key in ("beta", "β") if key in model.keys), None)
    if model.groups and (key := contacts_key(model)) in model.used_names:
        return key
    candidates = [key for key in ("beta", "β", *model.keys) if key in model.keys]
    return next((key for key in candidates if _scales_infections(model, key)), None)


def _for_groups(model: Model) -> Iterator[Template]:
    contacts = contacts_key(model)
    for name in model.groups.names if model.groups and contacts in model.used_names else ():
        own = LOCKDOWN._replace(key=f"{contacts}.{name}", group=name)
        yield own._replace(label=f"Shielding: {name}")
        yield own._replace(label=f"Distancing: {name} with {name}", key=f"{own.key}.{name}")


@model_cache(64)
def templates_of(model: Model) -> dict[str, Template]:
    """By the key of the parameter that each one changes."""
    contact = contact_key(model)
    lockdown = {contact: LOCKDOWN._replace(key=contact)} if contact else {}
    controls = {p.key for p in model.parameters if is_main_control(p)}
    others = {one.key: one for one in _OTHERS if one.key in controls}
    return lockdown | others | {one.key: one for one in _for_groups(model)}


def usual_period(scenario: Scenario) -> tuple[float, float]:
    """Days 20 to 80, or less of a short horizon. They are plain days from then on."""
    scale = min(1.0, scenario.days / 100)
    return float(f"{20 * scale:.2g}"), float(f"{80 * scale:.2g}")


def change_from(template: Template, scenario: Scenario) -> Change | None:
    """None where the template could do nothing. A factor on 0 would not act, so that is set."""
    if scenario.get(f"p.{template.key}") > 0:
        return Change(template.key, *usual_period(scenario), template.factor)
    if template.idle:
        return None
    value = float(f"{template.share_of_range * scenario.model.parameter(template.key).high:.3g}")
    return Change(template.key, *usual_period(scenario), value, sets=True)


def is_named_as_a_control(key: str) -> bool:
    """As papers on optimal control write them: u, u1 or u_1."""
    return bool(re.fullmatch(r"u_?\d?", key))


def usual_bounds(scenario: Scenario, key: str) -> tuple[float, float]:
    """For a control: from the parameter's value as far as its template goes, or half either way."""
    parameter, value = scenario.model.parameter(key), scenario.get(f"p.{key}")
    template = templates_of(scenario.model).get(key)
    if is_named_as_a_control(key) and value == 0:
        ends = [0.0, 1.0]
    elif value == 0:
        ends = [0.0, ((template and template.share_of_range) or 0.25) * parameter.high]
    else:
        ends = [value, template.factor * value] if template else [0.5 * value, 1.5 * value]
    low, high = sorted(end if end == value else float(f"{end:.4g}") for end in ends)
    return low, min(high, parameter.maximum)
