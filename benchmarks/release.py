"""This code against an earlier commit, in one run: each built-in solve, and key press to paint.

Run as `python -m benchmarks.release COMMIT`.
"""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from selenium import webdriver

from benchmarks.chromium import chromium_options, use_local_driver
from benchmarks.latency import laps
from benchmarks.servers import ROOT, running

ROUNDS = 4
MODELS = ("sir", "seir", "siq", "seiqrpd")
# It goes through the released command's own modules, wherever a commit keeps them.
TIME_SOLVES = f"""
import argparse, timeit
from service.commands.scenario import read_scenario_arguments, time_courses
for model in {MODELS}:
    arguments = argparse.Namespace(scenario="model=" + model, model_file=None)
    scenario = read_scenario_arguments(arguments)
    print(min(timeit.repeat(lambda: time_courses(scenario, [1.0]), number=10, repeat=40)))
"""


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")


def solve_times(folder: Path) -> list[float]:
    printed = subprocess.check_output([sys.executable, "-c", TIME_SOLVES], cwd=folder)
    return [float(line) for line in printed.split()]


def compare_solves(earlier: Path) -> None:
    rounds = [(solve_times(ROOT), solve_times(earlier)) for _ in range(ROUNDS)]
    for k, model in enumerate(MODELS):
        now, before = (min(pair[side][k] for pair in rounds) for side in (0, 1))
        print(f"Solve {model}: {100 * now:.2f} ms, {now / before:.2f} × the earlier commit")


def compare_moves(earlier: Path) -> None:
    use_local_driver()
    options = chromium_options()
    options.add_argument("--window-size=1366,900")
    with (
        running("app.py", "--no-browser", "--port") as (ours, _),
        running(str(earlier / "app.py"), "--no-browser", "--port") as (theirs, _),
        webdriver.Chrome(options) as browser,
    ):
        for model in ("sir", "seiqrpd"):
            times: dict[str, list[float]] = {ours: [], theirs: []}
            for turn in range(ROUNDS):
                for address, measured in times.items():
                    link = f"{address}?model={model}&alpha=0.8{turn}"
                    measured += laps(browser, link, "#slider-beta")
            now, before = (statistics.median(measured) for measured in times.values())
            print(f"Move in {model}: {now:.0f} ms, {now / before:.2f} × the earlier commit")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        unpack(sys.argv[1], Path(folder))
        compare_solves(Path(folder))
        compare_moves(Path(folder))


if __name__ == "__main__":
    main()
