"""The search for a plan against SciPy's SLSQP with finite differences over our solver.

Run as `python -m benchmarks.plans`. Both get the same five starts.
"""

import json
import time
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import minimize

from analysis.planning.question import FORMULA, Control, Plan, Question, judge
from analysis.planning.search import improve, usual_starts
from benchmarks.servers import ROOT
from models.formula.assembler import calculator
from models.scenario.link import read_scenario
from models.scenario.scenario import Change
from solvers.arrays import Floats
from solvers.radau.solution import solve

PROBLEMS = json.loads((ROOT / "tests" / "reference" / "plans.json").read_text("utf-8"))
Schedules = tuple[Change, ...]
NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)


def question_of(problem: dict[str, Any]) -> Question:
    controls = tuple(Control(key, *bounds) for key, bounds in problem["controls"].items())
    limits = tuple(problem.get("limit", {}).items())
    scenario = read_scenario(problem["query"])
    return Question(scenario, controls, problem["periods"], FORMULA, problem["cost"], limits)


def by_slsqp(question: Question, start: Floats) -> Schedules:
    """With as little around each solve as we could make it."""
    scenario = question.planned(question.schedules(start))
    model, problem, count = scenario.model, scenario.problem(), question.periods
    integrand = calculator([question.integrand], [*model.names, *model.constants])
    columns = [model.keys.index(control.key) for control in question.controls]
    width, limited = scenario.days / count, [model.names.index(name) for name, _ in question.limits]
    times = (width * (np.arange(count)[:, None] + (1 + NODES) / 2)).ravel()

    @lru_cache(maxsize=4 * start.size)
    def run(flat: bytes) -> tuple[float, Floats]:
        parameters = problem.parameters.copy()
        parameters[:count, columns] = question.values_at(np.frombuffer(flat).reshape(start.shape)).T
        states = solve(problem._replace(parameters=parameters)).at(times)[:, : len(model.names)]
        values = integrand(np.hstack([states, parameters[:count].repeat(len(NODES), axis=0)]))
        tops = states[:, limited].reshape(count, len(NODES), -1).max(axis=1)
        room = 1 - tops / [most for _, most in question.limits]
        return float(values.reshape(count, -1).sum(axis=0) @ WEIGHTS * width / 2), room.ravel()

    scale = abs(run(usual_starts(question)[0].tobytes())[0]) / count
    found = minimize(
        lambda x: run(x.tobytes())[0] / scale, start.ravel(), method="SLSQP",
        bounds=[(0, 1)] * start.size, options={"eps": 1e-6, "ftol": 1e-6, "maxiter": 200},
        constraints=[{"type": "ineq", "fun": lambda x: run(x.tobytes())[1]}] * bool(limited),
    )  # fmt: skip
    return question.schedules(found.x.reshape(start.shape))


def by_adjoints(question: Question, start: Floats) -> Schedules:
    return improve(question, start).schedules


def timed(
    method: Callable[[Question, Floats], Schedules], question: Question
) -> tuple[float, Plan]:
    """The seconds a start, and the best plan as the default solver judges it."""
    starts, began = usual_starts(question), time.perf_counter()
    found = [method(question, start) for start in starts]
    seconds = (time.perf_counter() - began) / len(starts)
    plans = (judge(question, schedules) for schedules in found)
    return seconds, min(plans, key=lambda plan: (plan.excess(question) > 1e-3, plan.cost))


def main() -> None:
    for name, problem in PROBLEMS.items():
        question = question_of(problem)
        by_adjoints(question, usual_starts(question)[0])  # loads the compiled code
        (ours, plan), (theirs, peer) = timed(by_adjoints, question), timed(by_slsqp, question)
        few, many = (timed(by_adjoints, replace(question, periods=count))[0] for count in (20, 200))
        print(
            f"{name}: {1000 * ours:.0f} ms a start and a cost of {plan.cost:.6g}; SLSQP "
            f"{1000 * theirs:.0f} ms and {peer.cost:.6g}: {theirs / ours:.1f} times as long. "
            f"200 periods take {many / few:.1f} times as long as 20."
        )


if __name__ == "__main__":
    main()
