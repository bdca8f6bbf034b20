"""Results that no real epidemic gives, however closely the curve follows the data."""

from collections.abc import Iterator

import numpy as np

from analysis.equilibria.reproduction import Threshold
from analysis.fitting.observations import LEVEL, NEW, Observation
from analysis.fitting.problem import FitProblem
from analysis.fitting.waves import smoothed
from casedata.meanings import never_falls
from models.declaration.populations import hosts_of
from models.declaration.units import counts_people
from models.scenario.scenario import Scenario
from solvers.arrays import Floats

HIGHEST_R0 = 20.0  # measles, the most catching disease known, has 12 to 18
LARGE_OUTBREAK = 100.0  # people
GROWTH = 2.0  # from the start of the data to their peak
OTHER_POPULATION = 1.25  # the ratio past which two populations differ
LEAST_INFECTED = 0.01
LEAST_EXPLAINED = 0.5  # of the data's variance


def _people_in(one: Observation) -> float:
    return float(one.values.sum() if one.is_count else one.values.max()) / one.reported


def _is_of_people(one: Observation, scenario: Scenario) -> bool:
    model = scenario.model
    if one.target.is_series_of(model) or not counts_people(model):
        return False
    return set(model.members.get(one.target.name, ())) <= set(hosts_of(model))


def _of_the_data(problem: FitProblem, scenario: Scenario, means: list[Floats]) -> Iterator[str]:
    population = float(np.sum(np.array(scenario.start)[hosts_of(scenario.model)]))
    for one, mean in zip(problem.observations, means, strict=True):
        if _is_of_people(one, scenario) and _people_in(one) > 1.001 * population:
            yield (
                f"There are more cases than people: {one.column} comes to {_people_in(one):,.0f}, "
                f"in a population of {population:,.0f}. Check the population, and what the column "
                "counts."
            )
        rising = one.values[one.values > 0]
        levels_off = len(rising) > 10 and rising[-1] < 1.1 * rising[-len(rising) // 5]
        if one.target.kind == NEW and levels_off and never_falls(one.values):
            yield f"{one.column} never falls, like a running total, but was fitted as new counts."
        spread = np.sum((one.values - one.values.mean()) ** 2)
        if np.sum((one.values - mean) ** 2) > (1 - LEAST_EXPLAINED) * spread > 0:
            yield (
                f"The curve explains under half of the variation in {one.column}, so the numbers "
                "say little. The counts may be too few or too erratic, or the model may not suit."
            )


def _of_r0(problem: FitProblem, scenario: Scenario, found: Threshold) -> Iterator[str]:
    if found.r0 is None:
        return
    hosts = hosts_of(scenario.model)
    fitted, at_rest = (float(np.sum(np.array(x)[hosts])) for x in (scenario.start, found.state))
    if max(fitted, at_rest) > OTHER_POPULATION * min(fitted, at_rest):
        yield (
            f"R₀ refers to another population: births and deaths would settle at {at_rest:,.0f} "
            f"people, but the fit starts with {fitted:,.0f}. Set them to 0 for a single wave, or "
            "read Rₜ on day 0 instead."
        )
    grows = any(
        _people_in(one) >= LARGE_OUTBREAK and (level := smoothed(one)).max() > GROWTH * level[0]
        for one in problem.observations
        if one.target.kind != LEVEL or one.target.name == scenario.model.watch
    )
    if found.r0 < 1 and grows:
        yield (
            f"R₀ is {found.r0:.3g}, below 1, yet the data show a large outbreak. Do not quote it: "
            "check the population, day 0 and what each column counts."
        )
    if found.r0 > HIGHEST_R0 and counts_people(scenario.model):
        yield (
            f"R₀ is {found.r0:,.0f}, above that of measles. Do not quote it: check the population, "
            "the infectious period and what each column counts."
        )


def implausible(
    problem: FitProblem, scenario: Scenario, means: list[Floats], found: Threshold
) -> list[str]:
    """`scenario` is the fitted one, and `found` its R0."""
    warnings = [*_of_the_data(problem, scenario, means), *_of_r0(problem, scenario, found)]
    model = scenario.model
    infected = sum(scenario.start[k] for k in model.infected)
    in_people = sum(scenario.start) > LARGE_OUTBREAK  # and not in shares of 1
    if model.infected and not found.imports_cases and infected <= LEAST_INFECTED * in_people:
        first = model.whole.names[model.whole.infected[0]]
        warnings.append(
            f"Nobody is infected on day 0 ({first}(0) = {infected:.2g}), "
            "so no outbreak can start from there. Choose a day 0 near the first cases, and set or "
            "free the start values."
        )
    return warnings
