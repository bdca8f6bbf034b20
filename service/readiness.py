"""Loads the compiled solver, compiling it on the first start."""

import gc
import sys
from functools import cache

from analysis.chance.outbreaks import MOST_KEPT, Draw, draw_outbreaks
from analysis.planning.question import Control, Question
from analysis.planning.search import improve, usual_starts
from analysis.progress import Progress
from analysis.sensitivity.indices import unit_samples
from analysis.sensitivity.local import elasticities
from analysis.simulation import simulate
from models.scenario.link import read_scenario
from models.scenario.methods import METHODS
from service.results import analysis_of
from solvers.jit import cache_folder
from solvers.sampling import as_heights, as_singles, even_step, finite_top, highest_from


def is_compiled() -> bool:
    modules = (
        "radau.integrator",
        "radau.batch",
        "steady.search",
        "adjoint.sweeps",
        "schemes.sumudu",
        "chance.runs",
    )
    return all(any(cache_folder(f"solvers.{module}").rglob("*.nbi")) for module in modules)


def spare_the_collector() -> None:
    """Once all is loaded: it need not walk through the libraries, nor run within each request."""
    gc.freeze()
    gc.set_threshold(20_000)


def announce_compilation() -> None:
    if not is_compiled():
        print("Compiling the solver. This happens once, and takes about two minutes.",
              file=sys.stderr, flush=True)  # fmt: skip


@cache
def warm_up() -> None:
    """Runs each compiled routine once, and loads what is imported late."""
    scenario = read_scenario("")
    analysis_of(scenario)
    analysis_of(read_scenario("model=seiqrpd"))  # its rates change with time
    analysis_of(read_scenario("order.I=0.8"))  # its stability needs a count of roots
    run = simulate(scenario)
    times = run.drawing[0]
    run.rates_at(times)
    as_heights(highest_from(times, times, times), finite_top(times), 1)
    as_singles(times * even_step(times))
    elasticities(scenario, ["beta"], Progress())
    unit_samples(2, 1, 0)
    question = Question(scenario, (Control("beta", 0.001, 0.003),), 1, "infections")
    improve(question, usual_starts(question)[0])
    draw_outbreaks(read_scenario("alpha=1&days=0.1"), Draw(MOST_KEPT + 1), ["I"])
    for key, method in METHODS.items():
        simulate(read_scenario(f"operator={method.operators[0]}&method={key}&days=1&step=0.25"))
