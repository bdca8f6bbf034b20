"""A local optimum on one mesh: SciPy's L-BFGS-B inside an augmented Lagrangian.

Limits hold at every stage, and all of them cost one adjoint sweep together. SLSQP would need a
sweep for each, and time that grows with the cube of the periods.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from analysis.planning.question import EFFORT, FORMULA
from analysis.planning.transcription import Transcription
from solvers.arrays import Floats

FEASIBLE = 1e-4  # the share by which a limit may be passed on the mesh
FIRST_PENALTY, PENALTY_GROWTH, LARGEST_PENALTY = 20.0, 10.0, 1e8
MOST_ROUNDS, MOST_ITERATIONS = 30, 400
SHORT_MOVE = 0.1  # of a control's range
TOLERANCE, ROUGH, ROUGHNESS = 1e-8, 1e-4, 0.1  # of the merit's relative gain in an iteration
UNSOLVED = 1e6  # the merit of a plan without a solution, from which the line search backs away


class Descent(NamedTuple):
    positions: Floats  # by control and period
    cost: float
    highest: Floats  # of each limited compartment
    is_feasible: bool


class _Merit:
    """The scaled cost, and the penalties. A constraint is a logarithm that must stay below 0."""

    def __init__(self, mesh: Transcription, limits: Floats, start: Floats) -> None:
        question = mesh.question
        self.mesh, self.question, self.limits = mesh, question, limits
        self.has_budget = math.isfinite(self.question.budget)
        # The stages together weigh about as much as the budget would, were it passed throughout.
        self.shares = np.append(np.full(mesh.times.size * len(limits), 5 / mesh.times.size), 1.0)
        self.multipliers = np.zeros(len(self.shares))
        self.measure(start)
        self.scale, self.penalty = abs(self.cost) or 1.0, FIRST_PENALTY
        if question.minimise == EFFORT:
            self.scale = 0.1 * question.effort(question.strongest, question.scenario.days)[0]

    def measure(self, positions: Floats) -> None:
        question = self.question
        self.cost, self.levels = self.mesh.solve(positions)
        if self.has_budget or question.minimise == EFFORT:
            self.effort, slopes = question.effort(
                question.values_at(positions), question.scenario.days
            )
            self.effort_slopes = slopes * (question.bounds[1] - question.bounds[0])
        if question.minimise == EFFORT:
            self.cost += self.effort
        self.levels = np.maximum(self.levels, 1e-9 * self.limits)
        spent = self.effort / question.budget if self.has_budget else 0.0
        self.excesses = np.append(np.log(self.levels / self.limits), math.log((1 + spent) / 2) * 2)

    @property
    def pressures(self) -> Floats:
        return np.asarray(np.maximum(self.multipliers + self.penalty * self.excesses, 0))

    def __call__(self, flat: Floats) -> tuple[float, Floats]:
        question = self.question
        self.measure(flat.reshape(-1, question.periods))
        if not math.isfinite(self.cost):
            return UNSOLVED, np.zeros(flat.size)
        if question.minimise in (EFFORT, FORMULA):
            merit, by_cost = self.cost / self.scale, 1 / self.scale
        else:  # a total spans orders of magnitude
            size = max(self.cost, 0) + 1e-12 * self.scale
            merit, by_cost = math.log(size / self.scale), 1 / size
        by_effort, by_levels = by_cost * (question.minimise == EFFORT), np.zeros(self.levels.shape)
        if self.has_budget or self.limits.size:
            pressures = self.pressures
            merit += float(self.shares @ (pressures**2 - self.multipliers**2)) / (2 * self.penalty)
            forces = self.shares * pressures
            by_levels = forces[:-1].reshape(self.levels.shape) / self.levels
            by_effort += 2 * forces[-1] / (question.budget + self.effort) if self.has_budget else 0
        gradient = self.mesh.gradient(by_cost, by_levels)
        if by_effort:
            gradient += by_effort * self.effort_slopes
        if not np.isfinite(gradient).all():
            return UNSOLVED, np.zeros(flat.size)
        # Scaled so that a period's slope does not shrink as the periods grow in number.
        return question.periods * merit, question.periods * gradient.ravel()


def _minimise(merit: _Merit, positions: Floats, tolerance: float, reach: float = 1.0) -> Floats:
    """No position moves by more than `reach`."""
    first = positions.ravel()
    bounds = Bounds((first - reach).clip(0), (first + reach).clip(max=1))
    options = {"maxiter": MOST_ITERATIONS, "maxcor": 20, "ftol": tolerance, "gtol": 1e-5}
    found = minimize(merit, first, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return np.asarray(found.x.reshape(positions.shape))


@np.errstate(all="ignore")
def creep(mesh: Transcription, positions: Floats, limits: Floats) -> Floats:
    """Downhill in short moves. A free descent can leap over the narrow valley of suppression."""
    merit = _Merit(mesh, limits, positions)
    for _ in range(round(2 / SHORT_MOVE)):
        before, positions = positions, _minimise(merit, positions, ROUGH / 10, SHORT_MOVE)
        if np.abs(positions - before).max() < 0.99 * SHORT_MOVE:
            break
    return positions


@np.errstate(all="ignore")
def descend(mesh: Transcription, positions: Floats, limits: Floats) -> Descent:
    """`limits` stand in for the question's, so that the caller can aim below those."""
    merit, question = _Merit(mesh, limits, positions), mesh.question
    is_free, last_excess, last_cost = not (merit.has_budget or limits.size), math.inf, math.inf
    for _ in range(MOST_ROUNDS):
        # While the multipliers are still far off, a rough optimum will do.
        rough = min(ROUGH, ROUGHNESS * last_excess**2)
        tolerance = TOLERANCE if is_free else max(10 * TOLERANCE, rough)
        positions = _minimise(merit, positions, tolerance)
        merit.measure(positions)
        excess = float(merit.excesses.max())
        if not math.isfinite(merit.cost):
            break
        # The tolerances are relative to the scale, so a cost far below it needs another look.
        if (
            question.minimise in (EFFORT, FORMULA)
            and 0 < abs(merit.cost) < 0.1 * merit.scale
            and excess < 0.1
        ):
            merit.multipliers *= merit.scale / abs(merit.cost)
            merit.scale = abs(merit.cost)
            continue
        slack = abs(float(merit.shares @ (merit.pressures * merit.excesses)))
        is_settled = excess < FEASIBLE and (slack < FEASIBLE or merit.cost == last_cost)
        if is_free or (is_settled and tolerance < 100 * TOLERANCE):
            break
        if merit.penalty > LARGEST_PENALTY or (
            merit.penalty > 1e4 and excess > max(0.99 * last_excess, 1e-2)
        ):
            break  # the limits cannot be kept from here
        merit.multipliers = merit.pressures
        if excess > max(0.25 * last_excess, FEASIBLE):
            merit.penalty *= PENALTY_GROWTH
        last_excess, last_cost = max(excess, 0), merit.cost
    return Descent(positions, merit.cost, merit.levels.max(axis=(0, 1)), excess < 3 * FEASIBLE)
