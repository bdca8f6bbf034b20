"""Draws a scenario's random outbreaks, and keeps of each only what is asked about it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.chance.experiment import experiment_of
from analysis.chance.obstacles import explained, require_chance
from analysis.progress import Progress
from models.errors import SolveError
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.chance.network import LANES
from solvers.chance.quantiles import Quantiles
from solvers.chance.runs import Fault, run_many

INTERVALS = 200
SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)  # of the quantiles
EXAMPLES = 20  # runs whose whole course is returned
# The first runs are kept whole, for the quantiles: as many as have this many values, within limits.
KEPT_VALUES, FEWEST_KEPT, MOST_KEPT = 4_000_000, 200, 1000
PIECES, LARGEST_PIECE = 24, 160  # which are shared among the threads
LARGEST_SEED = 2**32 - 1


class Draw(NamedTuple):
    runs: int = 200
    seed: int = 1
    may_leap: bool = True


@dataclass(frozen=True)
class Outbreaks:
    """Runs are on the last axis."""

    times: Floats
    quantiles: dict[str, Floats]  # by share and time, for each name that was asked for
    examples: dict[str, Floats]  # by time
    final: Floats  # by compartment
    infections: Floats  # new ones, up to the horizon
    peak: Floats  # of the watched compartment
    peak_time: Floats
    is_exact: bool  # no run has leapt


def _in_pieces(
    work: Callable[[slice], None], first: int, last: int, grain: int, progress: Progress | None
) -> None:
    """Whatever the threads, the pieces are the same, and the earliest one's failure is raised."""
    size = grain * max(1, min(LARGEST_PIECE, (last - first) // PIECES) // grain)
    pieces = [slice(k, min(k + size, last)) for k in range(first, last, size)]
    failed = [last]

    def unless_too_late(piece: slice) -> None:
        try:
            if piece.start < min(failed):
                work(piece)
        except SolveError:
            failed.append(piece.start)
            raise

    if progress:
        progress.map(unless_too_late, pieces)
    else:
        for piece in pieces:
            work(piece)


def draw_outbreaks(
    scenario: Scenario, draw: Draw, names: Sequence[str] = (), progress: Progress | None = None
) -> Outbreaks:
    """With the courses of these `members`. Without `progress`, all is done in this thread."""
    require_chance(scenario)
    model, times = scenario.model, np.linspace(0, scenario.days, INTERVALS + 1)
    experiment = experiment_of(scenario, names, times, draw.may_leap)
    room = KEPT_VALUES // (times.size * max(1, len(names)))
    kept = min(draw.runs, MOST_KEPT, max(FEWEST_KEPT, room))
    paths, final = np.empty((len(names), times.size, kept)), np.empty((len(model.names), draw.runs))
    infections, peak, peak_time = np.empty((3, draw.runs))
    infecting, leapt = model.counted("infection"), set[bool]()

    def run(piece: slice) -> Floats:
        found = run_many(experiment, draw.seed, piece.start, piece.stop - piece.start)
        if isinstance(found, Fault):
            raise explained(found, model)
        final[:, piece], infections[piece] = found.final, found.fired[infecting].sum(axis=0)
        peak[piece], peak_time[piece] = found.peak, found.peak_time
        leapt.add(found.has_leapt)
        return found.paths

    def keep(piece: slice) -> None:
        paths[..., piece] = run(piece)

    share, grain = kept / draw.runs, LANES if experiment.is_plain else 1
    _in_pieces(keep, 0, kept, grain, progress and progress.part(0, share))
    examples, quantiles = paths[..., :EXAMPLES].copy(), Quantiles(paths)
    rest = progress and progress.part(share, 1)
    _in_pieces(lambda piece: quantiles.add(run(piece)), kept, draw.runs, grain, rest)
    return Outbreaks(
        times,
        dict(zip(names, quantiles.at(SHARES).swapaxes(0, 1), strict=True)),
        dict(zip(names, examples, strict=True)),
        final, infections, peak, peak_time, True not in leapt,
    )  # fmt: skip
