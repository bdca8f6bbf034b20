"""What the equilibria say about the long run. Where they say nothing, a long run is asked."""

import math

import numpy as np

from analysis.equilibria.equilibrium import Equilibria, Equilibrium, Fate
from models.declaration.model import Model
from models.declaration.populations import populations_of
from solvers.operators import integral_forms
from solvers.problem import Problem
from solvers.program import tabulate_values
from solvers.radau.solution import AdaptiveSolution, solve
from solvers.steady.search import Systems

AGES = 1e10  # days
LONG_RUN_STEPS = 1500

_FAMILY = (
    "The population can rest in many disease-free states, so where an outbreak ends depends on its "
    "course. The one shown is that of a population that never met the disease."
)
_DWINDLES = "The disease stays while the population dwindles, so no number of infected holds."
_ON_THE_THRESHOLD = "R₀ is exactly 1, so the eigenvalues cannot say whether a first case spreads."
_UNDECIDED = (
    "At a neutral equilibrium a nudge in one direction neither grows nor fades, "
    "so there may be a whole line of resting states through it."
)


def _run_for_ages(model: Model, system: Systems) -> AdaptiveSolution:
    """From the start, with a few more infected, so that there are some."""
    size = len(model.names)
    nudge = np.zeros(size)
    nudge[model.infected] = 1e-6 * system.populations
    program, without_memory = model.resting_program, integral_forms("caputo", np.ones(size))
    start = np.append(system.starts + nudge, np.zeros(program.outputs.size - size))
    problem = Problem(program, start, np.zeros(1), system.constants[None], without_memory, AGES)
    return solve(problem, tolerance=1e-3, budget=min(LONG_RUN_STEPS, model.step_budget))


def _has_births(model: Model, system: Systems) -> bool:
    """Or waning: any flow that refills the susceptibles."""
    susceptible = {model.names[k] for k in populations_of(model).susceptible}
    somewhere = np.full((1, len(model.names)), system.populations)
    rates = tabulate_values(model.flow_program, np.zeros(1), somewhere, system.constants[None])[0]
    return any(
        rate > 0 for f, rate in zip(model.flows, rates, strict=True) if f.target in susceptible
    )


def _stays_among_the_living(model: Model, system: Systems) -> bool:
    """Whether the infected are still a share of them, once nearly all are gone."""
    run = _run_for_ages(model, system)
    if not run.steps:
        return False
    states = run.knots[:, 0, : len(model.names)]
    living, infected = states[:, ~system.tallies].sum(axis=1), states[:, model.infected].sum(axis=1)
    few = np.flatnonzero(living < 1e-6 * living[0])
    return bool(few.size and infected[few[0]] > 1e-9 * living[few[0]])


def _long_run(model: Model, system: Systems) -> tuple[Fate, str]:
    size, run = len(model.names), _run_for_ages(model, system)
    if run.steps:
        first, halfway, last = run.at(np.array([0, 0.5, 1]) * run.end)[:, :size]
        growing = (last > 1e3 * first.sum()) & (last > 1.2 * halfway) & ~system.tallies
        if growing.any():
            verb = "grow" if growing.sum() > 1 else "grows"
            names = model.listed(np.flatnonzero(growing).tolist())
            return Fate.GROWS, f"No equilibrium is stable: {names} {verb} without end."
        gone = (last < 1e-12 * first) | system.tallies
        lost = [k for k in populations_of(model).susceptible if gone[k]]
        if lost and gone[model.infected].all():
            return Fate.COLLAPSES, f"The disease wipes out {model.listed(lost)}, and so itself."
    return Fate.UNKNOWN, "No stable equilibrium was found, so the long run is not known."


def judged(model: Model, system: Systems, points: list[Equilibrium], r0: float) -> Equilibria:
    """`system` holds one row of each array."""
    found = Equilibria(tuple(points), Fate.UNKNOWN)
    on_threshold, untouched = abs(r0 - 1) < 1e-9, found.untouched
    is_family = untouched is not None and untouched.zero_eigenvalues > on_threshold
    if is_family and not found.endemic_in_play and math.isfinite(r0):
        # With births in proportion to the living, a deadly disease can stay while they dwindle.
        if r0 > 1 and _has_births(model, system) and _stays_among_the_living(model, system):
            return Equilibria(found.points, Fate.COLLAPSES, _DWINDLES)
        return Equilibria(found.points, Fate.BURNS_OUT, _FAMILY)
    holding = [
        point
        for point in found.attractors
        if not point.neutral or point.endemic or (point.untouched and math.isfinite(r0))
    ]
    if holding:
        fate = Fate.ENDEMIC if len(holding) == 1 else Fate.DEPENDS_ON_START
        if not any(point.endemic for point in holding):
            fate = Fate.DIES_OUT
        note = _ON_THE_THRESHOLD if on_threshold and untouched else _UNDECIDED
        is_decided = not any(point.neutral for point in holding)
        return Equilibria(found.points, fate, "" if is_decided else note)
    can_collapse = any(not point.endemic and not point.untouched for point in points)
    if found.endemic and untouched and not can_collapse:
        return Equilibria(found.points, Fate.RESTLESS)
    fate, note = _long_run(model, system)
    if fate is Fate.UNKNOWN and found.endemic:
        return Equilibria(found.points, Fate.RESTLESS)
    return Equilibria(found.points, fate, note)
