"""Generated models against SciPy, and against themselves rewritten. MODEL_SEEDS=A:B picks more."""

import os
import random

import numpy as np
import pytest

from analysis.study import Study
from tests.analysis.equilibria.generated import (
    DAYS,
    Account,
    generate,
    reordered,
    rescaled,
    restarted,
    split,
)

SEEDS = range(*map(int, os.environ.get("MODEL_SEEDS", "0:60").split(":")))
TIMES = np.linspace(0, DAYS, 7)[1:].tolist()


def is_among(state, states, core):
    return any(np.allclose(state[core], other[core], rtol=1e-6, atol=0) for other in states)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_generated_model_agrees_with_scipy(seed):
    draw = random.Random(seed)
    recipe = generate(draw)
    scenario, account = recipe.scenario(), Account(recipe)
    study = Study(scenario)
    simulation, outlook = study.simulation, study.outlook
    assert (simulation.failure, outlook.warnings) == ("", [])

    size = len(account.names)
    missed = simulation.solution.at(np.array(TIMES))[:, :size] - account.curves(TIMES)
    assert np.all(np.abs(missed) <= 1e-6 * simulation.values[:, :size].max(axis=0))
    assert outlook.start.r0 == pytest.approx(account.r0(), rel=1e-6)
    if recipe.stops:
        assert outlook.equilibria.points == ()
        return

    listed = [np.nan_to_num(point.state) for point in outlook.equilibria.points]
    for point, state in zip(outlook.equilibria.points, listed, strict=True):
        assert account.is_equilibrium(state)
        groups_are_alive = state[account.mask(["Sa", "Sb"])].all()
        growth = account.eigenvalues(state).real.max()
        if abs(growth) > 1e-9 and groups_are_alive:  # S I / N has no slope in an empty group
            assert point.stable == (growth < 0)
    for state in (account.disease_free, *account.equilibria(draw, tries=6)):
        assert is_among(state, listed, account.core)


@pytest.mark.parametrize("seed", SEEDS)
def test_rewriting_a_model_changes_nothing(seed):
    draw = random.Random(seed)
    recipe = generate(draw)
    names, usual = list(recipe.starts), Study(recipe.scenario()).outlook
    core = np.array([name not in recipe.tallies for name in names])
    for other, factor in (
        (reordered(recipe, draw), 1),
        (split(recipe, draw), 1),
        (rescaled(recipe, 1e-3), 1e-3),
        (restarted(recipe, draw), 1),
    ):
        outlook, columns = (
            Study(other.scenario()).outlook,
            [list(other.starts).index(n) for n in names],
        )
        assert outlook.start.r0 == pytest.approx(usual.start.r0, rel=1e-8)
        assert outlook.equilibria.fate == usual.equilibria.fate
        states = [point.state[columns] / factor for point in outlook.equilibria.points]
        assert len(states) == len(usual.equilibria.points)
        assert all(is_among(point.state, states, core) for point in usual.equilibria.points)
