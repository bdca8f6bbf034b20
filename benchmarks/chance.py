"""Random outbreaks beside rebop, two threads against one, leaping, and memory as runs grow.

Run as `python -m benchmarks.chance`.
"""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import rebop

from analysis.chance.outbreaks import INTERVALS, Draw, draw_outbreaks
from analysis.progress import Progress
from models.declaration.packing import pack
from models.scenario.link import read_scenario
from models.scenario.scenario import Scenario

PEOPLE, FIRST_CASES, BETA, GAMMA, DAYS = 10_000, 10, 0.3, 0.1, 250
RUNS, LEAPING_RUNS, ROUNDS = 4000, 500, 5
SIR = "dS/dt = -beta*S*I\ndI/dt = beta*S*I - gamma*I\ndR/dt = gamma*I"


def query(people: int) -> str:
    starts = f"init.S={people - FIRST_CASES}&init.I={FIRST_CASES}&init.R=0"
    return f"def={pack(SIR)}&alpha=1&days={DAYS}&p.beta={BETA / people}&p.gamma={GAMMA}&{starts}"


def ours(scenario: Scenario, threads: int, draw: Draw) -> float:
    """The number of events. The time includes the quantiles of all three compartments."""
    found = draw_outbreaks(scenario, draw, "SIR", Progress(threads=threads))
    return float(found.infections.sum() + found.final[2].sum())


def rebops() -> float:
    """Through its compiled core: the public `run` adds the cost of an xarray to every run."""
    system = rebop.Gillespie()
    system.add_reaction(BETA / PEOPLE, ["S", "I"], ["I", "I"])
    system.add_reaction(GAMMA, ["I"], ["R"])
    system.gillespie.set_init({"S": PEOPLE - FIRST_CASES, "I": FIRST_CASES})
    runs = (system.gillespie.run(DAYS, INTERVALS, {}, seed=seed)[1] for seed in range(RUNS))
    return float(sum(run["S"][0] - run["S"][-1] + run["R"][-1] for run in runs))


def best_of(*works: Callable[[], float]) -> list[tuple[float, float]]:
    """The seconds and the events of each. They take turns, so that all meet the same load."""
    best = [(float("inf"), 0.0)] * len(works)
    for _ in range(ROUNDS):
        for k, work in enumerate(works):
            began = time.perf_counter()
            events = work()
            best[k] = min(best[k], (time.perf_counter() - began, events))
    return best


def megabytes(scenario: Scenario, runs: int) -> tuple[float, float]:
    """At the peak, and of the results. The compiled code allocates nothing, so all is traced."""
    tracemalloc.start()
    found = draw_outbreaks(scenario, Draw(runs), "SIR", Progress())
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    results = (found.final, found.infections, found.peak, found.peak_time)
    return most / 2**20, sum(one.nbytes for one in results) / 2**20


def main() -> None:
    scenario, exact = read_scenario(query(PEOPLE)), Draw(RUNS, may_leap=False)
    timings = best_of(rebops, *(partial(ours, scenario, threads, exact) for threads in (1, 2)))
    peer, one, two = (1e9 * seconds / events for seconds, events in timings)
    print(
        f"SIR with {PEOPLE:,} people, exact: {one:.1f} ns an event, {peer / one:.2f} × as fast as "
        f"rebop ({peer:.1f} ns); two threads are {one / two:.2f} × as fast as one"
    )
    for people in (PEOPLE, 10**6, 10**8):
        work = partial(ours, read_scenario(query(people)), 1, Draw(LEAPING_RUNS))
        milliseconds = 1000 * best_of(work)[0][0] / LEAPING_RUNS
        print(f"With leaps, {people:,} people: {milliseconds:.2f} ms a run on one thread")
    for runs in (2000, 100_000):
        most, results = megabytes(read_scenario(query(100)), runs)
        print(f"{runs:,} runs: {results:.1f} MB of results, and at most {most - results:.1f} more")


if __name__ == "__main__":
    main()
