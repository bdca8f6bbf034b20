"""What a plan loses when the world is not as it assumed."""

from dataclasses import replace

import numpy as np

from analysis.planning.interventions import contact_key
from analysis.planning.question import Plan, Question, judge
from analysis.simulation import simulate
from models.declaration.units import at
from models.errors import SolveError
from models.limits import MOST_DAYS
from models.scenario.scenario import Change, Scenario

A_WEEK = {"days": 7.0, "weeks": 1.0, "months": 7 / 30.4375, "years": 7 / 365.25}
FASTER = 1.1
LOOK_AHEAD = 3  # horizons


def a_week_late(question: Question, plan: Plan) -> Plan:
    """Its effort is the plan's own, also where some of it falls past the horizon."""
    delay = A_WEEK[question.scenario.model.unit]
    late = (replace(one, start=one.start + delay, end=one.end + delay) for one in plan.schedules)
    return judge(question, plan.schedules, simulate(question.planned(late)))


def with_more_transmission(question: Question, plan: Plan) -> Plan | None:
    """None if the model has no rate of contact."""
    if (key := contact_key(question.scenario.model)) is None:
        return None
    faster = Change(key, 0.0, np.inf, FASTER)
    return judge(question, plan.schedules, simulate(question.planned((*plan.schedules, faster))))


def beyond_the_horizon(question: Question, plan: Plan) -> str:
    """A warning, if a large wave follows the horizon that doing nothing would not bring."""
    model, days = question.scenario.model, question.scenario.days

    def later_peak(scenario: Scenario) -> tuple[float, float, float]:
        """Its day and height, and the level from which it rose."""
        times, values = simulate(replace(scenario, days=min(LOOK_AHEAD * days, MOST_DAYS))).drawing
        is_later = times >= min(days, times[-1])
        times, later = times[is_later], model.level(values[is_later])
        k = int(later.argmax())
        return float(times[k]), float(later[k]), float(later[: k + 1].min())

    try:
        (day, height, trough), idle = (
            later_peak(question.planned(plan.schedules)),
            later_peak(question.idle),
        )
        large = min(1.1 * plan.peak, 0.5 * simulate(question.idle).peak[1])
    except SolveError:
        return ""
    if height <= max(large, 1.1 * idle[1], 1.1 * trough):
        return ""
    return (
        f"This plan pushes a wave past {model.period} {days:g}, where the search does not look: "
        f"{model.watch} then reaches {float(f'{height:.4g}'):,g} {at(model, float(f'{day:.3g}'))}. "
        "Plan over a longer time."
    )
