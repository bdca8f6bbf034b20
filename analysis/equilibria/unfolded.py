"""An equilibrium with its stays unfolded. Their shapes do not move it, but can unsettle it."""

import numpy as np

from analysis.rates import with_a_trace_of_infection
from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.formula.assembler import assemble
from models.formula.expression import with_lags
from solvers.arrays import Floats
from solvers.program import Program, tabulate
from solvers.steady.search import Systems


@model_cache(32)
def _without_lags(model: Model) -> Program:
    if not model.has_lags:
        return model.program
    unfolding = model.unfolding
    equations = [with_lags(one, model.names, lambda name, _: name) for one in unfolding.equations]
    return assemble(equations, unfolding.states, unfolding.constants, is_sparse=True)


def unfolded_at_rest(
    model: Model, systems: Systems, states: Floats, jacobians: Floats
) -> tuple[Systems, Floats, Floats]:
    """The same three, with the parts of the stays. Each has a row for each state."""
    if not model.waits or not len(states):
        return systems, states, jacobians
    size, whole = states.shape[1], len(model.unfolding.states)
    constants, more = model.unfolding.constants_from(systems.constants), (0, whole - size)
    unfolded = np.pad(states, ((0, 0), more))

    def linearised() -> tuple[Floats, Floats]:
        traced = with_a_trace_of_infection(model, unfolded)
        rates, slopes = tabulate(_without_lags(model), np.zeros(len(states)), traced, constants)
        return np.nan_to_num(rates[:, :whole]), np.nan_to_num(slopes[:, :whole]).clip(-1e100, 1e100)

    # The parts' equations are linear in the parts. A slight leak covers those that never empty.
    rates, slopes = linearised()
    among_parts = slopes[:, size:, size:] - 1e-100 * np.eye(whole - size)
    unfolded[:, size:] = -np.linalg.solve(among_parts, rates[:, size:, None])[:, :, 0]
    tallies, laws = (
        np.pad(systems.tallies, ((0, 0), more)),
        np.pad(systems.laws, ((0, 0), more, more)),
    )
    # What is left out of the verdict takes its parts with it.
    tallies[:, size:] = systems.tallies[:, model.unfolding.owners[size:]]
    widened = systems._replace(constants=constants, tallies=tallies, laws=laws)
    return widened, unfolded, linearised()[1]
