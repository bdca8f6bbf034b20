"""LU factorisation for the tiny systems of a Newton step, where a LAPACK call costs more."""

from typing import Any

from numpy.typing import NDArray

from solvers.arrays import Integers
from solvers.jit import compiled_leaf

# The diagonal does not depend on units, so it is the pivot unless it is small. A larger entry from
# the row of a far larger component would bury a tiny one in rounding.
SAFE_DIAGONAL = 0.1


@compiled_leaf
def scaled(z: complex, x: float) -> complex:
    """z x. numba would first make x complex, which doubles the work."""
    return complex(z.real * x, z.imag * x)


@compiled_leaf
def factorise(matrix: NDArray[Any], pivots: Integers) -> float:
    """Factorise in place, leaving reciprocals on the diagonal.

    Returns 0 for a singular matrix, and otherwise the sign of a real matrix's determinant.
    """
    size = pivots.size
    sign = 1.0
    for k in range(size):
        best, largest = k, 0.0
        for i in range(k, size):
            magnitude = abs(matrix[i, k].real) + abs(matrix[i, k].imag)
            if magnitude > largest:
                best, largest = i, magnitude
            if i == k and magnitude >= SAFE_DIAGONAL:
                break
        if not largest > 0:
            return 0.0
        pivots[k] = best
        if best != k:
            sign = -sign
            for j in range(size):
                matrix[k, j], matrix[best, j] = matrix[best, j], matrix[k, j]
        if matrix[k, k].real < 0:
            sign = -sign
        matrix[k, k] = 1 / matrix[k, k]
        for i in range(k + 1, size):
            if matrix[i, k] == 0:
                continue
            matrix[i, k] *= matrix[k, k]
            for j in range(k + 1, size):
                matrix[i, j] -= matrix[i, k] * matrix[k, j]
    return sign


@compiled_leaf
def substitute(matrix: NDArray[Any], pivots: Integers, vector: NDArray[Any]) -> None:
    """Solve with a factorised matrix, in place, over the leading entries of `vector`."""
    size = pivots.size
    for i in range(size):
        vector[i], vector[pivots[i]] = vector[pivots[i]], vector[i]
        for j in range(i):
            vector[i] -= matrix[i, j] * vector[j]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            vector[i] -= matrix[i, j] * vector[j]
        vector[i] *= matrix[i, i]
