"""An intervention in a few words."""

import math

from analysis.planning.interventions import LOCKDOWN, templates_of
from components.widgets.numbers import number
from models.declaration.model import Model
from models.numbers import spell
from models.scenario.scenario import Change

_RAISED = {"xi1": "caution", "xi2": "self-isolation", "phi": "treatment"}


def in_symbols(change: Change, model: Model) -> str:
    return f"{model.parameter(change.key).symbol} {'=' if change.sets else '×'} {change.amount:g}"


def name_of(change: Change, model: Model) -> str:
    """Its template's name, unless it pulls the other way."""
    if change.values:
        return f"Plan for {model.parameter(change.key).symbol}"
    template = templates_of(model).get(change.key)
    if template and change.sets:
        fits = bool(template.share_of_range) and model.parameter(change.key).value == 0
    else:
        fits = template is not None and (change.amount - 1) * (template.factor - 1) >= 0
    return (
        template.label if template and fits else f"Change of {model.parameter(change.key).symbol}"
    )


def period_of(change: Change, model: Model) -> str:
    if change.end == math.inf:
        return f"from {model.period} {spell(change.start)}"
    return f"{model.unit} {spell(change.start)}–{spell(change.end)}"


def more_or_fewer(ratio: float, what: str) -> str:
    """As in "40% fewer contacts"."""
    if ratio == 0:
        return f"no {what}"
    if ratio >= 2:
        return f"{number(ratio, 3)} times the {what}"
    share = 100 * abs(1 - ratio)
    if share >= 99.5 and ratio < 1:
        return f"over 99% fewer {what}"
    if 0 < share < 0.1:
        return f"about as many {what}"
    return f"{number(share, 2)}% {'more' if ratio > 1 else 'fewer'} {what}"


def strength_of(change: Change, model: Model) -> str:
    if len(set(change.values)) > 1:
        low, high = (spell(float(f"{x:.3g}")) for x in (min(change.values), max(change.values)))
        return f"{len(change.values)} values from {low} to {high}"
    template = templates_of(model).get(change.key)
    if template is None or change.sets:
        return in_symbols(change, model)
    if template.label == LOCKDOWN.label or template.group:
        return more_or_fewer(change.amount, "contacts")
    if change.key == "Lambda":
        return more_or_fewer(change.amount, "arrivals")
    if change.key == "rho":
        return f"{number(1 / change.amount, 3)} times the capacity" if change.amount else "no limit"
    return f"{number(change.amount, 3)} times the {_RAISED[change.key]}"


def in_full(change: Change, model: Model) -> str:
    return f"{name_of(change, model)}, {period_of(change, model)} ({strength_of(change, model)})"
