"""Carries what the user has set over to a revised model."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from models.declaration.groups import contacts_key
from models.declaration.model import Model
from models.declaration.reader import read_model
from models.errors import InputError
from models.formula.expression import shape
from models.scenario.link import scenario_from, scenario_pairs
from models.scenario.scenario import Scenario

Renames = dict[str, str]  # of link keys


def compartment_renames(model: Model, old: str, new: str) -> Renames:
    ends = ("", *(f".{group}" for group in (model.groups.names if model.groups else ())))
    return {
        f"{kind}.{old}{end}": f"{kind}.{new}{end}" for kind in ("init", "order") for end in ends
    }


def group_renames(model: Model, names: Mapping[str, str]) -> Renames:
    stems = [f"{kind}.{name}" for kind in ("init", "order") for name in model.whole.names]
    stems += [f"p.{key}" for key in (*model.whole.keys, contacts_key(model))]
    within = f"p.{contacts_key(model)}.{{0}}.{{0}}".format
    renames = {f"{stem}.{old}": f"{stem}.{new}" for stem in stems for old, new in names.items()}
    return renames | {within(old): within(new) for old, new in names.items()}


def _numbers(model: Model) -> dict[str, object]:
    """What the model declares for each link key. A group's start counts as that of its total."""
    found: dict[str, object] = {"alpha": model.alpha, "days": model.days}
    for p in model.parameters:
        found[f"p.{p.key}"] = p.value, p.unset, () if p.family else p.by_group
    for name in model.members:
        one = model.compartment(name.partition(".")[0])
        found |= {f"init.{name}": shape(one.initial), f"order.{name}": one.order}
    return found


def _set_keys(scenario: Scenario, keeps_its_groups: bool) -> Iterator[str]:
    """Where the groups change, what was set for their starts and orders goes to the totals."""
    for key, _ in scenario_pairs(replace(scenario, changes=())):
        is_total = key.startswith(("init.", "order.")) and not keeps_its_groups
        yield ".".join(key.split(".")[:2]) if is_total else key
    for one, value in zip(scenario.model.parameters, scenario.values, strict=True):
        if one.family and one.by_group and value != one.value:
            yield f"p.{one.key}"


def carried(scenario: Scenario, model: Model, renames: Mapping[str, str]) -> Scenario:
    """What the user set stays, except where the edit itself gave that number a new default."""
    offered = {(choice.key, option) for choice in model.choices for option in choice.options[1:]}
    if chosen := sorted(offered & {(c.key, c.chosen) for c in scenario.model.choices}):
        model = read_model(model.source, model.key, tuple(chosen))
    before, fresh = scenario.model, Scenario.default(model)
    changes = tuple(
        replace(change, key=renames.get(f"p.{change.key}", f"p.{change.key}").removeprefix("p."))
        for change in scenario.changes
    )
    for change in changes:
        if change.key not in model.keys:
            raise InputError(f"An intervention changes {change.key}; remove it in Explore first.")
    usual, new = _numbers(before), _numbers(model)
    old_count, new_count = (len(one.groups.names) if one.groups else 0 for one in (before, model))
    kept = {
        renames.get(key, key): scenario.get(key)
        for key in _set_keys(scenario, old_count == new_count)
        if key in usual and new.get(renames.get(key, key)) == usual[key]
    }
    operator = scenario.operator if fresh.operator == before.operator else fresh.operator
    result = replace(
        fresh.with_numbers(kept), operator=operator, changes=changes,
        method=scenario.method, step=scenario.step, iterations=scenario.iterations,
    )  # fmt: skip
    return scenario_from(scenario_pairs(result))  # which checks it as a link would


def values_in_groups(scenario: Scenario, key: str) -> list[float]:
    """Of a parameter of the file, as they are on the sliders. Without groups, its one value."""
    first, *copies = scenario.model.places[key]
    return [scenario.values[k] for k in copies or [first]]
