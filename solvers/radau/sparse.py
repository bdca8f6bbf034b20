"""The linear systems of a step, 1 − J · gain, for a sparse program.

The three blocks have one pattern, so each operation of the elimination serves them all.
"""

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.elimination import INVERT, KEEP, Sums
from solvers.jit import compiled_leaf, compiled_sums
from solvers.linear import scaled
from solvers.program import NOW, Program, Sparse
from solvers.radau.lags import SHORT
from solvers.radau.tableau import BLOCKS


@compiled_sums
def gather_slopes(
    program: Program, registers: Floats, y: Floats, f: Floats, h: float, slopes: Floats
) -> None:
    """From the registers, without what `linearise_active` leaves out, and with short lags."""
    listed = program.sparse.slopes
    for k in range(slopes.size):
        column, slope, lag = listed[k, 1], registers[listed[k, 2]], listed[k, 4]
        is_resting = column < y.size and y[column] == 0 and f[column] == 0
        is_late = lag != NOW and not registers[program.lags[lag, 1]] < SHORT * h
        slopes[k] = 0.0 if is_resting or is_late or not np.isfinite(slope) else slope


@compiled_sums
def build_systems(
    sparse: Sparse, slopes: Floats, gain: Complexes, drift: Complexes, entries: Complexes,
    vector: Complexes,
) -> None:  # fmt: skip
    """Write the matrices, and add J · drift to the vector."""
    size = np.uint64(gain.shape[1])
    for k in range(entries.shape[0]):
        for block in range(BLOCKS):
            entries[k, block] = 1.0 if k < vector.shape[0] else 0.0
    for k in range(slopes.size):
        row, column = np.uint64(sparse.slopes[k, 0]), np.uint64(sparse.slopes[k, 1])
        entry, slope = np.uint64(sparse.slopes[k, 3]), slopes[k]
        for block in range(BLOCKS):
            if column < size:
                entries[entry, block] -= scaled(gain[block, column], slope)
                vector[row, block] += scaled(drift[block, column], slope)
            else:
                entries[entry, block] -= slope


@compiled_leaf
def _inverse(z: complex) -> complex:
    return scaled(z.conjugate(), 1 / (z.real * z.real + z.imag * z.imag))


@compiled_sums
def run_sums(sums: Sums, entries: Complexes, values: Complexes) -> None:
    """A pivot of 0 leaves what is not finite, so that the step fails. The first block is real."""
    first = np.uint64(0)
    for k in range(sums.targets.shape[0]):
        target, end = np.uint64(sums.targets[k, 0]), np.uint64(sums.targets[k, 1])
        x, y, z = values[target, 0].real, values[target, 1], values[target, 2]
        for product in range(first, end):
            a, b = np.uint64(sums.products[product, 0]), np.uint64(sums.products[product, 1])
            x -= entries[a, 0].real * values[b, 0].real
            y -= entries[a, 1] * values[b, 1]
            z -= entries[a, 2] * values[b, 2]
        first, finish = end, sums.targets[k, 2]
        if finish == INVERT:
            x, y, z = 1 / x, _inverse(y), _inverse(z)
        elif finish != KEEP:
            a = np.uint64(finish)
            x, y, z = x * entries[a, 0].real, y * entries[a, 1], z * entries[a, 2]
        values[target, 0], values[target, 1], values[target, 2] = x, y, z


@compiled_sums
def solve_systems(sums: Sums, entries: Complexes, vector: Complexes, residual: Complexes) -> None:
    """For the residual, in place, plus the vector, which is left at 0."""
    for i in range(residual.shape[1]):
        for block in range(BLOCKS):
            vector[i, block] += residual[block, i]
    run_sums(sums, entries, vector)
    for i in range(vector.shape[0]):
        for block in range(BLOCKS):
            if i < residual.shape[1]:
                residual[block, i] = vector[i, block]
            vector[i, block] = 0
