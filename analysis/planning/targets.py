"""What would be enough: the value of one control at which a target is first met."""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Literal, NamedTuple

import numpy as np

from analysis.equilibria.points import equilibria_of
from analysis.equilibria.reproduction import threshold
from analysis.simulation import simulate
from models.errors import SolveError
from models.scenario.ensemble import Ensemble
from models.scenario.link import valid_range
from models.scenario.scenario import Scenario

TARGETS = {"r0": "R₀ below 1", "endemic": "No endemic state left", "peak": "Peak below a number"}
DIGITS = 4
# How far from the present value the search looks, nearest first.
RATIOS = (1.15, 1.4, 2, 3, 5, 10, 30, 100, 1e3, 1e4, 1e6)


class Answer(NamedTuple):
    # "not found" is "out of reach" where some of the values tried could not be solved.
    kind: Literal["met", "found", "no effect", "out of reach", "not found", "unknown"]
    value: float = math.nan  # when found, of the control; when out of reach, the best level


def _level(scenario: Scenario, target: str) -> float:
    """What must come below its limit. It is infinite where it cannot be computed."""
    if target == "peak":
        try:
            simulation = simulate(scenario)
        except SolveError:
            return math.inf
        return math.inf if simulation.failure else simulation.peak[1]
    if target == "r0":
        r0 = threshold(scenario).r0
        return math.inf if r0 is None else r0
    (found,) = equilibria_of(Ensemble.of(scenario))
    if found.endemic_in_play:
        # Above 1, and it still shows whether the control acts.
        infected = scenario.model.infected
        return 1 + max(float(np.nansum(point.state[infected])) for point in found.endemic_in_play)
    return 0.0 if found.leaves_no_disease else math.inf


def _ladders(scenario: Scenario, key: str) -> tuple[list[float], list[float]]:
    """Values below and above the present one, moving away from it."""
    low, high = valid_range(scenario.model, key)
    present = scenario.get(key)
    if key == "alpha":
        return np.linspace(present, low, 12)[1:].tolist(), np.linspace(present, high, 12)[
            1:
        ].tolist()
    if present == 0:
        reach = scenario.model.parameter(key.removeprefix("p.")).high
        return [], [min(high, reach * 10.0**power) for power in range(-6, 7)]
    return [present / r for r in RATIOS] + [low], [min(high, present * r) for r in RATIOS]


def _boundary(meets: Callable[[float], bool], failing: float, passing: float) -> float:
    """By bisection, and then rounded towards the side that meets the target."""
    for _ in range(40):
        if abs(passing - failing) <= 1e-6 * passing:
            break
        middle = (failing + passing) / 2
        failing, passing = (failing, middle) if meets(middle) else (middle, passing)
    context = Context(DIGITS, rounding=ROUND_CEILING if passing > failing else ROUND_FLOOR)
    rounded = float(context.create_decimal(repr(passing)))
    return rounded if meets(rounded) else passing


def what_is_enough(scenario: Scenario, key: str, target: str, limit: float = 1.0) -> Answer:
    """`limit` is the peak's; the other targets have 1."""

    def level_at(value: float) -> float:
        return _level(scenario.with_numbers({key: value}), target)

    levels = [_level(scenario, target)]
    if levels[0] < limit:
        return Answer("met")
    if target == "peak" and math.isinf(levels[0]):
        return Answer("unknown")
    ladders, previous = _ladders(scenario, key), [scenario.get(key)] * 2
    for rung in range(max(map(len, ladders))):
        for side, ladder in enumerate(ladders):
            if rung < len(ladder):
                levels.append(level_at(ladder[rung]))
                if levels[-1] < limit:
                    value = _boundary(lambda x: level_at(x) < limit, previous[side], ladder[rung])
                    return Answer("found", value)
                previous[side] = ladder[rung]
    if math.isfinite(levels[0]) and max(levels) <= min(levels) * (1 + 1e-9):
        return Answer("no effect")
    has_gaps = target == "peak" and math.isinf(max(levels))
    return Answer("not found" if has_gaps else "out of reach", min(levels))
