"""A model written out as equations, which read back as the same model."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from models.declaration.caches import model_cache
from models.declaration.elements import THE_ORDER, Parameter
from models.declaration.model import ORDER_NAMES, Model
from models.declaration.notation import beyond_equations, shown_rate
from models.declaration.reader import default_high, read_model
from models.equations.settings import NONE
from models.errors import InputError
from models.formula.assembler import calculator
from models.formula.expression import Call, Expression, names_in, substitute, total
from models.formula.printing import written
from models.numbers import spell


def right_side(model: Model, name: str) -> Expression:
    """As it was typed, or else with what enters before what leaves."""
    if model.typing:
        return model.typing.sides[name]
    gains = [shown_rate(flow) for flow in model.flows if flow.target == name]
    losses = [shown_rate(flow) for flow in model.flows if flow.source == name]
    if not gains and losses:
        gains = [Call("neg", losses.pop(0))]
    return reduce(lambda result, loss: Call("-", result, loss), losses, total(gains))


def terms_used(model: Model) -> dict[str, Expression]:
    """With N, if it is the built-in one."""
    terms, everyone = dict(model.terms), total(list(model.names))
    formulas = (*terms.values(), *(flow.formula for flow in model.flows))
    if "N" in terms:
        terms["N"] = substitute(terms["N"], {"N": everyone})
    elif "N" not in model.declared_names and any("N" in names_in(f) for f in formulas):
        terms["N"] = everyone
    return terms


def order_symbol(model: Model) -> str:
    """alpha, unless the model has a name like that of its own."""
    taken = model.declared_names
    spare = (f"q{k or ''}" for k in range(len(taken) + 1))
    return "alpha" if taken.isdisjoint(ORDER_NAMES) else next(n for n in spare if n not in taken)


def orders_written(model: Model, orders: Iterable[float | str]) -> list[float | str]:
    return [order_symbol(model) if order == THE_ORDER else order for order in orders]


def _typed(model: Model, formula: Expression) -> str:
    given: dict[str, Expression] = dict.fromkeys(ORDER_NAMES, order_symbol(model))
    meanings = {k: v for k, v in (given | {"pi": math.pi}).items() if k not in model.declared_names}
    # Outside a wave, equations take pi for a parameter.
    in_wave = re.search(r"\b(sin|cos)\([^()]*\bpi\b", written(formula))
    return written(substitute(formula, meanings), names_pi="pi" in meanings and bool(in_wave))


def _comment(label: str, name: str) -> str:
    return "" if label == name else f"  # {' '.join(label.split())}"


def _value_line(model: Model, parameter: Parameter) -> str:
    value = parameter.value
    line, span = f"{parameter.key} = {spell(value)}", (parameter.low, parameter.high)
    if parameter.key not in model.order_keys and span != (0, default_high(value)):
        line += f" in [{', '.join(map(spell, span))}]" + " log" * parameter.log
    return line + _comment(parameter.label, parameter.key)


def _lines(model: Model) -> Iterator[str]:
    orders = orders_written(model, (one.order for one in model.compartments))
    for name, order in zip(model.names, orders, strict=True):
        yield f"D^{written(order)} {name} = {_typed(model, right_side(model, name))}"
    terms = terms_used(model)
    yield from (f"{name} = {_typed(model, terms[name])}" for name in model.terms)
    yield ""
    yield f"{order_symbol(model)} = {spell(model.alpha)}"
    yield from (_value_line(model, p) for p in model.parameters if not p.unset)
    yield ""
    for one in model.compartments:
        yield f"{one.name}(0) = {_typed(model, one.initial)}{_comment(one.label, one.name)}"
    yield ""
    settings = {
        "name": model.name,
        "about": model.description,
        "operator": "" if model.operator == "caputo" else model.operator,
        "unit": "" if model.unit == "days" else model.unit,
        "horizon": spell(model.days),
        "show": ", ".join(model.show),
        "main": ", ".join(p.key for p in model.parameters if p.main),
        "counts": ", ".join(f"{one.name} in {one.unit}" for one in model.compartments if one.unit),
    }
    yield from (f"{key}: {' '.join(value.split())}" for key, value in settings.items() if value)


def marked_flows(model: Model, kind: str) -> list[int]:
    """`kind` is infection or death."""
    return [k for k, flow in enumerate(model.flows) if getattr(flow, kind)]


def listed_rates(model: Model, flows: Iterable[int]) -> str:
    return ", ".join(dict.fromkeys(_typed(model, model.flows[k].formula) for k in flows)) or NONE


def _sum_of_marked(model: Model, kind: str) -> float:
    """At one unremarkable point, which tells two sets of flows apart."""
    whole = total([model.rates[k] for k in marked_flows(model, kind)])
    names = names_in(whole)
    point = [[0.1 + sum(map(ord, name)) * 0.618 % 0.3 for name in names]]
    return float(calculator([whole], names)(np.array(point))[0, 0])


@model_cache(16)
def _corrections(model: Model) -> dict[str, str]:
    """The settings for the marks that would not be inferred."""
    found: dict[str, str] = {}
    with suppress(InputError):  # the box then says what is wrong, once it is edited
        read = read_model(_written(model, found))
        if read.infected != model.infected:
            found["infected"] = ", ".join(model.names[k] for k in model.infected) or NONE
            read = read_model(_written(model, found))
        if read.watch != model.watch:
            found["watch"] = model.watch
        for kind in ("infection", "death"):
            own, inferred = (_sum_of_marked(one, kind) for one in (model, read))
            if not math.isclose(own, inferred, rel_tol=1e-9):
                found[f"{kind}s"] = listed_rates(model, marked_flows(model, kind))
    return found


def _written(model: Model, corrections: dict[str, str]) -> str:
    return "\n".join([*_lines(model), *(f"{key}: {x}" for key, x in corrections.items()), ""])


def as_equations(model: Model, **defaults: Any) -> str:
    """`defaults` replace fields of the model that hold numbers or names."""
    if beyond := beyond_equations(model):
        raise InputError(f"Equations cannot hold this model's {beyond}; keep it as a model file.")
    return _written(replace(model, **defaults), _corrections(model))
