"""Reads a model file. Built-in and users' models are declared the same way."""

import re
from dataclasses import replace
from typing import Any

from models.declaration.caches import model_cache
from models.declaration.checks import check_declaration, check_lag_count
from models.declaration.controls import MAIN_CONTROLS, ORDER
from models.declaration.elements import (
    THE_ORDER,
    Choice,
    Compartment,
    Flow,
    Groups,
    Parameter,
    Preset,
)
from models.declaration.groups import read_groups, split, values_by_group
from models.declaration.model import CUSTOM, GIVEN_NAMES, ORDER_NAMES, SHARE, TIME_UNITS, Model
from models.declaration.stays import STAGES, TAIL, Stay
from models.equations.reading import Reading, is_equations, read_equations
from models.errors import InputError
from models.formula.expression import Expression, names_in
from models.formula.parser import NAME, RESERVED, parse_formula
from models.formula.symbols import apart_from_order, symbol_for
from models.limits import (
    LARGEST_VALUE,
    LOWEST_TAIL,
    MOST_COMPARTMENTS,
    MOST_DAYS,
    MOST_FLOWS,
    MOST_PARAMETERS,
    MOST_STAGES,
    SHORTEST_HORIZON,
)
from models.toml_checks import checked, read_toml, refusal
from solvers.operators import OPERATORS

_TOP: dict[str, type] = dict.fromkeys(["name", "description", "watch", "operator", "unit"], str)
_TOP |= dict.fromkeys(["compartments", "parameters", "terms", "choices", "groups"], dict)
_TOP |= {"alpha": float, "days": float, "flows": list, "presets": list, "show": list}
_COMPARTMENT = {"initial": float, "label": str, "infected": bool, "order": float, "unit": str}
_PARAMETER: dict[str, type] = dict.fromkeys(["value", "low", "high", "maximum"], float)
_PARAMETER |= dict.fromkeys(["symbol", "label", "help", "unit", "paper_symbol", "needs"], str)
_PARAMETER |= dict.fromkeys(["log", "main", "extension", "unset"], bool)
_PRESET: dict[str, type] = dict.fromkeys(["label", "query", "ranges"], str)
_FLOW = {"from": str, "to": str, "rate": str, "label": str, "infection": bool, "death": bool}
_FLOW |= {STAGES: float, TAIL: float}
_SHAPES = {STAGES: (1.0, float(MOST_STAGES)), TAIL: (LOWEST_TAIL, 1.0)}
_SHAPE_HELP = {
    STAGES: "More stages make the stays more alike in length. Their mean is the same.",
    TAIL: "Below 1, many leave at once and a few stay very long. At 1 there is no tail.",
}
USUAL_STAGES = 10.0  # the most that a slider offers, unless the file says


def _or_text(kinds: dict[str, type], table: Any, *keys: str) -> dict[str, type]:
    """These keys take a number, or a name or a formula in its place."""
    texts = (key for key in keys if isinstance(table, dict) and isinstance(table.get(key), str))
    return kinds | dict.fromkeys(texts, str)


def _compartment(name: str, table: Any, keys: list[str], known: set[str]) -> Compartment:
    place = f"Compartment {name}"
    given = checked(table, _or_text(_COMPARTMENT, table, "initial", "order"), place, "initial")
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
    if parameter.by_group:
        raise refusal(f"Parameter {parameter.key} is an order, so it cannot differ by group.")
    if not ORDER.low <= parameter.value <= 1:
        raise refusal(f"Parameter {parameter.key} is an order, so it must be from 0.1 to 1.")
    low = parameter.low if ORDER.low < parameter.low < 1 else ORDER.low
    high = parameter.high if low < parameter.high < 1 else 1.0
    return replace(parameter, low=low, high=high, maximum=1.0, log=False)


def _as_shape(parameter: Parameter, kind: str, has_high: bool) -> Parameter:
    """Each stage that it allows is a state, so it allows no more than its slider offers."""
    (least, most), values = _SHAPES[kind], parameter.by_group or (parameter.value,)
    if not least <= min(values) <= max(values) <= most:
        raise refusal(
            f"Parameter {parameter.key} holds a flow's {kind}, so it must be from {least:g} to "
            f"{most:g}."
        )
    if kind == STAGES:
        most = min(most, max(parameter.high if has_high else USUAL_STAGES, *values, 2.0))
    low = parameter.low if least < parameter.low < most else least
    ranged = replace(parameter, low=low, high=most, minimum=least, maximum=most, log=False)
    return replace(ranged, help=parameter.help or _SHAPE_HELP[kind])


def _in_its_role(
    parameter: Parameter, table: Any, orders: set[float | str], flows: list[Flow]
) -> Parameter:
    kinds = {flow.stay.kind for flow in flows if flow.stay and flow.stay.shape == parameter.key}
    if len(kinds) + (parameter.key in orders) > 1:
        raise refusal(f"Parameter {parameter.key} can be only one of an order, stages and a tail.")
    if kinds:
        return _as_shape(parameter, kinds.pop(), "high" in table)
    return _as_order(parameter) if parameter.key in orders else parameter


def default_high(value: float) -> float:
    return float(f"{4 * value or 1:.3g}")


def _parameter(key: str, table: Any, built_in: bool, groups: Groups | None) -> Parameter:
    values: tuple[float, ...] = ()
    if isinstance(table, dict) and isinstance(table.get("value"), list):
        values = values_by_group(table["value"], groups, f"The value of {key}")
        table = table | {"value": float(f"{sum(values) / len(values):.6g}")}
    given = checked(table, _PARAMETER, f"Parameter {key}", "value") | {"by_group": values}
    highest = max(values, default=given["value"])
    high = min(given.get("maximum", LARGEST_VALUE), default_high(highest))
    fields: dict[str, Any] = {"symbol": symbol_for(key), "label": key, "low": 0.0, "high": high}
    if built_in and key in MAIN_CONTROLS:
        fields |= MAIN_CONTROLS[key] | {"main": True}
    fields |= given
    parameter = Parameter(key, **fields | {"symbol": apart_from_order(fields["symbol"])})
    if parameter.low >= parameter.high or (parameter.log and parameter.low == 0):
        raise refusal(f"Parameter {key}: low must be below high, and above 0 on a log scale.")
    if highest > parameter.maximum:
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


def _stay(given: dict[str, Any], place: str, keys: list[str]) -> Stay | None:
    stays = [Stay(kind, given.pop(kind)) for kind in _SHAPES if kind in given]
    if len(stays) > 1:
        raise refusal(f"{place} may have stages or a tail, but not both.")
    for kind, shape in stays:
        least, most = _SHAPES[kind]
        if not (shape in keys if isinstance(shape, str) else least <= shape <= most):
            raise refusal(
                f"{place}: {kind} must be from {least:g} to {most:g}, or the name of a parameter."
            )
    return next(iter(stays), None)


def _flow(
    number: int, table: Any, compartments: list[str], keys: list[str], known: set[str]
) -> Flow:
    given = checked(table, _or_text(_FLOW, table, STAGES, TAIL), f"Flow {number}", "rate")
    stay = _stay(given, f"Flow {number}", keys)
    source, target = given.pop("from", None), given.pop("to", None)
    for end in (source, target):
        if end is not None and end not in compartments:
            raise refusal(f"Flow {number} names “{end}”, which is not a compartment.")
    if source == target:
        raise refusal(f"Flow {number} needs a from or a to, and they must differ.")
    formula = _formula(given.pop("rate"), f"The rate of flow {number}", known)
    return Flow(source, target, formula, stay=stay, **given)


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

    groups = read_groups(top["groups"]) if "groups" in top else None
    known = {*names, *declared, *texts, *GIVEN_NAMES, *([SHARE] if groups else [])}
    compartments = tuple(
        _compartment(name, table, list(declared), known)
        for name, table in top["compartments"].items()
    )
    orders = {compartment.order for compartment in compartments}
    parameters = [_parameter(k, table, key != CUSTOM, groups) for k, table in declared.items()]
    flows = [
        _flow(k, table, names, list(declared), known) for k, table in enumerate(top["flows"], 1)
    ]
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
        parameters=tuple(_in_its_role(one, declared[one.key], orders, flows) for one in parameters),
        flows=tuple(flows),
        watch=_watched(compartments, top.get("watch")),
        terms={name: _formula(text, f"Term {name}", known) for name, text in texts.items()},
        choices=tuple(choices),
        presets=tuple(
            Preset(**checked(table, _PRESET, "A preset", "label", "query"))
            for table in top.get("presets", [])
        ),
        show=tuple(dict.fromkeys(top.get("show", []))),
        typing=reading.typing,
        groups=groups,
        **{k: top[k] for k in ("description", "operator", "alpha", "days", "unit") if k in top},
    )
    check_declaration(model)
    model = split(model, groups) if groups else model
    check_lag_count(model)
    return model
