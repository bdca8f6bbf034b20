"""Leaps over many events, among compartments that hold many.

A leap has two halves. The first draws Poisson numbers at the rates a of its start, and the second
at 2 a* − a, where a* are those of the middle. This weak trapezoidal rule is of second order in
the spread as in the mean. A flow that touches a small count still fires singly, and ends the leap.
"""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.chance.draws import ENDLESS, binomial, uniform
from solvers.chance.exact import BURST, fire
from solvers.chance.network import (
    DRIFT,
    DRIVE,
    FIRED,
    FIRST_COUNT,
    FIRST_DRIVE,
    FLOW,
    HAS_LEAPT,
    HIGH,
    IS_CHAIN,
    IS_SINGLE,
    LARGEST_COUNT,
    LAST_PART,
    LEAP_DRIVE,
    LOW,
    NO_STAY,
    NOW,
    OUTFLOW,
    OUTSIDE,
    PRECISION,
    RATE,
    SOURCE,
    STAY_LEFT,
    TARGET,
    VALUE,
    Network,
    Run,
    Table,
)
from solvers.chance.rates import bound_rates, read_rates
from solvers.chance.records import level_and_entries, note_hidden_peak, note_peak, record_until
from solvers.chance.stays import deliver, pass_time, remove_many
from solvers.jit import compiled_sums

SMALL_POPULATION = 2000  # up to this many in all, there are no leaps
FEW = 50  # a count below this changes by single events only
# A count x may drift by the share x^(−1/4) / 2 in a leap, within these limits. The rule's error
# goes with the square of that, and so stays a small part of the spread, which goes with √x.
FINEST, COARSEST = 0.001, 0.05
TURNOVER = 4  # times that share may leave it
WORTH_A_LEAP = 100  # events
LEAPT_FOR_EACH_SINGLE = 5  # events; with fewer, the exact method is quicker
UNSEEN = 1e-3  # events, by which any rate may be wrong over a leap
LOST_IN_NOISE = 0.05  # as UNSEEN, in units of the spread that a flow has built up


@compiled_sums
def _plan(
    flows: Table, stays: Table, cells: Floats, tallies: Floats, waiting: Floats, counts: int
) -> tuple[float, float, float]:
    """Marks the single flows. Returns the longest leap, and the rates of the leapt and the single.

    A small count gets the PRECISION 0.
    """
    compartments, everyone = range(FIRST_COUNT, FIRST_COUNT + counts - stays.shape[0]), 0.0
    for cell in compartments:
        count = cells[VALUE, cell]
        everyone += count
        if count > LARGEST_COUNT:
            return np.nan, 0.0, 0.0
        share = min(COARSEST, max(FINEST, 0.5 / math.sqrt(math.sqrt(count))))
        cells[PRECISION, cell] = share if count >= FEW else 0.0
        cells[DRIFT, cell] = cells[OUTFLOW, cell] = 0.0
    if everyone <= SMALL_POPULATION:
        return 0.0, 0.0, 0.0
    cells[PRECISION, OUTSIDE] = FINEST
    # Each entrant can raise a tail's rate without bound, so they come singly if they leave singly.
    for _ in range(stays.shape[0]):
        for stay in range(stays.shape[0]):
            flow = stays[stay, FLOW]
            is_tail = not stays[stay, IS_CHAIN] and tallies[NOW, flow] > 0
            if is_tail and cells[PRECISION, flows[flow, TARGET]] == 0:
                cells[PRECISION, flows[flow, SOURCE]] = 0.0
    leapt, single, length = 0.0, 0.0, np.inf
    for flow in range(flows.shape[0]):
        source, target, stay = flows[flow, SOURCE], flows[flow, TARGET], flows[flow, STAY_LEFT]
        rate = tallies[NOW, flow]
        tallies[IS_SINGLE, flow] = cells[PRECISION, source] == 0 or cells[PRECISION, target] == 0
        if tallies[IS_SINGLE, flow]:
            single += rate
            continue
        leapt += rate
        cells[OUTFLOW, source] += rate
        if stay != NO_STAY and stays[stay, FLOW] == flow and stays[stay, IS_CHAIN]:
            rate *= waiting[stays[stay, LAST_PART]] / cells[VALUE, source]
        cells[DRIFT, source] -= rate
        cells[DRIFT, target] += rate
    for cell in compartments:
        pace = max(abs(cells[DRIFT, cell]), cells[OUTFLOW, cell] / TURNOVER)
        if pace > 0:
            length = min(length, cells[PRECISION, cell] * cells[VALUE, cell] / pace)
    return length, leapt, single


@compiled_sums
def _is_gentle(flows: Table, cells: Floats, tallies: Floats, length: float) -> bool:
    """Whether each rate's bounds stay near it, so that the leap hides no switch and no pulse."""
    for flow in range(flows.shape[0]):
        source, target = flows[flow, SOURCE], flows[flow, TARGET]
        if cells[VALUE, source] == 0:
            continue
        share = max(cells[PRECISION, source], cells[PRECISION, target])
        rate, unseen = tallies[NOW, flow], UNSEEN
        if tallies[IS_SINGLE, flow]:
            share = COARSEST
        else:
            fewest = min(tallies[FIRED, flow], min(cells[VALUE, source], cells[VALUE, target]))
            unseen += LOST_IN_NOISE * math.sqrt(fewest)
        allowed = share * rate + unseen / length
        low, high = cells[LOW, flows[flow, RATE]], cells[HIGH, flows[flow, RATE]]
        # A product of counts moves by the sum of their shares, and any count may be a small one.
        is_near = abs(high - rate) <= 2 * (allowed + COARSEST * rate)
        if not (is_near and high - low <= allowed):
            return False
    return True


@compiled_sums
def leap(network: Network, run: Run, t: float, end: float) -> float:
    """A burst of leaps, for as long as they pay. Returns the time reached, or NaN at a fault."""
    code, count_row, timed_row, counts, flows, stays, parts, sums, times = network
    cells, tallies, waiting, notes, stream, paths = run
    hazard_left, is_due = -math.log(uniform(stream)), False  # until the next single event
    for leaps in range(BURST + 1):
        next_record = record_until(sums, times, cells, notes, paths, t)
        if not read_rates(code, count_row, flows, cells, tallies, t) >= 0:
            return np.nan
        if is_due:
            single = 0.0
            for flow in range(flows.shape[0]):
                tallies[NOW, flow] *= tallies[IS_SINGLE, flow]
                single += tallies[NOW, flow]
            fire(flows, stays, parts, cells, tallies, waiting, stream, uniform(stream) * single)
            note_peak(sums, cells, notes, t)
            # What the leap's estimate of the hazard missed is carried over to the next event.
            hazard_left, is_due = max(0.0, hazard_left - math.log(uniform(stream))), False
            continue
        if t >= end or leaps >= BURST - 1:
            break
        length, leapt, single = _plan(flows, stays, cells, tallies, waiting, counts)
        if not length >= 0:
            return np.nan
        if leapt * min(length, end) < WORTH_A_LEAP or leapt < LEAPT_FOR_EACH_SINGLE * single:
            break
        until = min(next_record, end)
        length = min(length, until - t)
        while True:
            bound_rates(code, count_row, timed_row, flows, cells, counts, t, t + length, length)
            if _is_gentle(flows, cells, tallies, length):
                break
            length /= 2
            if leapt * length < WORTH_A_LEAP or t + length == t:
                return t
        is_due = hazard_left < single * length
        length = hazard_left / single if is_due else length

        first, entered = level_and_entries(sums, flows, cells, tallies)
        for half in range(2):
            if half and not read_rates(code, count_row, flows, cells, tallies, t + length / 2) >= 0:
                return np.nan
            for flow in range(flows.shape[0]):
                drive = cells[VALUE, flows[flow, DRIVE]]
                if half == 0:
                    tallies[FIRST_DRIVE, flow] = drive
                elif tallies[IS_SINGLE, flow]:
                    hazard_left -= length * tallies[NOW, flow]
                drive = 2 * drive - tallies[FIRST_DRIVE, flow]
                tallies[LEAP_DRIVE, flow] = 0.0 if tallies[IS_SINGLE, flow] else max(drive, 0.0)
            # Other ways out of a stay act before its clock runs in the first half, and after it in
            # the second, which keeps the order of the rule.
            for turn in range(2 if half and stays.shape[0] else 1):
                for flow in range(flows.shape[0]):
                    stay, among = flows[flow, STAY_LEFT], cells[VALUE, flows[flow, SOURCE]]
                    own_turn = 0 if stay == NO_STAY else -1 if stays[stay, FLOW] == flow else half
                    if turn == own_turn:
                        mean = tallies[LEAP_DRIVE, flow] * length / 2
                        people = min(among, binomial(stream, ENDLESS, mean / ENDLESS))
                        if stay != NO_STAY and people > 0:
                            remove_many(stays, parts, cells, waiting, stream, stay, people, among)
                        deliver(flows, stays, cells, tallies, flow, people)
                if stays.shape[0]:
                    pass_time(
                        flows, stays, parts, cells, tallies, waiting, stream, length / 2, turn
                    )
        last, entries = level_and_entries(sums, flows, cells, tallies)
        note_hidden_peak(notes, stream, t + length / 2, first, last, entries - entered)
        t = until if length >= until - t else t + length
        is_due |= hazard_left < 0
        notes[HAS_LEAPT] = True
    return t
