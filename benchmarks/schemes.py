"""Our `pece` against pycaputo's, at 3,000 steps. Run as `python -m benchmarks.schemes`."""

import timeit
from functools import partial

import numpy as np
from pycaputo.fode.caputo import PECE

from benchmarks.solver import SCENARIO, TIMES, best_time, pycaputo
from solvers.arrays import Floats
from solvers.schemes.pece import pece


def ours() -> Floats:
    return pece(SCENARIO.problem(), 0.1).at(TIMES)[:, :3]


def main() -> None:
    theirs = partial(pycaputo, SCENARIO, partial(PECE, corrector_iterations=1), False, 3000)
    difference = np.abs(ours() - theirs()).max()
    own, peer = best_time(ours), min(timeit.repeat(theirs, number=1, repeat=3))
    print(f"pece: {1000 * own:.2f} ms; pycaputo: {1000 * peer:.0f} ms; {peer / own:.0f} × faster")
    print(f"largest difference: {difference:.1e}")


if __name__ == "__main__":
    main()
