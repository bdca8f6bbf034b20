"""A 16-group SEIR model against libRoadRunner, at equal accuracy.

Run as `python -m benchmarks.groups`.
"""

import time
import timeit
from collections.abc import Callable
from functools import partial
from typing import Any

import antimony
import numpy as np
import roadrunner

from benchmarks.by_age import seir_by_age
from components.shell.editing import open_link
from components.shell.slots import render_slots
from components.views.registry import SETTINGS
from models.declaration.packing import pack
from models.scenario.link import read_scenario
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.radau.solution import solve

GROUPS, ACCURACY = 16, 1e-6
QUERY = f"def={pack(seir_by_age(GROUPS))}"
TIMES = np.linspace(0, 200, 601)


def runner_for(scenario: Scenario) -> Any:
    """Each force of infection is computed once, as a modeller would write it."""
    model, groups = scenario.model, scenario.model.groups
    assert groups
    lines = [f"{key}_ = {scenario.get(key)!r}" for key in ("beta", "sigma", "gamma")]
    for g, row in enumerate(groups.contacts):
        met = " + ".join(f"{count!r} * ill{j}" for j, count in enumerate(row))
        lines += [
            f"ill{g} := I{g} / (S{g} + E{g} + I{g} + R{g})",
            f"S{g} -> E{g}; beta_ * S{g} * ({met})",
            f"E{g} -> I{g}; sigma_ * E{g}",
            f"I{g} -> R{g}; gamma_ * I{g}",
        ]
    species = [f"{name}{g}" for name in model.whole.names for g in range(GROUPS)]
    lines += [f"{name} = {start!r}" for name, start in zip(species, scenario.start, strict=True)]
    antimony.loadAntimonyString("\n".join(lines))
    runner = roadrunner.RoadRunner(antimony.getSBMLString(antimony.getMainModuleName()))
    runner.timeCourseSelections = species
    return runner


def theirs(runner: Any) -> Floats:
    runner.reset()
    return np.asarray(runner.simulate(0, TIMES[-1], len(TIMES)))


def ours(scenario: Scenario, **options: Any) -> Floats:
    return solve(scenario.problem(), **options).at(TIMES)[:, : len(scenario.start)]


def error(values: Floats, exact: Floats) -> float:
    return float((np.abs(values - exact) / exact.max(axis=0)).max())


def best_time(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=3, repeat=30)) / 3


def main() -> None:
    plain = read_scenario(QUERY)
    runner, exact, peer = runner_for(plain), ours(plain, tolerance=1e-11), {}
    for is_stiff in (True, False):
        runner.integrator.stiff = is_stiff
        for tolerance in 10.0 ** -np.arange(6, 11, 0.5):
            runner.integrator.relative_tolerance = runner.integrator.absolute_tolerance = tolerance
            if (missed := error(theirs(runner), exact)) <= ACCURACY:
                break
        name = "BDF, its default" if is_stiff else "Adams"
        peer[is_stiff] = best_time(partial(theirs, runner))
        print(f"libRoadRunner ({name}): {1e3 * peer[is_stiff]:.2f} ms, error {missed:.1e}")
    for more in ("alpha=1", "alpha=0.9", "alpha=0.7", "alpha=0.9&operator=abc"):
        scenario = read_scenario(f"{QUERY}&{more}")
        missed = error(ours(scenario), ours(scenario, tolerance=1e-11))
        seconds = best_time(partial(ours, scenario))
        print(
            f"{more}: {1e3 * seconds:.2f} ms, error {missed:.1e}; {seconds / peer[True]:.2f} times "
            f"its default (target {3 if scenario.has_memory else 1}), "
            f"{seconds / peer[False]:.2f} times Adams"
        )
    moves = []
    for k in range(20):
        began = time.perf_counter()
        render_slots(open_link(f"{QUERY}&alpha=0.9&beta={0.03 + k / 1000}", SETTINGS)[0])
        moves.append(time.perf_counter() - began)
    print(f"A whole slider move in Explore, with memory: {1e3 * np.median(moves):.0f} ms")


if __name__ == "__main__":
    main()
