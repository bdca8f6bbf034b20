"""The linear systems of a step, 1 − J · gain, for a sparse program.

The three blocks have one pattern, so each operation of the elimination serves them all.
"""

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.elimination import INVERT, SCALE, Elimination
from solvers.jit import compiled_sums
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
    sparse: Sparse, slopes: Floats, gain: Complexes, drift: Complexes, f: Floats,
    entries: Complexes, vector: Complexes,
) -> None:  # fmt: skip
    """Write the matrices, and the right-hand sides of the linearised step."""
    entries[:] = 0
    for i in range(vector.shape[0]):
        for block in range(BLOCKS):
            entries[i, block], vector[i, block] = 1, f[i] if i < f.size else 0.0
    for k in range(slopes.size):
        row, column, entry = sparse.slopes[k, 0], sparse.slopes[k, 1], sparse.slopes[k, 3]
        for block in range(BLOCKS):
            if column < f.size:
                entries[entry, block] -= slopes[k] * gain[block, column]
                vector[row, block] += slopes[k] * drift[block, column]
            else:
                entries[entry, block] -= slopes[k]


@compiled_sums
def factorise_systems(elimination: Elimination, entries: Complexes) -> None:
    """A pivot of 0 leaves what is not finite, so that the step fails. The first block is real."""
    operations = elimination.factorising
    for k in range(operations.shape[0]):
        a, kind, c = np.uint64(operations[k, 0]), operations[k, 1], np.uint64(operations[k, 2])
        if kind >= 0:
            b = np.uint64(kind)
            entries[a, 0] = entries[a, 0].real - entries[b, 0].real * entries[c, 0].real
            entries[a, 1] -= entries[b, 1] * entries[c, 1]
            entries[a, 2] -= entries[b, 2] * entries[c, 2]
        elif kind == INVERT:
            for block in range(BLOCKS):
                z = entries[a, block]
                scale = 1 / (z.real * z.real + z.imag * z.imag)
                entries[a, block] = complex(z.real * scale, -z.imag * scale)
        else:
            for block in range(BLOCKS):
                entries[a, block] *= entries[c, block]


@compiled_sums
def solve_systems(
    elimination: Elimination, entries: Complexes, vector: Complexes, solution: Complexes
) -> None:
    """`vector` goes by unknown and block, and is left at 0. `solution` goes the other way."""
    operations = elimination.solving
    for k in range(operations.shape[0]):
        a, b, kind = np.uint64(operations[k, 0]), np.uint64(operations[k, 1]), operations[k, 2]
        if kind != SCALE:
            c = np.uint64(kind)
            vector[a, 0] = vector[a, 0].real - entries[b, 0].real * vector[c, 0].real
            vector[a, 1] -= entries[b, 1] * vector[c, 1]
            vector[a, 2] -= entries[b, 2] * vector[c, 2]
        else:
            for block in range(BLOCKS):
                vector[a, block] *= entries[b, block]
    for i in range(solution.shape[1]):
        for block in range(BLOCKS):
            solution[block, i] = vector[i, block]
    vector[:] = 0
