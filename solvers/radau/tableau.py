"""Five-stage Radau IIA, in the eigenbasis of its matrix A = T Λ T⁻¹.

A has one real eigenvalue and two conjugate pairs, so three complex numbers stand for the five
stage values of a quantity. T is scaled so that a constant c is (c, c, c) in that basis.
"""

import numpy as np
from numpy.polynomial import legendre

STAGES = 5
BLOCKS = 3

_roots = np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real)
ABSCISSAE = np.append((_roots[:-1] + 1) / 2, 1.0)

_powers = np.vander(ABSCISSAE, STAGES, increasing=True)
_matrix = (_powers * ABSCISSAE[:, None] / np.arange(1, STAGES + 1)) @ np.linalg.inv(_powers)
_values, _vectors = np.linalg.eig(_matrix)
_vectors = _vectors * np.linalg.solve(_vectors, np.ones(STAGES))
_kept = np.argsort(_values.imag)[-BLOCKS:]  # the real one first

EIGENVALUES = np.ascontiguousarray(_values[_kept])
TO_BLOCKS = np.ascontiguousarray(np.linalg.inv(_vectors)[_kept])
# The real part of this product gives the stages: each pair counts twice.
TO_STAGES = np.ascontiguousarray(_vectors[:, _kept] * [1, 2, 2])
# Likewise, the stages' polynomial extended back to the start of the step.
TO_START = np.linalg.inv(_powers)[0] @ TO_STAGES

# Dense output passes through the start of a step and its stages.
KNOTS = np.append(0.0, ABSCISSAE)
KNOT_WEIGHTS = 1 / np.prod(KNOTS[:, None] - KNOTS + np.eye(STAGES + 1), axis=1)
KNOT_SPREAD = 2e-4  # scales the first omitted term to the error between the knots
