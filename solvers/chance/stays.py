"""The people in a stay, counted by its exponential parts: the stages, or the modes of a tail."""

import math

from solvers.arrays import Floats
from solvers.chance.draws import Stream, binomial, uniform
from solvers.chance.network import (
    ARRIVING,
    FIRED,
    FIRST_PART,
    FLOW,
    IS_CHAIN,
    LAST_PART,
    LEAP_DRIVE,
    LOAD,
    NO_STAY,
    SHARE,
    SOURCE,
    SPEED,
    STAY_ENTERED,
    STAY_LEFT,
    TARGET,
    VALUE,
    Table,
    as_int,
)
from solvers.jit import compiled_leaf, compiled_sums


@compiled_leaf
def _weigh(stays: Table, parts: Floats, cells: Floats, waiting: Floats, stay: int) -> None:
    """Afresh each time: a tail's speeds differ too widely for a running sum."""
    load = 0.0
    for part in range(stays[stay, FIRST_PART], stays[stay, LAST_PART] + 1):
        load += parts[SPEED, part] * waiting[part]
    cells[VALUE, stays[stay, LOAD]] = load


@compiled_sums
def move_one(
    flows: Table, stays: Table, parts: Floats, cells: Floats, waiting: Floats, stream: Stream,
    flow: int,
) -> bool:  # fmt: skip
    """Keeps the parts in step with one event. False if that only began someone's next stage."""
    stay = flows[flow, STAY_LEFT]
    if stay != NO_STAY:
        ends_it = stays[stay, FLOW] == flow
        whole = stays[stay, LOAD] if ends_it else flows[flow, SOURCE]
        left, chosen = uniform(stream) * cells[VALUE, whole], 0
        for part in range(stays[stay, FIRST_PART], stays[stay, LAST_PART] + 1):
            if waiting[part] > 0:
                chosen = part
                left -= waiting[part] * (parts[SPEED, part] if ends_it else 1.0)
                if left < 0:
                    break
        waiting[chosen] -= 1
        if ends_it and stays[stay, IS_CHAIN] and chosen < stays[stay, LAST_PART]:
            waiting[chosen + 1] += 1
            return False
        _weigh(stays, parts, cells, waiting, as_int(stay))
    stay = flows[flow, STAY_ENTERED]
    if stay != NO_STAY:
        part = as_int(stays[stay, FIRST_PART])
        while uniform(stream) > parts[SHARE, part]:
            part += 1
        waiting[part] += 1
        _weigh(stays, parts, cells, waiting, as_int(stay))
    return True


@compiled_sums
def remove_many(
    stays: Table, parts: Floats, cells: Floats, waiting: Floats, stream: Stream, stay: int,
    people: float, among: float,
) -> None:  # fmt: skip
    """For another way out, which is blind to how long anyone has waited."""
    for part in range(stays[stay, FIRST_PART], stays[stay, LAST_PART] + 1):
        here = waiting[part]
        fewer, more = (here, people) if here < people else (people, here)
        taken = binomial(stream, fewer, more / among)
        among -= here
        if people - taken > among:
            taken = people - among
        waiting[part] -= taken
        people -= taken
    _weigh(stays, parts, cells, waiting, as_int(stay))


@compiled_leaf
def deliver(
    flows: Table, stays: Table, cells: Floats, tallies: Floats, flow: int, people: float
) -> None:
    """Those bound for a stay are ARRIVING, under its flow, until `pass_time` admits them."""
    cells[VALUE, flows[flow, SOURCE]] -= people
    tallies[FIRED, flow] += people
    if flows[flow, STAY_ENTERED] == NO_STAY:
        cells[VALUE, flows[flow, TARGET]] += people
    else:
        tallies[ARRIVING, stays[flows[flow, STAY_ENTERED], FLOW]] += people


@compiled_sums
def _advance(
    waiting: Floats, stream: Stream, part: int, last: int, people: float, ticks: float,
    are_new: bool,
) -> float:  # fmt: skip
    """Moves people on from a part, and returns how many get past the last.

    Each takes a Poisson number N of steps with the mean `ticks`. The new come at an even pace
    meanwhile, so their chance of j steps or more is the mean of max(N − j, 0), over `ticks`.
    """
    at_least = -math.expm1(-ticks)
    exactly, excess, before = 1 - at_least, ticks, 1.0
    for step in range(1, last - part + 2):
        excess -= at_least
        chance = excess / ticks if are_new else at_least
        going = binomial(stream, people, chance / before)
        waiting[part + step - 1] += people - going
        if going == 0:
            return 0.0
        people, before, exactly = going, chance, exactly * ticks / step
        at_least -= exactly
    return people


@compiled_sums
def pass_time(
    flows: Table, stays: Table, parts: Floats, cells: Floats, tallies: Floats, waiting: Floats,
    stream: Stream, length: float, turn: int,
) -> None:  # fmt: skip
    """Runs each stay's clock, by its exact law, so that a tail's fastest modes limit no leap.

    It runs for those who were there only in turn 0, and for those who are ARRIVING in any.
    """
    are_new, is_done = turn > 0, False
    while not is_done:
        is_done = are_new
        for stay in range(stays.shape[0]):
            flow, first, last = stays[stay, FLOW], stays[stay, FIRST_PART], stays[stay, LAST_PART]
            new, leaving = tallies[ARRIVING, flow] if are_new else 0.0, 0.0
            if are_new and new == 0:
                continue
            is_done = False  # those who pass right through may arrive at another stay
            tallies[ARRIVING, flow] -= new
            cells[VALUE, flows[flow, SOURCE]] += new
            for k in range(last - first + 1):
                part = first + k if are_new else last - k  # so that nobody is moved twice
                people = binomial(stream, new, parts[SHARE, part]) if are_new else waiting[part]
                if people == 0:
                    continue
                if are_new:
                    new -= people
                else:
                    waiting[part] = 0
                ticks = length * tallies[LEAP_DRIVE, flow] * parts[SPEED, part]
                end = as_int(last) if stays[stay, IS_CHAIN] else part
                leaving += _advance(waiting, stream, part, end, people, ticks, are_new)
            deliver(flows, stays, cells, tallies, as_int(flow), leaving)
            _weigh(stays, parts, cells, waiting, stay)
        are_new = True
