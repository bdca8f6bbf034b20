"""How often the fit's intervals and verdicts are right, on synthetic outbreaks.

Run as `python -m benchmarks.recovery [PART…]`, with any of the names in PARTS. No test uses these
seeds, and no threshold was tuned on them.
"""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analysis.fitting.examples import PLAIN_SIR, SYNTHETIC, daily_reports, synthetic_outbreak
from analysis.fitting.guided import Assumptions, choose_wave, guided_fit
from analysis.fitting.losses import LOG_SQUARES, NEGATIVE_BINOMIAL, POISSON, SQUARES
from analysis.fitting.memory import compare_orders
from analysis.fitting.observations import LEVEL, NEW, TOTAL, Target, Window, align
from analysis.fitting.problem import FitProblem
from analysis.fitting.report import fit
from analysis.fitting.suggestions import usual_bounds
from analysis.fitting.tail import with_a_tail
from analysis.progress import Progress
from casedata import Series, extract_series, read_table
from models.scenario.link import read_scenario, write_scenario

FIRST_SEED, FITS, TESTS, STARTS = 7000, 200, 20, 3
DISPERSION = 20.0  # large counts scatter by 22%
TOWN = f"{PLAIN_SIR}&days=90&init.S=99950&init.I=50&beta=4e-6&gamma=0.2"
TAILED = with_a_tail(read_scenario(f"{TOWN}&alpha=1"))[0].with_numbers({"p.tail": 0.6})
TRUTHS = {
    "no memory": f"{TOWN}&alpha=1",
    "α = 0.8": f"{TOWN}&alpha=0.8",
    "a tail of 0.6": write_scenario(TAILED),
    "a change": f"{TOWN}&alpha=1&change=beta,25,,0.7",
}
COUNTRY = f"{PLAIN_SIR}&alpha=1&days=110&init.S=9999950&init.I=50&beta=4.4e-8&gamma=0.2"
LOCKDOWN = f"{COUNTRY}&change=beta,25,,0.35"


def synthetic_problem(alpha: float, seed: int, loss: str) -> FitProblem:
    """The number infected on each day, with 5% noise."""
    scenario = read_scenario(f"{SYNTHETIC}&beta=4e-5&gamma=0.1")
    series = extract_series(read_table(synthetic_outbreak(alpha, seed)))
    free = tuple(usual_bounds(scenario, key) for key in ("beta", "gamma", "alpha"))
    return FitProblem(scenario, align([(Target(LEVEL, "I"), series)], Window("0"), {}), free, loss)


def reports(query: str, seed: int, kind: str = NEW) -> Series:
    counts = daily_reports(query, DISPERSION, seed, of_level=kind == LEVEL)
    values = counts.cumsum() if kind == TOTAL else counts
    return Series("cases", np.arange(1.0, len(counts) + 1), values, ())


def reported_problem(query: str, seed: int, loss: str, kind: str = NEW) -> FitProblem:
    """Daily reports of a town, overdispersed and with a weekday pattern."""
    scenario = read_scenario(TRUTHS["no memory"])
    target = Target(kind, "I" if kind == LEVEL else "infections")
    data = align([(target, reports(query, seed, kind))], Window("0"), {})
    free = tuple(usual_bounds(scenario, key) for key in ("beta", "gamma", "init.I"))
    return FitProblem(scenario, data, free, loss)


def intervals() -> None:
    seeds = range(FIRST_SEED, FIRST_SEED + FITS)
    for loss in (LOG_SQUARES, SQUARES):
        fits = [fit(synthetic_problem(0.8, seed, loss), STARTS, Progress()) for seed in seeds]
        covered = sum(one.estimates[-1].low < 0.8 < one.estimates[-1].high for one in fits)
        print(f"5% noise, {loss}: the interval holds α in {covered} of {FITS}")
    for loss in (SQUARES, POISSON, NEGATIVE_BINOMIAL):
        held = Counter[str]()
        for seed in seeds:
            problem = reported_problem(TRUTHS["α = 0.8"], seed, loss)
            problem = replace(
                problem, free=(*problem.free, usual_bounds(problem.scenario, "alpha"))
            )
            truth = read_scenario(TRUTHS["α = 0.8"])
            estimates = fit(problem, STARTS, Progress()).estimates
            held.update(one.key for one in estimates if one.low < truth.get(one.key) < one.high)
        print(f"Daily reports, {loss}: of {FITS} intervals, these hold the truth: {dict(held)}")


def guided() -> None:
    held = Counter[str]()
    for seed in range(FIRST_SEED, FIRST_SEED + FITS):
        wave = choose_wave(Target(NEW, "infections"), reports(LOCKDOWN, seed), Window())
        found = guided_fit(wave, Assumptions(1e7), Progress())
        estimates, start = found.fit.estimates, float(wave.window.start)
        held["R0"] += found.r0_interval[0] < 2.2 < found.r0_interval[1]
        held["R0 to 10%"] += abs((found.fit.r0 or 0) / 2.2 - 1) < 0.1
        if len(found.fit.scenario.changes) == 1:
            held["one change"] += 1
            held["its factor"] += estimates[2].low < 0.35 < estimates[2].high
            held["its date"] += estimates[3].low < 25 - start < estimates[3].high
    print(f"Of {FITS} guided fits, these hold the truth: {dict(held)}")


def verdicts(kind: str, loss: str) -> None:
    for name, query in TRUTHS.items():
        seeds = range(FIRST_SEED, FIRST_SEED + TESTS)
        problems = (reported_problem(query, seed, loss, kind) for seed in seeds)
        said = Counter(compare_orders(p, STARTS, None, Progress()).verdict for p in problems)
        print(f"{kind or 'level'}, {loss}, made with {name}: {dict(said)}", flush=True)


PARTS: dict[str, Callable[[], None]] = {
    "intervals": intervals,
    "guided": guided,
    "totals": lambda: verdicts(TOTAL, SQUARES),
    "counts": lambda: verdicts(NEW, POISSON),
    "levels": lambda: verdicts(LEVEL, LOG_SQUARES),
}


if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
