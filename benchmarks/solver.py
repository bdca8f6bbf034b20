"""The default solver against pycaputo and LSODA, at equal accuracy.

Run as `python -m benchmarks.solver`.
"""

import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pycaputo.controller import make_fixed_controller, make_graded_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode import caputo
from pycaputo.stepping import evolve
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from models.scenario.link import read_scenario
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.radau.control import TOLERANCE
from solvers.radau.solution import solve

ACCURACY = 1e-6
SCENARIO = read_scenario("operator=caputo&alpha=0.8")
THREE_ORDERS = read_scenario("operator=caputo&order.S=0.9&order.I=0.8&order.R=0.7")
TIMES = np.linspace(0, 300, 601)


def sir(_: float, y: Floats) -> Floats:
    s, i, r = y
    new, treated = 0.003 * s * i / (1 + 0.003 * s + 0.002 * i), 0.03 * i / (1 + 0.002 * i)
    return np.array([5 - new - 0.05 * s, new - 0.103 * i - treated, 0.003 * i + treated - 0.05 * r])


def sir_jacobian(_: float, y: Floats) -> Floats:
    s, i = y[:2]
    scale, care = 0.003 / (1 + 0.003 * s + 0.002 * i) ** 2, 0.03 / (1 + 0.002 * i) ** 2
    by_s, by_i = scale * i * (1 + 0.002 * i), scale * s * (1 + 0.003 * s)
    rows = [[-by_s - 0.05, -by_i, 0], [by_s, by_i - 0.103 - care, 0], [0, 0.003 + care, -0.05]]
    return np.array(rows)


def error(values: Floats, scenario: Scenario) -> float:
    exact = solve(scenario.problem(), tolerance=1e-11).at(TIMES)[:, :3]
    return float((np.abs(values[:, :3] - exact) / exact.max(axis=0)).max())


def best_time(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=10, repeat=30)) / 10


def ours(scenario: Scenario, tolerance: float) -> Floats:
    return solve(scenario.problem(), tolerance).at(TIMES * (scenario.days / 300))


def lsoda(tolerance: float) -> Floats:
    found = solve_ivp(sir, (0, 300), SCENARIO.start, "LSODA", TIMES, rtol=tolerance, atol=tolerance)
    return found.y.T


def pycaputo(scenario: Scenario, method: Any, graded: bool, steps: int) -> Floats:
    control: Any
    if graded:
        control = make_graded_controller(0.0, 300.0, nsteps=steps, r=1.5)
    else:
        control = make_fixed_controller(300 / steps, 0.0, 300.0)
    derivatives = tuple(map(CaputoDerivative, scenario.orders))
    stepper = method(ds=derivatives, control=control, source=sir, y0=(np.array(scenario.start),))
    first = 300 / steps**1.5 if graded else 300 / steps
    events = [event for event in evolve(stepper, dtinit=first) if isinstance(event, StepCompleted)]
    return CubicSpline([event.t for event in events], [event.y for event in events])(TIMES)


def fastest_pycaputo(scenario: Scenario) -> float:
    """Each second-order method, on even and graded steps, refined until it is accurate."""
    best = np.inf
    implicit: Any = caputo.Trapezoidal
    for name, method in (
        ("trapezoidal", partial(implicit, source_jac=sir_jacobian)),
        ("PECE", partial(caputo.PECE, corrector_iterations=1)),
        ("PECE, two corrections", partial(caputo.PECE, corrector_iterations=2)),
    ):
        for graded in (True, False):
            for steps in (round(600 * 1.25**k) for k in range(14)):
                began = time.perf_counter()
                values = pycaputo(scenario, method, graded, steps)
                spent, missed = time.perf_counter() - began, error(values, scenario)
                if missed <= ACCURACY:
                    best = min(best, spent)
                if missed <= ACCURACY or spent > best:
                    break
            print(f"pycaputo {name}, {graded=}: {steps} steps, {spent:.2f} s, error {missed:.1e}")
    return best


def loosest(method: Callable[[float], Floats], scenario: Scenario) -> float:
    """The tolerance at which it just reaches the accuracy."""
    candidates = np.geomspace(1e-3, 1e-9, 25).tolist()
    return float(next(t for t in candidates if error(method(t), scenario) <= ACCURACY))


def main() -> None:
    ordinary = best_time(partial(lsoda, loosest(lsoda, replace(SCENARIO, alpha=1.0))))
    print(f"LSODA at α = 1: {1000 * ordinary:.2f} ms.")
    for scenario in (SCENARIO, THREE_ORDERS):
        peer = fastest_pycaputo(scenario)
        print(f"With the orders {scenario.orders}, pycaputo's best takes {peer:.2f} s.")
        equal = loosest(partial(ours, scenario), scenario)
        for name, tolerance in (("at equal accuracy", equal), ("as the app runs it", TOLERANCE)):
            own, longer = (
                best_time(partial(ours, one, tolerance))
                for one in (scenario, replace(scenario, days=3000.0))
            )
            missed = error(ours(scenario, tolerance), scenario)
            print(f"FracEpi {name}: {1000 * own:.3f} ms, error {missed:.1e}")
            print(f"  {peer / own:,.0f} × faster than pycaputo, {ordinary / own:.1f} × than LSODA")
            print(f"  ten times the horizon takes {longer / own:.2f} × the time")


if __name__ == "__main__":
    main()
