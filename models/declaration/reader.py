"""Reads a model file. Built-in and users' models are declared the same way."""

import re
from dataclasses import replace
from graphlib import CycleError
from typing import Any

from models.declaration.caches import make_room_for, model_cache
from models.declaration.controls import MAIN_CONTROLS, ORDER
from models.declaration.model import (
    CUSTOM,
    GIVEN_NAMES,
    ORDER_NAMES,
    THE_ORDER,
    TIME_UNITS,
    Choice,
    Compartment,
    Flow,
    Model,
    Parameter,
    Preset,
)
from models.equations.reading import Reading, is_equations, read_equations
from models.errors import InputError
from models.formula.expression import Expression, extent, lags_in, names_in
from models.formula.parser import NAME, RESERVED, parse_formula
from models.formula.symbols import apart_from_order, symbol_for
from models.limits import (
    DEEPEST_RATE,
    LARGEST_VALUE,
    MOST_COMPARTMENTS,
    MOST_DAYS,
    MOST_FLOWS,
    MOST_LAGS,
    MOST_OPERATIONS,
    MOST_PARAMETERS,
    SHORTEST_HORIZON,
)
from models.toml_checks import checked, read_toml, refusal
from solvers.operators import OPERATORS

_TOP: dict[str, type] = dict.fromkeys(["name", "description", "watch", "operator", "unit"], str)
_TOP |= dict.fromkeys(["compartments", "parameters", "terms", "choices"], dict)
_TOP |= {"alpha": float, "days": float, "flows": list, "presets": list, "show": list}
_COMPARTMENT = {"initial": float, "label": str, "infected": bool, "order": float, "unit": str}
_PARAMETER: dict[str, type] = dict.fromkeys(["value", "low", "high", "maximum"], float)
_PARAMETER |= dict.fromkeys(["symbol", "label", "help", "unit", "paper_symbol", "needs"], str)
_PARAMETER |= dict.fromkeys(["log", "main", "extension", "unset"], bool)
_PRESET: dict[str, type] = dict.fromkeys(["label", "query", "ranges"], str)
_FLOW = {"from": str, "to": str, "rate": str, "label": str, "infection": bool, "death": bool}


def _compartment(name: str, table: Any, keys: list[str], known: set[str]) -> Compartment:
    place = f"Compartment {name}"
    texts = [key for key in ("initial", "order") if isinstance(table, dict) and key in table]
    kinds = _COMPARTMENT | {key: str for key in texts if isinstance(table[key], str)}
    given = checked(table, kinds, place, "initial")
    if isinstance(given["initial"], str):
        given["initial"] = _formula(given["initial"], f"{place}: initial", known)
    order = given.get("order", THE_ORDER)
    if order in ORDER_NAMES and order not in keys:
        del given["order"]
    elif order not in (THE_ORDER, *keys) and (
        isinstance(order, str) or not ORDER.low <= order <= 1
    ):
        raise refusal(f"{place}: order must be from 0.1 to 1, or the name of a parameter.")
    return Compartment(name, **{"label": name} | given)


def _as_order(parameter: Parameter) -> Parameter:
    if not ORDER.low <= parameter.value <= 1:
        raise refusal(f"Parameter {parameter.key} is an order, so it must be from 0.1 to 1.")
    low = parameter.low if ORDER.low < parameter.low < 1 else ORDER.low
    high = parameter.high if low < parameter.high < 1 else 1.0
    return replace(parameter, low=low, high=high, maximum=1.0, log=False)


def default_high(value: float) -> float:
    return float(f"{4 * value or 1:.3g}")


def _parameter(key: str, table: Any, built_in: bool) -> Parameter:
    given = checked(table, _PARAMETER, f"Parameter {key}", "value")
    high = min(given.get("maximum", LARGEST_VALUE), default_high(given["value"]))
    fields: dict[str, Any] = {"symbol": symbol_for(key), "label": key, "low": 0.0, "high": high}
    if built_in and key in MAIN_CONTROLS:
        fields |= MAIN_CONTROLS[key] | {"main": True}
    fields |= given
    parameter = Parameter(key, **fields | {"symbol": apart_from_order(fields["symbol"])})
    if parameter.low >= parameter.high or (parameter.log and parameter.low == 0):
        raise refusal(f"Parameter {key}: low must be below high, and above 0 on a log scale.")
    if parameter.value > parameter.maximum:
        raise refusal(f"Parameter {key}: its value is above its maximum.")
    return parameter


def _formula(text: Any, place: str, known: set[str]) -> Expression:
    if not isinstance(text, str):
        raise refusal(f"{place} must be a formula in quotes.")
    try:
        formula = parse_formula(text, known)
    except InputError as error:
        raise refusal(f"{place}. {error.message}") from None
    for name in names_in(formula):
        if name not in known:
            raise refusal(f"{place} uses {name}, which is neither a compartment nor a parameter.")
    return formula


def _flow(number: int, table: Any, compartments: list[str], known: set[str]) -> Flow:
    given = checked(table, _FLOW, f"Flow {number}", "rate")
    source, target = given.pop("from", None), given.pop("to", None)
    for end in (source, target):
        if end is not None and end not in compartments:
            raise refusal(f"Flow {number} names “{end}”, which is not a compartment.")
    if source == target:
        raise refusal(f"Flow {number} needs a from or a to, and they must differ.")
    formula = _formula(given.pop("rate"), f"The rate of flow {number}", known)
    return Flow(source, target, formula, **given)


def _check_names(names: list[str]) -> None:
    for name in names:
        if not re.fullmatch(NAME, name) or len(name) > 40:
            raise refusal(f"“{name[:40]}” is not a name: use a letter, then letters, digits or _.")
        if name == "t" or name in RESERVED:
            raise refusal(f"The name {name} already has a meaning in formulas; choose another.")
        if names.count(name) > 1:
            raise refusal(f"The name {name} is declared twice.")


def _watched(compartments: tuple[Compartment, ...], named: str | None) -> str:
    names = [compartment.name for compartment in compartments]
    if named is not None and named not in names:
        raise refusal(f"watch names “{named}”, which is not a compartment.")
    infected = [compartment.name for compartment in compartments if compartment.infected]
    return named or ("I" if "I" in names else (infected or names)[-1])


def _check_terms(model: Model) -> None:
    try:
        _ = model.terms_in_order
    except CycleError as error:
        first, *rest = reversed(error.args[1])
        raise refusal(
            f"The terms go round in a circle: {first} uses {', which uses '.join(rest)}."
        ) from None


def _checked_operations(model: Model) -> int:
    """Terms multiply a formula's size, which the limit on characters alone does not bound."""
    extents = {"N": (2 * len(model.names), len(model.names))}
    for name in model.terms_in_order:
        extents[name] = extent(model.terms[name], extents)
    formulas = [*(flow.formula for flow in model.flows), *model.show]
    formulas += [model.compartments[k].initial for k in model.start_formulas]
    formulas += [lag for term in model.terms.values() for lag in lags_in(term)]
    sizes, depths = zip(*(extent(formula, extents) for formula in formulas), strict=True)
    if sum(sizes) > MOST_OPERATIONS or max(depths) > DEEPEST_RATE:
        raise refusal(
            f"With their terms written out, the rates may have {MOST_OPERATIONS:,} operations in "
            f"all and {DEEPEST_RATE} in a row; these have more."
        )
    return int(sum(sizes))


def _check_lags(model: Model) -> None:
    written = (*model.terms.values(), *(flow.formula for flow in model.flows))
    for name, length in (lag.arguments for formula in written for lag in lags_in(formula)):
        if name in model.keys or name not in (*model.names, *model.terms, "N"):
            raise refusal(f"{name} has no past to look back on: a * is missing after {name}.")
        if not _is_constant(model, length):
            raise refusal(f"The lag of {name} must be a formula in parameters alone.")
    if model.has_lags and len(model.program.lags) > MOST_LAGS:
        raise refusal(f"A model may look back on at most {MOST_LAGS} lagged values.")


def _is_constant(model: Model, formula: Expression) -> bool:
    whole = model.expand(formula)
    return set(names_in(whole)) <= set(model.constants) and not lags_in(whole)


def _check_starts(model: Model) -> None:
    for k in model.start_formulas:
        if not _is_constant(model, model.compartments[k].initial):
            raise refusal(f"The start of {model.names[k]} must be a formula in parameters alone.")


@model_cache(64)
def read_model(source: str, key: str = CUSTOM, chosen: tuple[tuple[str, str], ...] = ()) -> Model:
    """From a model file or equations. `chosen` pairs a choice's key with a later option."""
    reading = read_equations(source) if is_equations(source) else Reading(read_toml(source))
    top = checked(reading.document, _TOP, "The model file", "compartments", "flows")
    names, declared = list(top["compartments"]), top.get("parameters", {})
    if not 1 <= len(names) <= MOST_COMPARTMENTS or not 1 <= len(top["flows"]) <= MOST_FLOWS:
        raise refusal(
            f"A model has 1 to {MOST_COMPARTMENTS} compartments and 1 to {MOST_FLOWS} flows."
        )

    texts, choices = dict(top.get("terms", {})), []
    for name, table in top.get("choices", {}).items():
        kinds = {"term": str, "label": str, "options": dict}
        choice = checked(table, kinds, f"Choice {name}", *kinds)
        if not choice["options"]:
            raise refusal(f"Choice {name} has no options.")
        option = dict(chosen).get(name, next(iter(choice["options"])))
        texts[choice["term"]] = choice["options"][option]
        choices.append(Choice(name, choice["label"], tuple(choice["options"]), option))
    if len(declared) + len(texts) > MOST_PARAMETERS:
        raise refusal(f"A model has at most {MOST_PARAMETERS} parameters and terms.")
    _check_names([*names, *declared, *texts])

    known = {*names, *declared, *texts, *GIVEN_NAMES}
    compartments = tuple(
        _compartment(name, table, list(declared), known)
        for name, table in top["compartments"].items()
    )
    orders = {compartment.order for compartment in compartments}
    parameters = (_parameter(k, table, key != CUSTOM) for k, table in declared.items())
    if top.get("unit", "days") not in TIME_UNITS:
        raise refusal(f"unit must be one of {', '.join(TIME_UNITS)}.")
    if not all(isinstance(name, str) and name in texts for name in top.get("show", [])):
        raise refusal('show must be a list of the names of terms, as in ["force"].')
    if top.get("operator", "caputo") not in OPERATORS:
        raise refusal(f"operator must be one of {', '.join(OPERATORS)}.")
    if not (
        ORDER.low <= top.get("alpha", 1) <= 1
        and SHORTEST_HORIZON <= top.get("days", 1) <= MOST_DAYS
    ):
        raise refusal(f"alpha must be from 0.1 to 1, and days from 0.001 to {MOST_DAYS:,}.")
    model = Model(
        key=key,
        name=top.get("name", "").strip() or "Custom model",
        source=source,
        compartments=compartments,
        parameters=tuple(_as_order(p) if p.key in orders else p for p in parameters),
        flows=tuple(
            _flow(number, table, names, known) for number, table in enumerate(top["flows"], 1)
        ),
        watch=_watched(compartments, top.get("watch")),
        terms={name: _formula(text, f"Term {name}", known) for name, text in texts.items()},
        choices=tuple(choices),
        presets=tuple(
            Preset(**checked(table, _PRESET, "A preset", "label", "query"))
            for table in top.get("presets", [])
        ),
        show=tuple(dict.fromkeys(top.get("show", []))),
        typing=reading.typing,
        **{k: top[k] for k in ("description", "operator", "alpha", "days", "unit") if k in top},
    )
    _check_terms(model)
    make_room_for(len(source), _checked_operations(model))
    _check_lags(model)
    _check_starts(model)
    return model
