"""A scenario whose parameters are uncertain: independent, and uniform over their ranges."""

from typing import NamedTuple

import numpy as np

from analysis.batches.metrics import courses, measure
from analysis.progress import Progress
from analysis.sensitivity.indices import Function, unit_samples
from models.errors import SolveError
from models.scenario.link import valid_range
from models.scenario.scenario import Scenario
from models.scenario.spans import Span, quantities
from solvers.arrays import Floats

MOST_RANGES = 20
BAND_TIMES = 201
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
USUAL_SPREAD = 0.2


class Bands(NamedTuple):
    times: Floats
    quantiles: Floats  # a row for each of QUANTILES
    runs: int
    failed: int


def span_around(scenario: Scenario, key: str) -> Span:
    """A fifth either way; for a value of 0, the first tenth of its slider."""
    value, (low, high) = scenario.get(key), valid_range(scenario.model, key)
    spread = (
        USUAL_SPREAD / 2 if low > 0 else USUAL_SPREAD
    )  # only orders and shapes have a least value
    ends = value * (1 - spread), value * (1 + spread) or quantities(scenario.model)[key].high / 10
    first, last = (min(max(float(f"{end:.4g}"), low), high) for end in ends)
    return Span(key, first, last)


def acting_keys(scenario: Scenario) -> list[str]:
    """α, and the parameters that are above 0 and stand in a rate: by group, if they differ so."""
    model = scenario.model
    return [
        key
        for key, quantity in quantities(model).items()
        if key == "alpha"
        or (
            not key.startswith(("init.", "order."))
            and quantity.key in model.used_names
            and scenario.get(key)
            and bool(quantity.by_group) == bool(quantity.group)
        )
    ]


def usual_spans(scenario: Scenario) -> tuple[Span, ...]:
    """α and the parameters that are above 0, as far as there is room: the main ones come first."""
    keys = [key for key in acting_keys(scenario) if key != "alpha"][: MOST_RANGES - 1]
    return tuple(span_around(scenario, key) for key in (*keys, "alpha"))


def _numbers(spans: tuple[Span, ...], shares: Floats) -> dict[str, Floats]:
    return {span.key: span.at(column) for span, column in zip(spans, shares.T, strict=True)}


def outcome_over(scenario: Scenario, spans: tuple[Span, ...], metric: str) -> Function:
    return lambda shares, progress: measure(scenario, _numbers(spans, shares), metric, progress)


def uncertainty_bands(
    scenario: Scenario,
    spans: tuple[Span, ...],
    name: str,
    count: int,
    seed: int,
    progress: Progress,
) -> Bands:
    times = np.linspace(0, scenario.days, BAND_TIMES)
    numbers = _numbers(spans, unit_samples(count, len(spans), seed))
    curves = courses(scenario, numbers, name, times, progress)
    solved = ~np.isnan(curves[:, 0])
    if not solved.any():
        raise SolveError("No sample of these ranges can be solved; narrow them.", "ranges")
    quantiles = np.quantile(curves[solved], QUANTILES, axis=0, overwrite_input=True)
    return Bands(times, quantiles, count, int((~solved).sum()))
