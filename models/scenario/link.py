"""The link format: the one parser through which the page, routes and commands read a scenario."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import starmap
from urllib.parse import parse_qsl, quote

from models.declaration.caches import make_room_for_link, model_cache
from models.declaration.catalogue import BUILT_IN, DEFAULT_MODEL
from models.declaration.controls import ORDER
from models.declaration.model import CUSTOM, Model, link_key
from models.declaration.packing import pack, unpack
from models.declaration.reader import read_model
from models.errors import InputError
from models.limits import (
    LARGEST_VALUE,
    MOST_DAYS,
    MOST_ITERATIONS,
    MOST_LINK_KEYS,
    SHORTEST_HORIZON,
)
from models.numbers import listed_keys, quoted, read_number, spell
from models.scenario.changes import (
    READERS,
    SCHEDULE,
    SCHEDULE_FORM,
    check_changed_values,
    kind_of,
    spell_change,
    with_change,
)
from models.scenario.methods import METHODS, check_method
from models.scenario.packed_link import PACKED, pack_pairs, unpack_query
from models.scenario.scenario import DEFAULT_ITERATIONS, Scenario, usual_start
from models.scenario.view_names import VIEW_NAMES
from solvers.operators import OPERATORS

VERSION = "1"

Pairs = tuple[tuple[str, str], ...]

_SCENARIO_KEYS = ("operator", "alpha", "days", *READERS, "method", "step", "iterations")
HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")
_TRACKING = re.compile(r"utm_.*|fbclid|gclid", re.DOTALL)
# These say what the page shows and change no result, so routes and commands pass over them.
_PAGE_KEYS = re.compile(rf"view|pin|mode|capacity|(page|{'|'.join(VIEW_NAMES)})\.[\w.]+")


@dataclass(frozen=True)
class Link:
    scenario: Scenario
    page: Pairs = ()
    problems: tuple[InputError, ...] = ()  # one for each key that was left out


def _parsed(query: str) -> list[tuple[str, str]]:
    make_room_for_link(query)
    try:
        return parse_qsl(query, keep_blank_values=True, max_num_fields=MOST_LINK_KEYS)
    except ValueError:
        raise InputError(f"A link may have at most {MOST_LINK_KEYS:,} keys.", "link") from None


def split_query(text: str) -> Pairs:
    """The pairs of a query string or of a whole link."""
    # Half of a surrogate pair, which a script can send, could not be written back into a link.
    text = HALF_A_CHARACTER.sub("\ufffd", text).strip().partition("#")[0]
    head, mark, tail = text.partition("?")
    if "=" not in head and (mark or re.match(r"https?://|/", head)):
        text = tail
    pairs = _parsed(text)
    if packed := dict(pairs).get(PACKED):
        pairs = _parsed(unpack_query(packed)) + [pair for pair in pairs if pair[0] != PACKED]
    return tuple((key, value) for key, value in pairs if not _TRACKING.fullmatch(key))


@model_cache(512)  # a move changes one pair, and a pair may hold a model
def _quoted_pair(key: str, value: str) -> str:
    return f"{quote(key)}={quote(value, safe=',=:')}"


def join_query(pairs: Iterable[tuple[str, str]]) -> str:
    query = "&".join(starmap(_quoted_pair, pairs))
    make_room_for_link(query)
    return query


def shortest_link(link: str) -> str:
    """The link as it is, or with its query packed."""
    packed = f"{link.partition('?')[0]}?{PACKED}={pack_pairs(split_query(link))}"
    return min(link, packed, key=len)


def read_option(text: str, field: str, options: Collection[str]) -> str:
    if text not in options:
        raise InputError(f"{field} must be one of {', '.join(options)}, not {quoted(text)}.", field)
    return text


def read_count(text: str, field: str, low: int, high: int, name: str = "") -> int:
    number = read_number(text, field, low, high, name)
    if not number.is_integer():
        raise InputError(f"{name or field} must be a whole number from {low} to {high}.", field)
    return int(number)


def _read_model(given: dict[str, str]) -> Model:
    packed = given.pop("def", None)
    key = read_option(
        given.pop("model", DEFAULT_MODEL if packed is None else CUSTOM),
        "model",
        [*BUILT_IN, CUSTOM],
    )
    if key != CUSTOM:
        if packed is not None:
            given["def"] = packed
        return BUILT_IN[key]
    if packed is None:
        raise InputError("model=custom needs its definition, in def or a model file.", "def")
    return read_model(unpack(packed))


def _choose(model: Model, given: dict[str, str], problems: list[InputError]) -> Model:
    chosen = []
    for choice in model.choices:
        key = link_key(model, choice.key)
        try:
            option = read_option(given.pop(key, choice.chosen), key, choice.options)
        except InputError as error:
            problems.append(error)
            continue
        if option != choice.chosen:
            chosen.append((choice.key, option))
    return read_model(model.source, model.key, tuple(chosen)) if chosen else model


def _unknown(key: str, model: Model) -> InputError:
    known = [*(link_key(model, k) for k in model.keys), *(f"init.{n}" for n in model.members)]
    known += [*(link_key(model, choice.key) for choice in model.choices), *_SCENARIO_KEYS]
    known += [f"order.{name}" for name in model.members]
    close = get_close_matches(key[:50], known, 1)
    hint = f" (perhaps {close[0]})" if close else ""
    return InputError(
        f"{quoted(key)} is not a key of model {model.key}{hint}; it takes {listed_keys(known)}.",
        key,
    )


def _is_change(key: str, text: str) -> bool:
    """A user's model may have a parameter called schedule, whose value is one number."""
    return key in READERS and (key != SCHEDULE or text.count(",") > 1)


def _apply(scenario: Scenario, key: str, text: str, numbers: dict[str, float]) -> Scenario:
    """A number joins `numbers` instead, so that one copy of the scenario takes them all."""
    if key == "operator":
        return replace(scenario, operator=read_option(text, key, OPERATORS))
    if key == "method":
        return replace(scenario, method=read_option(text, key, METHODS))
    if key == "step":
        return replace(scenario, step=read_number(text, key, 1e-9, MOST_DAYS))
    if key == "iterations":
        return replace(scenario, iterations=read_count(text, key, 1, MOST_ITERATIONS))
    if _is_change(key, text):
        return with_change(scenario, key, text)
    numbers[key] = _number_for(scenario.model, key, text)
    return scenario


def _number_for(model: Model, key: str, text: str) -> float:
    return read_number(text, key, *valid_range(model, key))


def valid_range(model: Model, key: str) -> tuple[float, float]:
    """The values that a numeric key may take."""
    is_own_order = key.startswith("order.") and key.removeprefix("order.") in model.members
    if key == "alpha" or is_own_order or key.removeprefix("p.") in model.order_keys:
        return ORDER.low, ORDER.high
    if key == "days":
        return SHORTEST_HORIZON, MOST_DAYS
    if key.startswith("init.") and key.removeprefix("init.") in model.members:
        return 0.0, LARGEST_VALUE
    if key.removeprefix("p.") in model.places:
        parameter = model.parameter(key.removeprefix("p."))
        return parameter.minimum, min(LARGEST_VALUE, parameter.maximum)
    if key == SCHEDULE:
        raise InputError(f"{SCHEDULE_FORM}.", key)
    raise _unknown(key, model)


def _conflict(key: str) -> InputError:
    return InputError(f"{key} is given twice, with different values.", key)


def _impossible_start(scenario: Scenario, k: int) -> InputError:
    name = scenario.model.names[k]
    return InputError(
        f"With these values, the formula for the start of {name} gives {scenario.start[k]:.6g}; "
        "a start must be from 0 to 1e15.",
        f"init.{name}",
    )


def read_pairs(pairs: Pairs) -> Link:
    """Reads all that is valid, and lists the rest as problems."""
    problems: list[InputError] = []
    given: dict[str, str] = {}
    changes, page = [], []
    for key, text in pairs:
        if _is_change(key, text):
            changes.append((key, text))
        elif _PAGE_KEYS.fullmatch(key):
            page.append((key, text))
        elif given.setdefault(key, text) != text:
            problems.append(_conflict(key))
    if (version := given.pop("v", VERSION)) != VERSION:
        message = f"v must be {VERSION}, not {quoted(version)}: the link may need a newer FracEpi."
        problems.append(InputError(message, "v"))
    try:
        model = _read_model(given)
    except InputError as error:
        problems.append(error)
        model = BUILT_IN[DEFAULT_MODEL]
    scenario = Scenario.default(_choose(model, given, problems))

    numbers: dict[str, float] = {}
    for key, text in [*given.items(), *changes]:
        try:
            if key not in _SCENARIO_KEYS and given.get(f"p.{key}", text) != text:
                raise _conflict(key)
            scenario = _apply(scenario, key, text, numbers)
        except InputError as error:
            if not problems or problems[-1].message != error.message:
                problems.append(error)
    scenario = scenario.with_numbers(numbers)
    for k in scenario.model.start_formulas:
        if not 0 <= scenario.start[k] <= LARGEST_VALUE:
            problems.append(_impossible_start(scenario, k))
            scenario = scenario.with_numbers({f"init.{model.names[k]}": 0.0})
    try:
        check_changed_values(scenario)
    except InputError as error:
        problems.append(error)
        scenario = replace(scenario, changes=())
    try:
        check_method(scenario)
    except InputError as error:
        problems.append(error)
        scenario = replace(scenario, method="auto", step=None)
    return Link(scenario, tuple(page), tuple(problems))


def scenario_from(pairs: Pairs) -> Scenario:
    """The scenario, or the first problem as an InputError."""
    link = read_pairs(pairs)
    if link.problems:
        raise link.problems[0]
    return link.scenario


def with_key(scenario: Scenario, key: str, text: str) -> Scenario:
    """For a number's key. The same as reading the link again, unless other numbers follow it."""
    moved = scenario.with_numbers({key: _number_for(scenario.model, key, text)})
    check_changed_values(moved)
    check_method(moved)
    return moved


def require_values(scenario: Scenario) -> None:
    """The page makes do with a stand-in and says so. A route or a command does not."""
    if not scenario.model.stand_ins:
        return
    if missing := scenario.missing:
        raise InputError(
            f"The equations give no value for {', '.join(missing)}: add a line such as "
            f"{missing[0]} = 0.5, or p.{missing[0]}=0.5 to the scenario.",
            f"p.{missing[0]}",
        )
    names = scenario.model.names
    if all(scenario.stands_in(f"init.{name}") for name in names):
        raise InputError(
            f"The equations give no start values: add a line such as {names[0]}(0) = 990, or "
            f"init.{names[0]}=990 to the scenario.",
            f"init.{names[0]}",
        )


@model_cache(256)
def read_scenario(text: str) -> Scenario:
    return scenario_from(split_query(text))


def _starts(scenario: Scenario) -> Iterator[tuple[str, float, float | None]]:
    """Each with its default. One that is shared out by the groups' sizes is written as a total."""
    model, start = scenario.model, scenario.start
    usual = usual_start(model, scenario.constants)
    for name in model.whole.names:
        members, key = model.members[name], f"init.{name}"
        if model.groups and any(start[k] != usual[k] for k in members):
            shared_out = scenario.in_each_group({key: scenario.get(key)})
            if list(shared_out.values()) == [start[k] for k in members]:
                yield key, scenario.get(key), None
                continue
        yield from ((f"init.{model.names[k]}", start[k], usual[k]) for k in members)


@model_cache(256)
def scenario_pairs(scenario: Scenario) -> Pairs:
    """The canonical spelling: the version and the model, then all that is not a default."""
    model = scenario.model
    pairs = [("v", VERSION), ("model", model.key)]
    if model.key == CUSTOM:
        pairs.append(("def", pack(model.source)))
    pairs += [(link_key(model, c.key), c.chosen) for c in model.choices if c.chosen != c.options[0]]
    if scenario.operator != model.operator:
        pairs.append(("operator", scenario.operator))
    numbers: list[tuple[str, float, float | None]]
    numbers = [("alpha", scenario.alpha, model.alpha), ("days", scenario.days, model.days)]
    for parameter, value in zip(model.parameters, scenario.values, strict=True):
        default, family = parameter.value, parameter.family
        if family and scenario.get(f"p.{family}") != model.parameter(family).value:
            default = scenario.get(f"p.{family}")
        numbers.append((link_key(model, parameter.key), value, default))
    numbers += _starts(scenario)
    numbers += [(f"order.{name}", order, None) for name, order in scenario.own_orders]
    pairs += [
        (key, spell(value))
        for key, value, default in numbers
        if value != default or key in scenario.supplied
    ]
    pairs += [(kind_of(change), spell_change(change, model)) for change in scenario.changes]
    if scenario.method != "auto":
        pairs.append(("method", scenario.method))
    if scenario.step is not None:
        pairs.append(("step", spell(scenario.step)))
    if scenario.iterations != DEFAULT_ITERATIONS:
        pairs.append(("iterations", str(scenario.iterations)))
    return tuple(pairs)


@model_cache(256)
def write_scenario(scenario: Scenario) -> str:
    return join_query(scenario_pairs(scenario))
