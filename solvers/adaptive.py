"""The default integrator: step control and restarts around the Radau step."""

import numpy as np

from solvers.arrays import Floats
from solvers.events import Watch, first_restart, hold_operands, instant, safe_step
from solvers.jit import compiled
from solvers.jump import jump, linearise_active, realign
from solvers.kernel import exponential_sum
from solvers.program import Program, can_jump, evaluate, load_parameters
from solvers.radau_step import (
    advance_memory,
    allocate,
    condense_memory,
    estimate_bend,
    estimate_error,
    solve_stages,
)
from solvers.scales import is_negative, magnitude, new_scales, relieve, update_floor
from solvers.tableau import STAGES

SOLVED, SINGULAR, NOT_FINITE, NEGATIVE, OUT_OF_STEPS, STALLED = range(6)

TOLERANCE = 1e-7
STEP_BUDGET = 100_000
OVERFLOW = 1e100
# A solution with memory starts like t^q. Errors made before this time soon fade, so they
# may be larger, in proportion.
RESOLVED_AFTER = 1e-5


@compiled
def _doubled(array: Floats) -> Floats:
    larger = np.empty(2 * array.size)
    for k in range(array.size):
        larger[k] = array[k]
    return larger


@compiled
def integrate(
    program: Program,
    start: Floats,
    breaks: Floats,
    parameters: Floats,
    c0: float,
    c1: float,
    q: float,
    horizon: float,
    tolerance: float,
    budget: int,
    non_negative: bool,
) -> tuple[int, Floats, Floats]:
    """Solve up to the horizon, with `parameters[k]` in force from `breaks[k]`; `breaks[0]` is 0.

    Returns a status, the steps' n + 1 boundaries, and values by step, knot and component.
    The last step runs past the horizon, which therefore changes no value.
    """
    size, inputs = start.size, program.inputs
    rates, weights = exponential_sum(q)
    for k in range(weights.size):
        weights[k] *= c1
    memory, work = allocate(rates, weights, size, inputs)
    registers = program.registers.copy()
    y, f, base, scratch = start.copy(), np.zeros(size), np.empty(size), np.empty(size)
    scales = new_scales(start, inputs, q)
    floor = scales.floor

    stride = (STAGES + 1) * size
    times, knots = np.zeros(129), np.empty(128 * stride)
    steps, attempts, status = 0, 0, SOLVED
    watch, is_timed = Watch(program.timed, registers.copy(), registers.copy()), program.timed.size
    period, end = 0, 0.0
    # Each pass runs from one restart to the next: a change of parameters, or a switch in t.
    while status == SOLVED and end <= horizon:
        begin = end
        while period + 1 < breaks.size and breaks[period + 1] <= begin:
            period += 1
        end = breaks[period + 1] if period + 1 < breaks.size else np.inf
        load_parameters(program, registers, parameters[period])
        earliest, latest = begin, np.inf  # the times at which the rates may be read
        if is_timed:
            evaluate(program, registers, begin, y, scratch)
            hold_operands(watch, registers)
            before, after = first_restart(watch, begin, min(end, begin + instant(begin)))
            if after <= end and after < np.inf:
                # Too brief to follow, so it has the rates of its middle throughout.
                end = after
                earliest = latest = (begin + before) / 2
        for i in range(size):
            base[i] = y[i] - c0 * f[i]
        continued = jump(program, registers, earliest, base, c0, y, f)
        update_floor(scales, y, 1e-3)
        if not magnitude(f) < OVERFLOW:
            status = NOT_FINITE
        elif non_negative and is_negative(scales, y):
            status = NEGATIVE
        elif not continued:
            status = SINGULAR

        # Time counts from the restart, so that the first tiny steps are not lost to rounding.
        elapsed, h = 0.0, 1e-3 if q == 1 else 1e-9
        moved, may_grow = True, True
        jolted = 0.0  # when the steps last had to become tiny; memory leaves that like a restart
        while status == SOLVED and elapsed < end - begin and begin + elapsed <= horizon:
            t = min(max(begin + elapsed, earliest), latest)
            attempts += 1
            if attempts > budget:
                status = OUT_OF_STEPS
                break
            if moved:
                linearise_active(program, registers, t, y, scratch, work.jacobian)
            if moved and is_timed:
                hold_operands(watch, registers)
                if latest == np.inf:
                    latest, after = first_restart(watch, t, min(end, t + 1.02 * h))
                    end = min(end, after)
                h = safe_step(watch, t, h, min(latest, end))
            closes_period = 1.01 * h >= end - begin - elapsed
            if closes_period:
                h = end - begin - elapsed
            elif h < 1e-3 * (elapsed - jolted):
                jolted = elapsed
            update_floor(scales, y, h)
            condense_memory(memory, work, h, c0, f)

            trouble, error = SINGULAR if c0 > 0 else STALLED, np.inf
            if solve_stages(program, registers, work, t, h, latest, y, f, floor, tolerance):
                error = estimate_error(work, y, f, floor) / tolerance
                if error > 1 and h < 1e-6 * elapsed:
                    at_jump = h < 1e-11 * elapsed and can_jump(program)
                    relieve(scales, y, work.residual[0], tolerance, at_jump)
                if q < 1:
                    bend = estimate_bend(work, y, floor, h / (elapsed - jolted + h / 2))
                    error = max(error, bend / tolerance)
                    error *= min(1.0, max(1e-4, (elapsed + h) / RESOLVED_AFTER))
                if non_negative and is_negative(scales, work.stages[STAGES - 1]):
                    trouble, error = NEGATIVE, np.inf
            elif not magnitude(work.stage_slopes[STAGES - 1]) < np.inf:
                trouble = NOT_FINITE

            moved = error <= 1
            factor = 0.85 * max(error, 1e-9) ** (-1 / (STAGES + q)) if error < np.inf else 0.4
            if moved:
                if steps + 1 == times.size or (steps + 1) * stride > knots.size:
                    times, knots = _doubled(times), _doubled(knots)
                for i in range(size):
                    knots[steps * stride + i] = y[i]
                    for stage in range(STAGES):
                        knots[steps * stride + (stage + 1) * size + i] = work.stages[stage, i]
                    y[i] = work.stages[STAGES - 1, i]
                advance_memory(memory, work, f)
                elapsed = end - begin if closes_period else elapsed + h
                steps += 1
                times[steps] = end if closes_period else min(end, begin + elapsed)
                if not magnitude(y) < OVERFLOW:
                    status = NOT_FINITE
            elif c0 > 0 and may_grow:
                realign(program, registers, t, c0, y, f)
            h *= max(0.2, min(factor, 5.0 if may_grow else 1.0))
            may_grow = moved
            # With memory and no jumps a real outbreak can be faster than t can resolve.
            shortest = 0.0 if trouble == STALLED and q < 1 else 1e-14 * elapsed
            if h < max(shortest, 1e-24) and not (moved and closes_period):
                status = trouble
    return status, times[: steps + 1], knots[: steps * stride].reshape(steps, STAGES + 1, size)
