"""The default integrator: step control and restarts around the Radau step."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.jit import compiled, compiled_leaf, compiled_long
from solvers.problem import Problem
from solvers.program import Program, can_jump, differentiate, evaluate, is_sparse, load_parameters
from solvers.radau.control import (
    FIRST_STEP,
    FIRST_STEP_WITH_MEMORY,
    SHORTEST_STEP,
    STRETCH,
    TIME_RESOLUTION,
    Control,
    Status,
    next_step,
)
from solvers.radau.events import Watch, first_restart, hold_operands, instant, safe_step
from solvers.radau.jump import jump, linearise_active, realign
from solvers.radau.lags import (
    Past,
    add_short_lags,
    echoes_followed,
    has_jumped,
    looks_ahead,
    next_echo,
    recall,
)
from solvers.radau.lanes import load_lanes
from solvers.radau.memory import advance_memory, condense_memory, new_memory
from solvers.radau.scales import Scales, is_negative, magnitude, new_scales, relieve, update_floor
from solvers.radau.sparse import gather_slopes
from solvers.radau.step import (
    Step,
    Work,
    allocate,
    estimate_bend,
    estimate_error,
    solve_stages,
    write_knots,
)
from solvers.radau.tableau import STAGES

OVERFLOW = 1e100
# A solution with memory starts like t^q. Errors made before this time soon fade, so they
# may be larger, in proportion, by up to MOST_RELAXATION.
RESOLVED_AFTER = 1e-5
MOST_RELAXATION = 1e4
# Steps, as shares of the time since the restart.
JOLT = 1e-3  # one this short means that something abrupt happened, which memory then trails
TINY, AT_RESOLUTION = 1e-6, 1e-11


class State(NamedTuple):
    program: Program
    registers: Floats
    y: Floats
    f: Floats
    scales: Scales


@compiled
def _doubled(array: Floats) -> Floats:
    larger = np.empty(2 * array.size)
    for k in range(array.size):
        larger[k] = array[k]
    return larger


@compiled
def _restart(state: State, t: float, c0: Floats, non_negative: bool) -> Status:
    """Take the jump that new rates bring at t."""
    program, registers, y, f, scales = state
    base = np.empty(y.size)
    for i in range(y.size):
        base[i] = y[i] - c0[i] * f[i]
    continued = jump(program, registers, t, base, c0, y, f)
    update_floor(scales, y, FIRST_STEP)
    if not magnitude(f) < OVERFLOW:
        return Status.NOT_FINITE
    if non_negative and is_negative(scales, y):
        return Status.NEGATIVE
    return Status.SOLVED if continued else Status.SINGULAR


@compiled_leaf
def _error(
    state: State, work: Work, step: Step, q: float, elapsed: float, since_jolt: float
) -> float:
    """That of a step whose stages are solved, as a multiple of the tolerance."""
    y, h, floor = state.y, step.h, state.scales.floor
    error = estimate_error(state.program, work, y, state.f, floor) / step.tolerance
    if error > 1 and h < TINY * elapsed:
        at_jump = h < AT_RESOLUTION * elapsed and can_jump(state.program)
        relieve(state.scales, y, work.residual[0], step.tolerance, at_jump)
    if q < 1:
        error = max(error, estimate_bend(work, y, floor, h / (since_jolt + h / 2)) / step.tolerance)
        error *= min(1.0, max(1 / MOST_RELAXATION, (elapsed + h) / RESOLVED_AFTER))
    return error


@compiled_long
def integrate(problem: Problem, control: Control, stop: Integers) -> tuple[Status, Floats, Floats]:
    """A status, the steps' n + 1 boundaries, and values by step, knot and component.

    The last step runs past the horizon, which therefore changes no value.
    """
    program, start, breaks, parameters, forms, horizon = problem
    size, registers = start.size, program.registers.copy()
    memory, work = new_memory(forms, program.leaders), allocate(program)
    c0, q, jumps = memory.c0, 1.0, False
    for i in range(program.inputs):
        q, jumps = min(q, forms[i, 2]), jumps or c0[i] > 0
    y, f, scratch = start.copy(), np.zeros(size), np.empty(size)
    state = State(program, registers, y, f, new_scales(start, program, forms))
    watch, is_timed = Watch(program.timed, registers.copy(), registers.copy()), program.timed.size

    stride = (STAGES + 1) * size
    times, knots = np.zeros(128), np.empty(128 * stride)
    steps, attempts, status = 0, 0, Status.SOLVED
    period, end = 0, 0.0

    is_lagged = program.lags.size > 0
    past = Past(start, times, knots, np.empty((program.lags.shape[0], 2)), np.empty(STAGES + 1))
    # The restarts that echo, and how many echoes lie behind each.
    causes, depths, known = np.empty(16), np.empty(16), 0
    echo, cause = np.inf, -1
    # Each pass runs from one restart to the next: new parameters, a switch in t, or an echo.
    while status == Status.SOLVED and end <= horizon:
        begin = end
        while period + 1 < breaks.size and breaks[period + 1] <= begin:
            period += 1
        end = breaks[period + 1] if period + 1 < breaks.size else np.inf
        load_parameters(program, registers, parameters[period])
        load_lanes(work.lanes, registers)
        earliest, latest = begin, np.inf  # the times at which the rates may be read
        if is_lagged:
            evaluate(program, registers, begin, y, scratch)  # for the lengths of the lags
            if looks_ahead(program, registers):
                status = Status.NEGATIVE_LAG
                break
            if known == causes.size:
                causes, depths = _doubled(causes), _doubled(depths)
            is_echo = begin == echo and begin != breaks[period]
            causes[known], depths[known] = begin, depths[cause] + 1 if is_echo else 0
            next_echo(program, registers, causes[: known + 1], begin, past.windows)
            recall(program, registers, past, steps, begin, 0.0)
        if is_timed:
            evaluate(program, registers, begin, y, scratch)
            hold_operands(watch, registers)
            before, after = first_restart(watch, begin, min(end, begin + instant(begin)))
            if after < np.inf:
                # Too brief to follow, so it has the rates of its middle throughout.
                end = after
                earliest = latest = (begin + before) / 2
        for i in range(size):
            scratch[i] = y[i]
        status = _restart(state, earliest, c0, control.non_negative)
        if is_lagged:
            known += depths[known] < echoes_followed(program.lags) or has_jumped(scratch, y)
            echo, cause = next_echo(program, registers, causes[:known], begin, past.windows)
            # One that all but meets another restart is left to that one.
            if echo < end * (1 - 1e-14):
                end = echo

        # Time counts from the restart, so that the first tiny steps are not lost to rounding.
        elapsed, jolted, h = 0.0, 0.0, FIRST_STEP if q == 1 else FIRST_STEP_WITH_MEMORY
        moved, may_grow = True, True
        while status == Status.SOLVED and elapsed < end - begin and begin + elapsed <= horizon:
            t = min(max(begin + elapsed, earliest), latest)
            attempts += 1
            if attempts > control.budget or stop[0]:
                status = Status.OUT_OF_STEPS
                break
            if steps + 1 == times.size:
                times, knots = _doubled(times), _doubled(knots)
                past = Past(start, times, knots, past.windows, past.basis)
            if is_lagged:
                recall(program, registers, past, steps, t, 0.0)
            if is_sparse(program):
                differentiate(program, registers, t, y, scratch)
            elif moved or is_lagged:
                linearise_active(program, registers, t, y, scratch, work.jacobian)
            if moved and is_timed:
                hold_operands(watch, registers)
                if latest == np.inf:
                    latest, after = first_restart(watch, t, min(end, t + STRETCH**2 * h))
                    end = min(end, after)
                h = safe_step(watch, t, h, min(latest, end))
            reaches_end = STRETCH * h >= end - begin - elapsed
            if reaches_end:
                h = end - begin - elapsed
            elif h < JOLT * (elapsed - jolted):
                jolted = elapsed
            update_floor(state.scales, y, h)
            condense_memory(memory, h, f, work.gain, work.drift)
            if is_sparse(program):
                gather_slopes(program, registers, y, scratch, h, work.listed_slopes)
            else:
                add_short_lags(program, registers, y, h, work.jacobian)

            step = Step(steps, t, h, latest, control.tolerance)
            trouble, error = Status.SINGULAR if jumps else Status.STALLED, np.inf
            if solve_stages(program, registers, work, past, step, y, f, state.scales.floor):
                error = _error(state, work, step, q, elapsed, elapsed - jolted)
                if control.non_negative and is_negative(state.scales, work.stages[STAGES - 1]):
                    trouble, error = Status.NEGATIVE, np.inf
            elif not magnitude(work.stage_slopes[STAGES - 1]) < np.inf:
                trouble = Status.NOT_FINITE

            moved = error <= 1
            if moved:
                write_knots(y, work, knots, steps)
                for i in range(size):
                    y[i] = work.stages[STAGES - 1, i]
                advance_memory(memory, work.slopes, f)
                elapsed = end - begin if reaches_end else elapsed + h
                steps += 1
                times[steps] = end if reaches_end else min(end, begin + elapsed)
                if not magnitude(y) < OVERFLOW:
                    status = Status.NOT_FINITE
            elif jumps and may_grow:
                if is_lagged:
                    recall(program, registers, past, steps, t, 0.0)
                realign(program, registers, t, c0, y, f)
            h, may_grow = next_step(h, error, q, may_grow), moved
            # With memory and no jumps a real outbreak can be faster than t can resolve.
            shortest = 0.0 if trouble == Status.STALLED and q < 1 else TIME_RESOLUTION * elapsed
            if h < max(shortest, SHORTEST_STEP) and not (moved and reaches_end):
                status = trouble
    # Copies, so that the room that was kept for further steps is given back.
    used = knots[: steps * stride].copy()
    return status, times[: steps + 1].copy(), used.reshape(steps, STAGES + 1, size)
