"""One outcome, or the time course, for every member of an ensemble."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from analysis.equilibria.equilibrium import Equilibria, Fate
from analysis.equilibria.points import equilibria_of
from analysis.equilibria.reproduction import thresholds
from analysis.progress import Progress
from analysis.rates import depends_on_time
from analysis.simulation import Simulation
from analysis.study import Study
from models.declaration.caches import model_cache
from models.declaration.model import TOTALS, Model
from models.declaration.units import counted_in, infections_in
from models.errors import SolveError
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.operators import integral_forms
from solvers.program import Program
from solvers.radau.batch import NO_PEAK, Batch, Summary, solve_many
from solvers.radau.control import Control, Status
from solvers.radau.solution import solve
from solvers.stopping import run_stoppable

BATCH_TOLERANCE = 1e-6  # the errors that result are a tenth of it or less
LARGEST_PIECE = 256


class Metric(NamedTuple):
    label: str
    unit: str
    source: str  # threshold, solution or equilibria

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


METRICS = {
    "peak": Metric("Peak", "people", "solution"),
    "r0": Metric("R₀", "", "threshold"),
    "peak_day": Metric("Day of the peak", "", "solution"),
    "infections": Metric("Total infections", "people", "solution"),
    "deaths": Metric("Deaths", "people", "solution"),
    "final": Metric("Infected on the last day", "people", "solution"),
    "endemic": Metric("Endemic level", "people", "equilibria"),
    "regime": Metric("Regime", "", "equilibria"),
}
SOLUTION_METRICS = ("peak_day", "peak", "final", "infections", "deaths")
REGIMES = ("Dies out", "Endemic", "Depends on the start", "Does not settle")


@model_cache(32)
def metrics_for(model: Model) -> dict[str, Metric]:
    """In the model's own units."""

    def worded(key: str, metric: Metric) -> Metric:
        label = metric.label.replace("Day", model.period.capitalize()).replace("day", model.period)
        unit = infections_in(model) if key in TOTALS else counted_in(model)
        return metric._replace(label=label, unit=metric.unit and unit)

    return {key: worded(key, metric) for key, metric in METRICS.items()}


def solve_members(
    ensemble: Ensemble, times: Floats, columns: list[list[int]], *, peak_of: int = NO_PEAK,
    tolerance: float = BATCH_TOLERANCE, program: Program | None = None,
) -> tuple[Floats, Floats]:  # fmt: skip
    """As `solve_many`, in this thread, for the sum of each list of columns.

    `program` may carry other totals than the model's own.
    """
    scenario, unfolding = ensemble.scenario, ensemble.scenario.model.unfolding
    program, constants = (
        program or scenario.model.program,
        unfolding.constants_from(ensemble.schedules()),
    )
    starts, sums = (np.zeros((len(rows), program.outputs.size)) for rows in (ensemble, columns))
    starts[:, : program.inputs] = unfolding.starts_from(ensemble.starts, constants[:, 0])
    for row, summed in zip(sums, columns, strict=True):
        row[summed] = 1
    forms = integral_forms(scenario.operator, ensemble.orders[:, unfolding.owners])
    batch = Batch(program, starts, scenario.schedule[0], constants, forms, float(scenario.days))
    control = Control(tolerance, scenario.model.step_budget)
    return run_stoppable(solve_many, batch, Summary(times, sums, peak_of), control)


def shown_by_members(ensemble: Ensemble, times: Floats, tolerance: float) -> Floats:
    """The named series by member and time: NaN for a member that cannot be solved."""
    model = ensemble.scenario.model
    found = np.full((len(ensemble), len(times), len(model.show)), np.nan)
    for k in range(len(ensemble)):
        member = ensemble.member(k)
        solution = solve(member.problem(), tolerance, model.step_budget)
        if solution.status == Status.SOLVED:
            found[k] = Simulation(member, solution).shown_at(times)
    return found


def solution_metrics(ensemble: Ensemble, tolerance: float = BATCH_TOLERANCE) -> Floats:
    """A column for each of SOLUTION_METRICS."""
    scenario, model = ensemble.scenario, ensemble.scenario.model
    columns, end = [model.watched, [-2], [-1]], np.array([float(scenario.days)])
    peaks, last = solve_members(ensemble, end, columns, peak_of=0, tolerance=tolerance)
    return np.column_stack([peaks, last[:, 0]])


def endemic_level(found: Equilibria, model: Model) -> float:
    """The highest stable level, else the highest one, about which the epidemic then cycles."""
    if found.leaves_no_disease:
        return 0.0
    if found.fate not in (Fate.ENDEMIC, Fate.DEPENDS_ON_START, Fate.RESTLESS):
        return np.nan
    return float(model.level((found.attractors or found.points)[-1].state))


def regime(found: Equilibria) -> float:
    """A position in REGIMES."""
    codes = {Fate.ENDEMIC: 1, Fate.DEPENDS_ON_START: 2, Fate.RESTLESS: 3, Fate.GROWS: 3}
    return 0 if found.leaves_no_disease else codes.get(found.fate, np.nan)


def require_metric(scenario: Scenario, metric: str) -> None:
    """Raises SolveError with the reason where a metric has no meaning for this model."""
    if METRICS[metric].source == "equilibria" and depends_on_time(scenario):
        raise SolveError(
            "The rates of this model change with time, so it has no endemic level and no regime; "
            "choose another outcome.",
            "metric",
        )
    if metric == "deaths" and not any(flow.death for flow in scenario.model.flows):
        raise SolveError(
            "No flow of this model counts as deaths; choose another outcome.", "metric"
        )


def batch_notes(study: Study, metric: str) -> list[str]:
    """What of the scenario a batch of this metric leaves aside, and any doubt about it."""
    scenario = study.scenario
    if METRICS[metric].source != "solution":
        notes = ["This is for the parameters before any change."] if scenario.changes else []
        return notes + study.outlook.warnings
    if scenario.method != "auto":
        return ["This uses the default solver, not the chosen scheme."]
    return []


def metric_of(ensemble: Ensemble, metric: str) -> Floats:
    if metric == "r0":
        r0 = thresholds(ensemble).r0
        return np.where(np.isfinite(r0), r0, np.nan)
    if metric == "regime":
        return np.array([regime(found) for found in equilibria_of(ensemble)], dtype=float)
    if metric == "endemic":
        model = ensemble.scenario.model
        return np.array([endemic_level(found, model) for found in equilibria_of(ensemble)])
    # A flat peak's day is far less well determined than its height.
    tolerance = BATCH_TOLERANCE / 100 if metric == "peak_day" else BATCH_TOLERANCE
    return solution_metrics(ensemble, tolerance)[:, SOLUTION_METRICS.index(metric)].copy()


def in_pieces(
    scenario: Scenario,
    numbers: Mapping[str, Floats],
    work: Callable[[Ensemble], Floats],
    progress: Progress,
) -> Floats:
    """Members are built a piece at a time, so only the results grow with their number."""
    count = max(map(len, numbers.values()))
    size = min(LARGEST_PIECE, max(16, count // (12 * progress.threads)))

    def work_from(first: int) -> Floats:
        piece = {key: column[first : first + size] for key, column in numbers.items()}
        return work(Ensemble.of(scenario, piece))

    return np.concatenate(progress.map(work_from, range(0, count, size)))


def measure(
    scenario: Scenario, numbers: Mapping[str, Floats], metric: str, progress: Progress
) -> Floats:
    """The metric for each row of `numbers`: NaN where it cannot be computed."""
    require_metric(scenario, metric)
    return in_pieces(scenario, numbers, lambda part: metric_of(part, metric), progress)


def courses(
    scenario: Scenario, numbers: Mapping[str, Floats], name: str, times: Floats, progress: Progress
) -> Floats:
    """A compartment's curve for each row of `numbers`: NaN where it cannot be solved."""

    def work(part: Ensemble) -> Floats:
        return solve_members(part, times, [scenario.model.members[name]])[1][:, :, 0]

    return in_pieces(scenario, numbers, work, progress)
