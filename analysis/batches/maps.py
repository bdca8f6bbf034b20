"""An outcome over a grid of two numbers, and the contours of such a grid."""

from typing import NamedTuple

import numpy as np
from contourpy import LineType, contour_generator

from analysis.batches.metrics import measure
from analysis.progress import Progress
from models.errors import InputError
from models.scenario.scenario import Scenario
from models.scenario.spans import Span
from solvers.arrays import Floats


class Map(NamedTuple):
    x: Floats
    y: Floats
    z: Floats  # by y, then x; NaN where it cannot be computed

    @property
    def failed(self) -> int:
        return int(np.isnan(self.z).sum())


def compute_map(
    scenario: Scenario, x: Span, y: Span, shape: tuple[int, int], metric: str, progress: Progress
) -> Map:
    """`shape` is the number of values of x, then of y."""
    if x.key == y.key:
        raise InputError(f"A map needs two different parameters, but both are {x.key}.", "y")
    across, up = x.grid(shape[0]), y.grid(shape[1])
    numbers = {x.key: np.tile(across, len(up)), y.key: np.repeat(up, len(across))}
    return Map(across, up, measure(scenario, numbers, metric, progress).reshape(len(up), -1))


def contour(grid: Map, level: float) -> Floats:
    """The points of the lines on which z has this level, with NaN between the lines."""
    generator = contour_generator(*grid, line_type=LineType.ChunkCombinedNan)
    ((found,),) = generator.lines(level)  # type: ignore[misc]
    return np.empty((0, 2)) if found is None else np.asarray(found)
