"""Sensible free numbers, bounds and first guesses for a fit."""

import re
from contextlib import suppress

import numpy as np

from analysis.equilibria.reproduction import reproduction_numbers
from analysis.fitting.change_keys import change_named, is_change, is_day
from analysis.fitting.observations import LEVEL, Data, read_target
from analysis.fitting.problem import REPORTED, FitProblem
from models.declaration.model import Model, link_key
from models.declaration.populations import first_susceptible
from models.declaration.roles import transmission_key
from models.errors import InputError
from models.formula.expression import names_in
from models.limits import LARGEST_VALUE, MOST_DAYS
from models.numbers import read_number
from models.scenario.link import valid_range
from models.scenario.scenario import Scenario
from models.scenario.spans import Span, quantities, read_key

SIZES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
USUAL_RATIO = 2.5  # of an outbreak that is worth fitting


def read_population(text: str, field: str) -> float | None:
    """Also as people write it: 60,360,000 or 60.36 million."""
    if not (text := text.strip()):
        return None
    word = next((word for word in SIZES if text.lower().endswith(word)), "")
    number, size = text[: len(text) - len(word)], SIZES.get(word, 1.0)
    if re.fullmatch(r"\d{1,3}([,. ']\d{3}){2,}|[1-9]\d{0,2}[, ']\d{3}", text):
        number = re.sub(r"\D", "", text)
    return size * read_number(number, field, 0, LARGEST_VALUE / size, "The population")


def read_free_key(text: str, model: Model, field: str) -> str:
    if text.startswith(REPORTED):
        return REPORTED + read_target(text.removeprefix(REPORTED), model, field).key
    return text if is_change(text) else read_key(text, model, field)


def read_bounds(key: str, low: str, high: str, model: Model, field: str) -> Span:
    if is_change(key):
        limits = 0.0, MOST_DAYS if is_day(key) else LARGEST_VALUE
    else:
        limits = (0.0, 1.0) if key.startswith(REPORTED) else valid_range(model, key)
    span = Span(
        key,
        read_number(low, field, *limits, f"The lower bound of {key}"),
        read_number(high, field, *limits, f"The upper bound of {key}"),
    )
    if span.low >= span.high or span.high < 1e-100:
        raise InputError(f"The lower bound of {key} must be below its upper bound.", field)
    return span


def usual_bounds(scenario: Scenario, key: str, population: float | None = None) -> Span:
    """From 0 to far beyond the slider, since real data are often on another scale."""
    if key.startswith(REPORTED):
        return Span(key, 0.0, 1.0)
    if is_change(key):
        return _bounds_of_change(scenario, key)
    low, high = valid_range(scenario.model, key)
    if key.startswith("init."):
        everyone = population or sum(scenario.start) or 1.0
        roomy = 100 * everyone if scenario.get(key) > everyone / 2 else everyone
    else:
        roomy = 100 * max(scenario.get(key), quantities(scenario.model)[key].high)
    return Span(key, low, min(high, float(f"{roomy:.3g}")))


def _bounds_of_change(scenario: Scenario, key: str) -> Span:
    change = change_named(scenario, key)
    if is_day(key):
        return Span(key, 0.0, min(MOST_DAYS, 0.999 * change.end))
    parameter = link_key(scenario.model, change.key)
    if change.sets:
        return usual_bounds(scenario, parameter)._replace(key=key)
    room = valid_range(scenario.model, parameter)[1] / (scenario.get(parameter) or 1.0)
    return Span(key, 0.0, min(100 * max(change.amount, 1.0), room))


def _reproduction_at_start(scenario: Scenario) -> float:
    return float(reproduction_numbers(scenario, np.zeros(1), np.array([scenario.start]))[0])


def usual_free(model: Model) -> list[str]:
    """Transmission, and the first plain rate at which the watched compartment's members move on."""
    keys = [transmission_key(model)]
    for flow, rate in zip(model.whole.flows, model.whole.written_rates, strict=True):
        own = [name for name in names_in(rate) if name != model.watch]
        if flow.source == model.watch and flow.target and len(own) == 1 and own[0] in model.keys:
            if model.parameter(own[0]).by_group:
                continue  # one fitted value would replace them all
            keys.append(link_key(model, own[0]))
    return list(dict.fromkeys(filter(None, keys[:2]))) or [next(iter(quantities(model)))]


def start_from_data(scenario: Scenario, data: Data, population: float | None) -> Scenario:
    """Observed compartments start at their first values, and transmission at a plausible level."""
    firsts = {
        f"init.{one.target.name}": max(float(one.values[0]), 0) / one.reported
        for one in data.observations
        if one.target.kind == LEVEL and not one.target.is_series_of(scenario.model)
    }
    if population is None and first_susceptible(scenario.model) is not None:
        largest = max(one.values.max() / one.reported for one in data.observations)
        if sum(scenario.start) < largest:
            population = float(f"{10 * largest:.2g}")
    scenario = FitProblem(scenario, data, population=population).scenario_with(firsts)
    ratio, key = _reproduction_at_start(scenario), transmission_key(scenario.model)
    if key and 0 < ratio < np.inf and not 1.2 < ratio < 10:
        with suppress(InputError):
            value = f"{scenario.get(key) * USUAL_RATIO / ratio:.3g}"
            scenario = scenario.with_numbers(
                {key: read_number(value, key, *valid_range(scenario.model, key))}
            )
    return scenario
