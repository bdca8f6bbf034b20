"""A question on a fixed mesh, where its cost and its limits have exact gradients."""

import math
from dataclasses import replace

import numpy as np

from analysis.planning.question import EFFORT, FORMULA, Question, as_searched
from analysis.rates import linearisations
from analysis.simulation import Simulation
from models.declaration.caches import model_cache
from models.declaration.model import TOTALS, Model
from models.formula.assembler import assemble, calculator, name_lags
from models.formula.expression import Expression
from solvers.adjoint.sweeps import (
    BEFORE_THE_START,
    Lags,
    Mesh,
    Trace,
    sweep_backward,
    sweep_forward,
)
from solvers.adjoint.weights import LAGRANGE, NODES, QUADRATURE, STAGES, total_weights, weights_on
from solvers.arrays import Floats
from solvers.program import Program
from solvers.stopping import run_stoppable

FINEST_EVEN_STEP = 1 / 600  # of the horizon, before any halving
CLOSEST = 0.02  # of an even step; the default solver's boundaries that lie closer are dropped
MOST_NUMBERS = 6_000_000  # in a mesh's tables and its trace


@model_cache(16)
def _program(
    model: Model, integrand: Expression, keys: tuple[str, ...]
) -> tuple[Program, list[tuple[str, Expression]]]:
    """With the lagged values and the controls as inputs; and each lag's compartment and length."""
    unfolding = model.unfolding
    outputs = [*unfolding.equations, integrand]
    outputs, lagged = name_lags(outputs, model.names) if model.has_lags else (outputs, {})
    inputs = [*unfolding.states, *lagged, *keys]
    others = [name for name in unfolding.constants if name not in keys]
    return assemble(outputs, inputs, others, is_sparse=model.is_sparse), list(lagged.values())


def _even_step(question: Question) -> float:
    """Short enough for a wave wherever a plan may move it: one e-folding of the first growth."""
    scenario = question.idle
    slopes = linearisations(
        scenario.model, np.array([scenario.constants]), np.array([scenario.start])
    )[1]
    growth = float(np.linalg.eigvals(np.nan_to_num(slopes[0], posinf=0, neginf=0)).real.max())
    return max(scenario.days * FINEST_EVEN_STEP, 1 / max(growth, 10 / scenario.days))


def _boundaries(question: Question, run: Simulation, halvings: int, most_steps: int) -> Floats:
    """The changes of the parameters, the default solver's own steps, and then even steps."""
    days, breaks = run.scenario.days, run.scenario.schedule[0]
    fixed = np.append(breaks[breaks < days], days)
    even = min(_even_step(question), days / question.periods)
    closest = max(CLOSEST * even / 4**halvings, days / most_steps)
    own = run.solution.times[run.solution.times < days]
    after = np.searchsorted(fixed, own, "right")
    kept = [0.0]
    for t in own[(own - fixed[after - 1] > closest) & (fixed[after] - own > closest)].tolist():
        if t - kept[-1] > closest:
            kept.append(t)
    edges = np.union1d(fixed, kept)
    parts = np.ceil(np.diff(edges) / even - 1e-9).clip(1).astype(int)
    parts *= max(1, min(2**halvings, most_steps // int(parts.sum())))
    places = np.concatenate([[0], np.cumsum(parts)])
    # A last, instant step takes the jump with which a schedule ends, as the default solver does.
    return np.append(np.interp(np.arange(places[-1] + 1), places, edges), days * (1 + 1e-13))


def _lags(
    model: Model, lagged: list[tuple[str, Expression]], edges: Floats, constants: Floats
) -> Lags:
    sources = np.array([model.names.index(name) for name, _ in lagged], dtype=np.int64)
    lengths = np.empty((len(constants), 0))
    if lagged:
        lengths = calculator([length for _, length in lagged], model.constants)(constants)
    widths = np.diff(edges)
    then = (edges[:-1, None] + widths[:, None] * NODES)[:, :, None] - lengths[:, None]
    own = np.arange(len(widths))[:, None, None]
    steps = np.clip(np.searchsorted(edges, then - 1e-12 * edges[-1]) - 1, BEFORE_THE_START, own)
    shares = ((then - edges[steps]) / widths[steps]).clip(0, 1)[..., None] ** np.arange(
        STAGES
    ) @ LAGRANGE
    return Lags(sources, np.ascontiguousarray(steps), np.ascontiguousarray(shares))


class Transcription:
    """Its mesh follows `run`, the default solver's solution for some plan of this question."""

    def __init__(self, question: Question, run: Simulation, halvings: int = 0) -> None:
        self.question = question
        model = as_searched(run.scenario.model)
        problem = replace(run.scenario, model=model).problem()
        integrand = question.integrand
        if model.waits:
            integrand = replace(
                question, scenario=replace(question.scenario, model=model)
            ).integrand
        # A control that names no group moves every group's copy.
        places = [model.places[control.key] for control in question.controls]
        columns, size = [k for ks in places for k in ks], problem.program.inputs
        self._controls = np.repeat(np.eye(len(places)), [len(ks) for ks in places], axis=1)
        keys = tuple(model.keys[k] for k in columns)
        program, lagged = _program(model, integrand, keys)
        a_step = STAGES * (size + 1) * program.inputs + 750 * len(set(run.scenario.orders))
        edges = _boundaries(question, run, halvings, MOST_NUMBERS // a_step)
        starts, widths = edges[:-1], np.diff(edges)

        # Other changes may multiply a control or overrule it, so in a step it is a + b * position.
        low, high = (
            question.planned(question.schedules(np.full((len(places), 1), end))).constants_over(
                starts
            )
            for end in (0.0, 1.0)
        )
        self._offsets, self._gains = low[:, columns], (high - low)[:, columns]
        period_edges = run.scenario.changes[-1].edges
        self._periods = (np.searchsorted(period_edges, starts, "right") - 1).clip(
            max=question.periods - 1
        )
        self._firsts = np.searchsorted(self._periods, np.arange(question.periods))

        weights = weights_on(edges, problem.forms)
        # A hair inside each step, so that a rate which switches at its end is not read beyond.
        self.times = starts[:, None] + widths[:, None] * NODES * (1 - 1e-9)
        constants = np.ascontiguousarray(
            np.delete(model.unfolding.constants_from(low), columns, axis=1)
        )
        lags = _lags(model, lagged, edges, low)
        self._mesh = Mesh(
            program, problem.start[:size].copy(), self.times, constants, weights, lags
        )
        shape = self.times.shape
        self._trace = Trace(
            np.empty((*shape, size)), np.empty((*shape, size + 1)),
            np.empty((*shape, size + 1, program.inputs)),
        )  # fmt: skip
        self.limited = np.zeros((size, len(question.limits)))  # the states in each limit
        for k, (name, _) in enumerate(question.limits):
            self.limited[model.members[name], k] = 1
        self._quadrature = widths[:, None] * QUADRATURE
        if question.minimise not in (EFFORT, FORMULA):
            leader = problem.program.leaders[TOTALS.index(question.minimise) - len(TOTALS)]
            self._quadrature = total_weights(weights, int(weights.kinds[leader]))

    def solve(self, positions: Floats) -> tuple[float, Floats]:
        """The integrand's total, and the limited compartments by step and stage. NaN on failure."""
        by_copy = (positions.T @ self._controls)[self._periods]
        controls = np.ascontiguousarray(self._offsets + self._gains * by_copy)
        is_solved = run_stoppable(sweep_forward, self._mesh, controls, self._trace)
        total = float(np.vdot(self._quadrature, self._trace.outputs[:, :, -1]))
        return total if is_solved else math.nan, self._trace.states @ self.limited

    def gradient(self, by_total: float, by_limited: Floats | float) -> Floats:
        """At the positions last solved for, of a function with these slopes by the results."""
        on_outputs = np.zeros(self._trace.outputs.shape)
        on_outputs[:, :, -1] = by_total * self._quadrature
        shape = *self.times.shape, self.limited.shape[1]
        on_states = np.ascontiguousarray(np.broadcast_to(by_limited, shape) @ self.limited.T)
        by_step = run_stoppable(sweep_backward, self._mesh, self._trace, on_outputs, on_states)
        return np.asarray(self._controls @ np.add.reduceat(by_step * self._gains, self._firsts).T)
