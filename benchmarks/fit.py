"""The fit to Italy's first wave, against SciPy's least_squares over odeint.

Run as `python -m benchmarks.fit FILE`, with the national file of github.com/pcm-dpc/COVID-19.
Without a file it fits a made-up wave of the same size.
"""

import json
import math
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares

from analysis.fitting.observations import LEVEL, Target, Window, align
from analysis.fitting.problem import FitProblem
from analysis.fitting.report import fit
from analysis.fitting.suggestions import usual_bounds
from analysis.progress import Progress
from analysis.simulation import simulate
from casedata import Series, extract_series, load_file, read_table
from models.scenario.link import read_scenario
from service.readiness import warm_up
from solvers.arrays import Floats

SCENARIO = "model=seiqrpd&alpha=1&init.S=60.36e6&init.Q=221&init.R=1&init.D=7"
FREE = "beta,sigma2,beta2,protection,delta,lambda1,lambda2,kappa1,kappa2,init.E,init.I"
COLUMNS = {"Q": "totale_positivi", "R": "dimessi_guariti", "D": "deceduti"}
MADE_UP = (
    "beta=0.4&sigma2=0.01&beta2=0.3&protection=0.05&delta=0.08&init.E=3000&init.I=500&lambda2=0.005"
)


def made_up_wave() -> list[Series]:
    days, draw = np.arange(128), np.random.default_rng(0)
    states = simulate(read_scenario(f"{SCENARIO}&{MADE_UP}")).solution.at(days.astype(float))
    dates = np.datetime64("2020-02-24") + days
    return [
        Series(name, dates, states[:, k] * (1 + 0.02 * draw.standard_normal(len(days))), ())
        for name, k in zip(COLUMNS.values(), (3, 4, 6), strict=True)
    ]


def italy_problem(path: str | None, free: str = FREE) -> FitProblem:
    scenario, series = read_scenario(SCENARIO), made_up_wave()
    if path:
        table = read_table(load_file(path))
        series = [extract_series(table, column) for column in COLUMNS.values()]
    matched = [(Target(LEVEL, name), one) for name, one in zip(COLUMNS, series, strict=True)]
    bounds = tuple(usual_bounds(scenario, key) for key in free.split(","))
    return FitProblem(scenario, align(matched, Window(until="2020-06-30"), {}), bounds)


def _seiqrpd(y: Floats, t: float, *rates: float) -> list[float]:
    beta, sigma2, beta2, omega, delta, lambda1, lambda2, kappa1, kappa2 = rates
    s, e, i, q, r, p, d = y
    new = s * (beta * math.exp(-sigma2 * t) * i + beta2 * e) / (s + e + i + q + r + p + d)
    cured, died = lambda1 * (1 - math.exp(-lambda2 * t)) * q, kappa1 * math.exp(-kappa2 * t) * q
    isolated = delta * i
    return [
        -new - omega * s,
        new - 0.2 * e,
        0.2 * e - isolated,
        isolated - cured - died,
        cured,
        omega * s,
        died,
    ]


def scipy_error(problem: FitProblem, logarithms: bool) -> float:
    """From the same start, within the same bounds, with SciPy's defaults otherwise."""
    days, data = problem.observations[0].days, np.array([o.values for o in problem.observations])
    start = np.array(list(problem.first_guess.values()))
    high = np.array([span.high for span in problem.free])

    def errors(x: Floats) -> Floats:
        *rates, exposed, infected = (np.exp(x) if logarithms else x).tolist()
        states = odeint(_seiqrpd, [60.36e6, exposed, infected, 221, 1, 0, 7], days, tuple(rates))
        return np.ravel((states.T[[3, 4, 6]] - data) / data.max(axis=1, keepdims=True))

    if logarithms:
        found = least_squares(errors, np.log(start), bounds=(np.log(1e-13 * high), np.log(high)))
    else:
        found = least_squares(errors, start, bounds=(0, high), x_scale=start)
    return float(np.sqrt(np.mean(found.fun**2)))


def timed(name: str, work: Callable[[], float]) -> float:
    seconds = []
    for _ in range(3):
        began, error = time.perf_counter(), work()
        seconds.append(time.perf_counter() - began)
    print(f"{name}: {min(seconds):.2f} s, pooled error {error:.3%}")
    return min(seconds)


def time_guided(path: str) -> None:
    """The whole command, with Python's start."""
    words = [sys.executable, "app.py", "fit", path, "--auto", "--population", "60.36e6"]

    def run() -> float:
        answer = subprocess.run(words, capture_output=True, check=True).stdout
        return float(json.loads(answer)["pooled_error"])

    timed("fit --auto, from the shell", run)


def main() -> None:
    warm_up()
    if len(sys.argv) > 1:
        time_guided(sys.argv[1])
    problem = italy_problem(sys.argv[1] if len(sys.argv) > 1 else None)
    timed("FracEpi, 8 starts", lambda: fit(problem, 8, Progress()).pooled_error)
    own = timed("FracEpi, one start", lambda: fit(problem, 1, Progress()).pooled_error)
    plain = timed("SciPy, on the numbers", lambda: scipy_error(problem, False))
    logged = timed("SciPy, on their logarithms", lambda: scipy_error(problem, True))
    print(f"One start is {min(plain, logged) / own:.1f} × as fast as the quicker of SciPy's")
    freed = replace(problem, free=(*problem.free, usual_bounds(problem.scenario, "alpha")))
    timed("FracEpi, 8 starts and a free α", lambda: fit(freed, 8, Progress()).pooled_error)


if __name__ == "__main__":
    main()
