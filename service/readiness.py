"""Loads the compiled solver, compiling it on the first start."""

import sys
from functools import cache

from analysis.progress import Progress
from analysis.sensitivity.indices import unit_samples
from analysis.sensitivity.local import elasticities
from analysis.simulation import simulate
from models.scenario.link import read_scenario
from models.scenario.methods import METHODS
from service.results import analysis_of
from solvers.jit import cache_folder


def is_compiled() -> bool:
    modules = ("radau.integrator", "radau.batch", "steady.search", "schemes.sumudu")
    return all(any(cache_folder(f"solvers.{module}").rglob("*.nbi")) for module in modules)


def announce_compilation() -> None:
    if not is_compiled():
        print("Compiling the solver. This happens once, and takes about a minute.",
              file=sys.stderr, flush=True)  # fmt: skip


@cache
def warm_up() -> None:
    """Runs each compiled routine once, and loads what is imported late."""
    scenario = read_scenario("")
    analysis_of(scenario)
    analysis_of(read_scenario("model=seiqrpd"))  # its rates change with time
    elasticities(scenario, ["beta"], Progress())
    unit_samples(2, 1, 0)
    for key, method in METHODS.items():
        simulate(read_scenario(f"operator={method.operators[0]}&method={key}&days=1&step=0.25"))
