"""A number of a scenario that an analysis varies, and over what range: `KEY,LOW,HIGH`."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.declaration.caches import model_cache
from models.declaration.controls import ORDER
from models.declaration.elements import Parameter
from models.declaration.model import Model, link_key
from models.errors import InputError
from models.limits import LARGEST_VALUE
from models.numbers import listed_keys, quoted, read_number, spell
from models.scenario.link import valid_range
from models.scenario.presets import presets_of
from models.scenario.scenario import Scenario
from solvers.arrays import Floats


class Span(NamedTuple):
    key: str
    low: float
    high: float
    log: bool = False

    def at(self, shares: Floats) -> Floats:
        """The values that lie these shares of the way from low to high."""
        if self.log:
            return np.clip(self.low * (self.high / self.low) ** shares, self.low, self.high)
        return np.clip(self.low + shares * (self.high - self.low), self.low, self.high)

    def grid(self, count: int) -> Floats:
        return (np.geomspace if self.log else np.linspace)(self.low, self.high, count)


def _start_symbol(model: Model, name: str) -> str:
    stem, _, group = name.partition(".")
    return f"{model.symbol(stem)}(0)" + (f" ({group})" if group else "")


@model_cache(64)
def quantities(model: Model) -> dict[str, Parameter]:
    """All that can vary, by link key: the main parameters, α, the others, starts and orders."""
    main = {link_key(model, p.key): p for p in model.parameters if p.main}
    others = {link_key(model, p.key): p for p in model.parameters if not (p.main or p.group)}
    by_group = {link_key(model, p.key): p for p in model.parameters if p.group}
    usual = Scenario.default(model)
    population = sum(usual.start) or 1.0
    starts = {
        f"init.{c.name}": Parameter(
            c.name, _start_symbol(model, c.name), f"{c.label} on {model.period} 0", start, 0.0,
            max(2 * start, population / 2 if population < 1e4 else 1000.0),
        )
        for c, start in ((model.compartment(n), usual.get(f"init.{n}")) for n in model.members)
    }  # fmt: skip
    orders = {
        f"order.{name}": replace(
            ORDER, key=name, symbol=f"α_{name}", label=f"Order of {name}",
            value=usual.get(f"order.{name}"), main=False,
            help="The memory of this compartment alone. Differing orders create or lose people.",
        )
        for name in model.members
    }  # fmt: skip
    memory = {"alpha": replace(ORDER, value=model.alpha)}
    return (main or others) | memory | others | by_group | starts | orders


def read_key(text: str, model: Model, field: str) -> str:
    known = quantities(model)
    for key in (text, link_key(model, text.removeprefix("p."))):
        if key in known and (key == text or key != "alpha"):
            return key
    raise InputError(
        f"{field} names {quoted(text)}, which is not one of {listed_keys(known)}.", field
    )


def _ranged(parameter: Parameter, usual: float) -> Parameter:
    """The slider moves to a baseline that is off its scale, as a fit to real data often is."""
    if usual in (0, parameter.value):
        return parameter
    least = parameter.low if parameter.log else parameter.high / 50
    if least <= usual <= parameter.high or not 1e-100 < usual < LARGEST_VALUE / 100:
        return parameter
    size = 10.0 ** math.floor(math.log10(usual))
    if parameter.log:
        return replace(parameter, low=size / 100, high=min(100 * size, parameter.maximum))
    high = float(f"{3 * usual:.0e}")
    return replace(parameter, low=0.0, high=min(high, parameter.maximum))


@model_cache(64)
def sliders_of(baseline: Scenario) -> dict[str, Parameter]:
    """The quantities, with ranges that suit this baseline."""
    model = baseline.model
    sliders = dict(quantities(model))
    for scenario, preset in presets_of(model).items():
        if scenario.start == baseline.start:
            for key, low, high, log in read_spans(preset.ranges, model, "ranges"):
                usual = scenario.get(key)
                sliders[key] = replace(sliders[key], value=usual, low=low, high=high, log=log)
    return {key: _ranged(slider, baseline.get(key)) for key, slider in sliders.items()}


def slider_span(scenario: Scenario, key: str) -> Span:
    """The range of a slider whose baseline is this scenario."""
    quantity = sliders_of(scenario)[key]
    return Span(key, quantity.low, quantity.high, quantity.log)


def read_span(text: str, model: Model, field: str) -> Span:
    """`KEY,LOW,HIGH`, then `,log` for steps that are even on a log scale."""
    parts = [part.strip() for part in text.split(",")]
    if len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise InputError(
            f"{field} must be KEY,LOW,HIGH, as in alpha,0.5,1, not {quoted(text)}.", field
        )
    key, log = read_key(parts[0], model, field), len(parts) == 4
    low, high = (
        read_number(part, field, *valid_range(model, key), f"The {end} end of {key}")
        for part, end in zip(parts[1:], ("low", "high"), strict=False)
    )
    if low >= high:
        raise InputError(f"The low end of {key} must be below its high end.", field)
    if log and low < 1e-100:
        raise InputError(f"A log scale for {key} needs a low end above 0.", field)
    return Span(key, low, high, log)


def spell_span(span: Span) -> str:
    return f"{span.key},{spell(span.low)},{spell(span.high)}" + (",log" if span.log else "")


def read_spans(text: str, model: Model, field: str) -> tuple[Span, ...]:
    """Several, with semicolons between."""
    spans = tuple(read_span(part, model, field) for part in text.split(";") if part.strip())
    if len({span.key for span in spans}) < len(spans):
        raise InputError(f"{field} names a parameter twice.", field)
    return spans
