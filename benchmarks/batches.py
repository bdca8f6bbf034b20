"""A map against one pycaputo solve, two threads against one, and memory as samples grow.

Run as `python -m benchmarks.batches`.
"""

import subprocess
import sys
import timeit

from analysis.batches.maps import compute_map
from analysis.progress import Progress
from benchmarks.solver import SCENARIO, fastest_pycaputo
from models.scenario.link import read_scenario
from models.scenario.scenario import Scenario
from models.scenario.spans import Span

# In a process of its own, since a peak of memory cannot be reset.
PEAK_MEMORY = """
import resource, sys
from analysis.progress import Progress
from analysis.sensitivity.indices import sobol
from analysis.sensitivity.ranges import outcome_over, usual_spans
from models.scenario.link import read_scenario
scenario = read_scenario("")
spans = usual_spans(scenario)
peaks = outcome_over(scenario, spans, "peak")
runs = sobol(peaks, len(spans), int(sys.argv[1]), 1, Progress()).runs
print(runs, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def map_seconds(scenario: Scenario, threads: int) -> float:
    def work() -> None:
        x, y = Span("beta", 0.001, 0.01), Span("alpha", 0.5, 1)
        assert not compute_map(scenario, x, y, (41, 41), "peak", Progress(threads=threads)).failed

    return min(timeit.repeat(work, number=1, repeat=15))


def main() -> None:
    for count in (1024, 16384):
        words = [sys.executable, "-c", PEAK_MEMORY, str(count)]
        runs, megabytes = subprocess.check_output(words, text=True).split()
        print(f"Sobol indices from {int(runs):,} runs: at most {float(megabytes):.0f} MB in memory")
    peer = fastest_pycaputo(SCENARIO)
    for scenario in (read_scenario(""), SCENARIO):
        one, two = (map_seconds(scenario, threads) for threads in (1, 2))
        print(
            f"41 × 41 peaks under {scenario.operator}: {two:.3f} s, {two / peer:.2f} × one "
            "pycaputo "
            f"solve ({peer:.2f} s); two threads are {one / two:.2f} × as fast as one"
        )


if __name__ == "__main__":
    main()
