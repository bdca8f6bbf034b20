"""The guided fit: a closed SIR model, with transmission that changes at a few fitted dates."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import lambertw

from analysis.fitting import losses
from analysis.fitting.change_keys import is_day, keys_of_change
from analysis.fitting.examples import PLAIN_SIR
from analysis.fitting.observations import Data, Observation, Target, Window, align
from analysis.fitting.problem import REPORTED, FitProblem
from analysis.fitting.report import Fit, report
from analysis.fitting.search import Optimum, best_of, descend
from analysis.fitting.sketch import LEAST_RATIO, MOST_RATIO, Outline, Sketch
from analysis.fitting.standard_errors import inflation_by_runs
from analysis.fitting.wave_doubts import doubts_about
from analysis.fitting.waves import WEEK, first_wave
from analysis.progress import Progress
from casedata import Series
from casedata.periods import usual_step
from models.errors import InputError
from models.numbers import read_number
from models.scenario.link import read_count, read_scenario
from models.scenario.scenario import Change
from models.scenario.spans import Span

CLOSED = read_scenario(f"{PLAIN_SIR}&alpha=1")
INFECTIOUS_DAYS = 5.0
FATALITY = 0.01
MOST_CHANGES, MOST_ASKED = 4, 8
ROWS_A_NUMBER = 4
AS_GOOD = 10.0  # in BIC, past which the evidence is called very strong
KINDS = {
    "new.infections": "New cases",
    "total.infections": "Running total of cases",
    "I": "People ill at the time",
    "new.deaths": "New deaths",
    "total.deaths": "Running total of deaths",
}


class Assumptions(NamedTuple):
    """What one series cannot determine."""

    population: float
    infectious_days: float = INFECTIOUS_DAYS
    share: float | None = None  # of all infections, that the data count
    changes: int | None = None  # None for as many as the data support

    def share_for(self, target: Target) -> float:
        return self.share or (FATALITY if target.name == "deaths" else 1.0)


def read_infectious_days(text: str, field: str) -> float:
    return (
        read_number(text, field, 0.1, 1e4, "The infectious period")
        if text.strip()
        else INFECTIOUS_DAYS
    )


def read_changes(text: str, field: str) -> int | None:
    return read_count(text, field, 0, MOST_ASKED, "The number of changes") if text.strip() else None


@dataclass(frozen=True, eq=False)
class Wave:
    whole: Data  # the entire series
    window: Window  # with nothing left open
    data: Data  # within it


@dataclass(frozen=True, eq=False)
class Guided:
    problem: FitProblem  # its scenario is the fitted one
    fit: Fit
    r0_interval: tuple[float, float]  # over every number of changes that fits about as well


def _within(target: Target, series: Series, window: Window) -> Data:
    if target.key not in KINDS:
        raise InputError(
            f"The guided fit needs cases or deaths, not {target.key}; choose another column, or "
            "set up the fit yourself.",
            "observe",
        )
    return align([(target, series)], window, {}).by_increments()


def whole_series(target: Target, series: Series, unit: str) -> Data:
    return _within(target, series, Window(unit=unit))


def choose_wave(target: Target, series: Series, window: Window) -> Wave:
    """What `window` leaves open is proposed."""
    allowed = _within(target, series, window)
    one, clock = allowed.observations[0], allowed.clock
    first, last = first_wave(one)
    if last - first + 1 < 2 * ROWS_A_NUMBER:
        first, last = 0, len(one.days) - 1
    begins = one.since[first] if one.is_count else one.days[first]
    chosen = window._replace(
        start=window.start.strip() or clock.spell(begins),
        until=window.until.strip() or clock.spell(one.dated[last]),
    )
    return Wave(whole_series(target, series, window.unit), chosen, _within(target, series, chosen))


def _problem(data: Data, assumed: Assumptions, outline: Outline, apart: float) -> FitProblem:
    one, population, removal = data.observations[0], assumed.population, 1 / assumed.infectious_days
    share = assumed.share_for(one.target)
    fatality = share if one.target.name == "deaths" else 0.0
    factors = outline.rates[1:] / outline.rates[:-1]
    numbers = {
        "beta": outline.rates[0] / population,
        "gamma": (1 - fatality) * removal,
        "eta": fatality * removal,
        "init.I": min(outline.infected, population / 4),
    }
    changes = (
        Change("beta", float(t), math.inf, float(f))
        for t, f in zip(outline.dates, factors, strict=True)
    )
    scenario = replace(CLOSED.with_numbers(numbers), changes=tuple(changes))
    least, most = (float(f"{r * removal / population:.1g}") for r in (LEAST_RATIO, MOST_RATIO))
    free = [
        Span("beta", least, most),
        Span("init.I", 0.0, population / 2),
    ]
    # Each date keeps to its own stretch: two close changes would fit a single stray report.
    edges = np.concatenate([[0], (outline.dates[1:] + outline.dates[:-1]) / 2, [data.last_day]])
    for number in range(1, len(outline.dates) + 1):
        factor, day = keys_of_change(number)
        low, high = edges[number - 1] + apart / 3, edges[number] - apart / 3
        free += [Span(factor, 0.01, 100.0), Span(day, math.floor(low), math.ceil(high))]
    counted = replace(one, reported=1.0 if fatality else share)
    return FitProblem(
        scenario, Data((counted,), data.clock), tuple(free), losses.POISSON, population
    )


def _ranked(optima: list[Optimum]) -> list[Optimum]:
    """Those that the data support about equally, the best first.

    The measure is BIC, with a date counting double since the best of many dates is taken. Errors
    in runs hold less evidence than their number suggests.
    """
    rows, runs = len(optima[0].problem.values), inflation_by_runs(optima[0])
    scores = {
        one: one.misfit / runs + 3 * len(one.problem.scenario.changes) * math.log(rows)
        for one in optima
    }
    ranked = sorted(scores, key=scores.__getitem__)
    return [one for one in ranked if scores[one] <= scores[ranked[0]] + AS_GOOD]


def _with_open_dates(best: Optimum) -> Optimum:
    """The dates' bounds only serve the search, so they must not cut their intervals short."""
    last = best.problem.data.last_day
    free = tuple(Span(s.key, 0.0, last) if is_day(s.key) else s for s in best.problem.free)
    return replace(best, problem=replace(best.problem, free=free))


def _r0_interval(fits: list[Fit]) -> tuple[float, float]:
    """R0 is proportional to β, the first free number."""
    ends = [
        (one.r0 or 0.0) * end / one.estimates[0].value
        for one in fits
        for end in (one.estimates[0].low, one.estimates[0].high)
    ]
    return min(ends), max(ends)


def _most_changes(one: Observation, assumed: Assumptions) -> int:
    if len(one.days) < 5:
        raise InputError(
            f"The wave has {len(one.days)} data points, and a fit takes at least 5; widen it.",
            "start",
        )
    affordable = min(MOST_CHANGES, (len(one.days) // ROWS_A_NUMBER - 1) // 2)
    return max(affordable, 0) if assumed.changes is None else assumed.changes


def _ended_by_immunity(best: Optimum, r0: float, assumed: Assumptions) -> list[str]:
    """A warning, if no change at all fits as well once the data may count only a share."""
    problem, people, removal = best.problem, assumed.population, 1 / assumed.infectious_days
    one, r0 = problem.observations[0], max(r0, 1.3)
    reached = 1 + float(lambertw(-r0 * math.exp(-r0)).real) / r0  # the final size
    counted = one.values.sum() if one.is_count else removal * np.trapezoid(one.values, one.days)
    share, key = min(1.0, float(counted) / (reached * people)), REPORTED + one.target.key
    free = (*problem.free[:2], Span(key, 0.0, 1.0))
    steady = replace(problem, scenario=replace(problem.scenario, changes=()), free=free)
    infected = min(best.numbers["init.I"] / share, people / 4)
    rival = descend(steady, {"beta": r0 * removal / people, "init.I": infected, key: share})
    if rival is None or rival.numbers[key] > 0.8:
        return []
    if rival.misfit > best.misfit + inflation_by_runs(best) * 3 * len(
        problem.scenario.changes
    ) * math.log(len(one.days)):
        return []
    steady_r0 = rival.numbers["beta"] * people / removal
    return [
        f"The wave may have ended by immunity instead. If only {100 * rival.numbers[key]:.2g}% of "
        f"infections were reported, R₀ = {steady_r0:.3g} fits as well "
        "with no change in transmission. If you know that share, set it."
    ]


def guided_fit(wave: Wave, assumed: Assumptions, progress: Progress) -> Guided:
    data, one = wave.data, wave.data.observations[0]
    most, apart = _most_changes(one, assumed), max(WEEK, 2 * usual_step(one.days))
    share, removal = assumed.share_for(one.target), 1 / assumed.infectious_days
    with np.errstate(all="ignore"):
        outlines = list(Sketch(one, share, assumed.population, removal).outlines(most, apart))
    if assumed.changes is not None:
        if len(outlines) <= assumed.changes:
            raise InputError(
                f"The wave is too short for {assumed.changes} changes; widen it, or ask for fewer.",
                "changes",
            )
        outlines = outlines[-1:]
    problems = [_problem(data, assumed, outline, apart) for outline in outlines[::-1]]
    optima = progress.part(0.1, 0.9).map(lambda p: descend(p, p.first_guess), problems)
    ranked = _ranked(best_of(optima))
    # I(0) and the dates only place the curve, so it is no fault if they are vague.
    minor = {"init.I", *filter(is_day, problems[0].keys)}
    fits = [report([_with_open_dates(one)], 1, progress, minor) for one in ranked]
    doubts = list(doubts_about(ranked[0], wave.whole, removal))
    if assumed.share is None and one.target.name != "deaths":
        doubts += _ended_by_immunity(ranked[0], fits[0].r0 or 0.0, assumed)
    found = replace(fits[0], warnings=(*fits[0].warnings, *doubts))
    return Guided(replace(ranked[0].problem, scenario=found.scenario), found, _r0_interval(fits))
