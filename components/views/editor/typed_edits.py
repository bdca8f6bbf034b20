"""The edits of a model that is written as equations. Each leaves it as equations."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from components.page.edits import read_position
from models.declaration.as_equations import as_equations, listed_rates, marked_flows
from models.declaration.draft import own_copy, read_source
from models.declaration.model import Model
from models.equations.revision import with_setting, with_values
from models.equations.settings import NONE
from models.errors import InputError
from models.numbers import spell
from models.scenario.scenario import Scenario, usual_start

EQUATIONS = "model.equations"


def is_as_declared(scenario: Scenario) -> bool:
    usual = Scenario.default(scenario.model)
    return usual == replace(
        scenario, changes=(), method="auto", step=None, iterations=usual.iterations
    )


def _written_out(scenario: Scenario) -> str:
    model, following = scenario.model, scenario.following_starts
    parameters = tuple(
        replace(p, value=value, unset=p.key in scenario.missing)
        for p, value in zip(model.parameters, scenario.values, strict=True)
    )
    rows = enumerate(zip(model.compartments, scenario.start, scenario.order_sources, strict=True))
    compartments = tuple(
        replace(one, initial=one.initial if k in following else start, order=order)
        for k, (one, start, order) in rows
    )
    return as_equations(
        model, name=own_copy(model).name, description=own_copy(model).description,
        parameters=parameters, compartments=compartments,
        operator=scenario.operator, alpha=scenario.alpha, days=scenario.days,
    )  # fmt: skip


def text_of(scenario: Scenario) -> str:
    """A model that was not typed is written out with the values that are on its sliders."""
    return scenario.model.source if scenario.model.is_typed else _written_out(scenario)


def is_another_model(before: str, after: str) -> bool:
    """Whether the box was pasted over, rather than revised."""
    old, new = (
        Counter(filter(None, map(str.strip, text.splitlines()))) for text in (before, after)
    )
    changed = (new - old).total()
    return changed > 2 and 2 * changed > new.total() and 2 * (old - new).total() > old.total()


def _adopted(scenario: Scenario) -> str:
    """In place, unless the text then says something else, as it does for a = b = 1."""
    model, usual = scenario.model, usual_start(scenario.model, scenario.constants)
    values = {
        p.key: value
        for p, value in zip(model.parameters, scenario.values, strict=True)
        if value != p.value or f"p.{p.key}" in scenario.supplied
    }
    starts = zip(model.names, scenario.start, usual, strict=True)
    values |= {
        f"{name}(0)": value
        for name, value, declared in starts
        if value != declared or f"init.{name}" in scenario.supplied
    }
    if model.typing and (scenario.alpha != model.alpha or "alpha" in scenario.supplied):
        values[model.typing.first_order] = scenario.alpha
    text = with_values(model.source, values)
    if scenario.days != model.days:
        text = with_setting(text, "horizon", spell(scenario.days))
    if scenario.operator != model.operator:
        text = with_setting(text, "operator", scenario.operator)
    with suppress(InputError):
        read = Scenario.default(read_source(text))
        same = (getattr(read, n) == getattr(scenario, n) for n in ("start", "orders", "alpha"))
        numbers = (dict(zip(s.model.keys, s.values, strict=True)) for s in (read, scenario))
        if all(same) and next(numbers) == next(numbers):
            return text
    return _written_out(scenario)


def _with_kind(model: Model, flow: int, chosen: str) -> str:
    text = model.source
    for kind in ("infection", "death"):
        before = set(marked_flows(model, kind))
        after = before | {flow} if kind == chosen else before - {flow}
        if after != before:
            text = with_setting(text, f"{kind}s", listed_rates(model, sorted(after)))
    return text


def retyped(scenario: Scenario, path: str, text: str) -> str | None:
    """The equations after this edit, or None if it needs the model as a file."""
    model = scenario.model
    match path.split(".") if model.is_typed else []:
        case ["adopt"]:
            return _adopted(scenario)
        case ["name" | "watch" | "unit" as key]:
            return with_setting(model.source, key, text)
        case ["compartment", place, "infected"]:
            k = read_position(place, len(model.names))
            infected = {*model.infected, k} if text == "1" else set(model.infected) - {k}
            names = ", ".join(model.names[j] for j in sorted(infected))
            return with_setting(model.source, "infected", names or NONE)
        case ["flow", place, "kind"]:
            return _with_kind(model, read_position(place, len(model.flows)), text)
    return None
