"""Does memory help? α = 1 against a free α under each operator, a tail, and a plain rival."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from analysis.fitting.change_keys import keys_of_change
from analysis.fitting.observations import LEVEL
from analysis.fitting.problem import FitProblem
from analysis.fitting.profile import Profile
from analysis.fitting.report import pooled_error, report
from analysis.fitting.search import Optimum, best_of, descend, search, with_dates_settled
from analysis.fitting.standard_errors import inflation_by_runs, standard_errors
from analysis.fitting.suggestions import usual_bounds
from analysis.fitting.tail import best_tail
from analysis.fitting.verdict import CONVINCING, Contender, MemoryTest
from analysis.progress import Progress
from casedata.flags import is_running_total
from models.declaration.controls import ORDER
from models.declaration.elements import THE_ORDER
from models.declaration.roles import transmission_key
from models.declaration.stays import TAIL
from models.errors import InputError
from models.scenario.scenario import Change
from models.scenario.spans import Span
from solvers.operators import OPERATORS

HELD_OUT_SHARE = 0.2
RIVAL_DATES = 8  # from which its search sets out


def _by_increments(problem: FitProblem) -> FitProblem:
    """The recovered or the dead are running totals too, even where they are compartments."""
    model = problem.scenario.model
    levels = [
        name
        for one in problem.data.observations
        if one.target.kind == LEVEL and is_running_total(one.values)
        if (name := one.target.name) in model.members and not model.compartment(name).infected
    ]
    return replace(problem, data=problem.data.by_increments(levels))


def _unevenness(best: Optimum, progress: Progress) -> float:
    """Uneven errors scale a gain in AICc as they scale the variance of α."""
    errors = standard_errors(best, progress)[0]
    return float((errors.wider[-1] / errors.classical[-1]) ** 2)


def _with_free_order(problem: FitProblem, operator: str) -> FitProblem:
    scenario = replace(problem.scenario.with_numbers({"alpha": 0.9}), operator=operator)
    return replace(problem, scenario=scenario, free=(*problem.free, Span("alpha", ORDER.low, 1.0)))


def _with_another_change(problem: FitProblem, key: str) -> FitProblem:
    scenario, last = problem.scenario, problem.data.last_day
    change = Change(key.removeprefix("p."), last / 2, math.inf, 1.0)
    scenario = replace(scenario, changes=(*scenario.changes, change))
    factor, day = keys_of_change(len(scenario.changes))
    added = usual_bounds(scenario, factor), Span(day, 0.0, last)
    return replace(problem, scenario=scenario, free=(*problem.free, *added))


def _rival(plain: Optimum, progress: Progress) -> Optimum | None:
    """None if the model has no transmission, or the data leave no room for two more numbers."""
    key = transmission_key(plain.problem.scenario.model)
    with suppress(InputError):
        if key:
            problem = _with_another_change(plain.problem, key)
            factor, day = problem.keys[-2:]
            dates = (np.arange(RIVAL_DATES) + 0.5) * problem.data.last_day / RIVAL_DATES
            guesses = [plain.numbers | {factor: 1.0, day: date} for date in dates.tolist()]
            optima = progress.map(lambda guess: descend(problem, guess), guesses)
            return with_dates_settled(best_of(optima)[0], progress.part(1, 1))
    return None


def _training(problem: FitProblem, cut: float) -> FitProblem:
    kept = tuple(one.where(one.days <= cut) for one in problem.data.observations)
    if any(not len(one.days) or one.values.max() <= 0 for one in kept) or (
        sum(len(one.days) for one in kept) < len(problem.free) + 3
    ):
        raise InputError(
            "Too few data points remain once the last days are held out; hold out fewer days, "
            "or free fewer numbers.",
            "hold-out",
        )
    return replace(problem, data=replace(problem.data, observations=kept))


def _search_each(problems: list[FitProblem], starts: int, progress: Progress) -> list[Optimum]:
    """The first has α = 1, where the operators are one, so its optimum serves all the others."""
    stages = [
        progress.part(k / len(problems), (k + 1) / len(problems)) for k in range(len(problems))
    ]
    plain = search(problems[0], starts, stages[0])[0]
    others = zip(problems[1:], stages[1:], strict=True)
    return [plain, *(search(one, starts, stage, plain)[0] for one, stage in others)]


def _has_a_tail(problem: FitProblem) -> bool:
    scenario = problem.scenario
    shapes = [wait.stay.shape for wait in scenario.model.waits if wait.stay.kind == TAIL]
    is_free = any(scenario.model.shape_keys.get(k.removeprefix("p.")) == TAIL for k in problem.keys)
    return is_free or any((scenario.get(f"p.{a}") if isinstance(a, str) else a) < 1 for a in shapes)


def compare_orders(
    problem: FitProblem, starts: int, held_out: float | None, progress: Progress
) -> MemoryTest:
    """`held_out` is in days; by default a fifth of the data's span."""
    has_others = set(problem.scenario.order_sources) != {THE_ORDER}
    if has_others or any(key.startswith("order.") for key in problem.keys):
        raise InputError(
            "This test sets one order against no memory, and here some compartments have orders "
            "of their own. Free those in a fit, and see whether their intervals hold 1.",
            "memory",
        )
    if _has_a_tail(problem):
        raise InputError(
            "This model's long tail is memory already, so no fit here would be without it. Take it "
            "off under Model, Stays, and this test tries one itself.",
            "memory",
        )
    plain, last = _by_increments(problem.with_order(1.0)), problem.data.last_day
    held_out = held_out or float(f"{HELD_OUT_SHARE * last:.2g}")
    problems = [plain, *(_with_free_order(plain, operator) for operator in OPERATORS)]
    trainings = [_training(one, last - held_out) for one in problems]
    # The fits without the last days begin afresh, so that nothing of those days leaks in.
    whole = _search_each(problems, starts, progress.part(0, 0.2))
    trained = _search_each(trainings, starts, progress.part(0.2, 0.4))

    def profile(k: int) -> tuple[Profile, tuple[float, float]]:
        found = Profile(problems[k], whole[0])
        found.trace(whole[k])
        return found, found.interval()

    profiles = progress.part(0.4, 0.6).map(profile, (1, 2, 3))
    # A profile may come upon a better fit without memory, which must then be the one to beat.
    ordinary = best_of([found.optima[1.0] for found, _ in profiles])[0]

    def contender(best: Optimum, early: Optimum) -> Contender:
        forecast = best.problem.means_at(early.numbers)
        missed = pooled_error(plain, forecast, after=last - held_out)
        return Contender(
            None, best.problem.scenario_with(best.numbers), best.numbers, None, best.aicc,
            pooled_error(plain, best.means), math.inf if math.isnan(missed) else missed,
            best.means, forecast, np.empty(0), np.empty(0),
        )  # fmt: skip

    with_memory = []
    for (found, interval), early in zip(profiles, trained[1:], strict=True):
        found.optima[1.0] = ordinary
        orders = sorted(found.optima)
        with_memory.append(
            contender(found.best, early)._replace(
                operator=found.problem.scenario.operator,
                interval=interval,
                orders=np.array(orders),
                profile=np.array([found.optima[a].misfit - ordinary.misfit for a in orders]),
            )
        )
    tail, no_tail, optima = None, "", [found.best for found, _ in profiles]
    try:
        tailed = best_tail(ordinary, progress.part(0.6, 0.75))
        estimate = report([tailed], 1, progress.part(0.75, 0.75)).estimates[-1]
        tail = contender(tailed, best_tail(trained[0], progress.part(0.75, 0.9)))
        tail = tail._replace(tail=estimate.value, interval=(estimate.low, estimate.high))
        optima.append(tailed)
    except InputError as error:
        no_tail = error.message
    rival = _rival(ordinary, progress.part(0.9, 0.95))
    early_rival = _rival(trained[0], progress.part(0.95, 1))
    best = best_of([*optima])[0]
    # AICc takes the errors to be even and independent, and overstates a gain where they are not.
    runs = inflation_by_runs(best_of([best, rival])[0])
    return MemoryTest(
        replace(plain.data, observations=plain.observations),
        contender(ordinary, trained[0]),
        tuple(with_memory),
        contender(rival, early_rival) if rival and early_rival else None,
        held_out,
        CONVINCING * runs * _unevenness(best, progress),
        runs > 1,
        tail,
        no_tail,
    )
