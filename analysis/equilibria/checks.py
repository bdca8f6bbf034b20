"""R0, the equilibria and the run check one another, so that a fault is loud."""

import numpy as np

from analysis.equilibria.equilibrium import Equilibria, Fate
from analysis.equilibria.reproduction import Threshold
from analysis.equilibria.structure import network_of
from analysis.rates import flow_rates
from analysis.simulation import Simulation
from solvers.arrays import Flags, Floats
from solvers.steady.search import Systems, follow_root

FAILED_RESIDUAL = (
    "A state that was found is no equilibrium, or a rate is undefined there; it is left out. "
    "The long run is not known."
)
UNLISTED_REST = (
    "The run comes to rest where no listed equilibrium is, so the list is incomplete "
    "and the long run is not known."
)
UNLISTED_STATE = (
    "There is an equilibrium that the search missed, so the list is incomplete "
    "and the long run is not known."
)


def are_equilibria(
    systems: Systems, states: Floats, rates: Floats, jacobians: Floats, untouched: Flags
) -> Flags:
    """Whether each state has a zero residual, and the conserved totals of its start."""
    sizes = np.maximum(states, 1e-6 * states.max(axis=1, keepdims=True))[:, :, None]
    with np.errstate(all="ignore"):
        balanced = (
            ~(np.abs(rates) > 1e-7 * (np.abs(jacobians) @ sizes)[:, :, 0] + 1e-100)
            | systems.tallies
        )
    sound = np.asarray((balanced & np.isfinite(rates)).all(axis=1))
    sound &= np.isfinite(jacobians).all(axis=(1, 2))
    if systems.laws.any():
        missed = np.abs(systems.laws @ (states - systems.starts)[:, :, None])
        kept = missed <= 1e-7 * np.abs(systems.laws) @ (states + systems.starts)[:, :, None]
        # Making the recovered susceptible again keeps the head counts, but no ratio between them.
        is_head_count = (np.abs(systems.laws * (systems.laws - 1)) < 1e-9).all(axis=2)
        sound &= (kept[:, :, 0] | (untouched[:, None] & ~is_head_count)).all(axis=1)
    return sound


def doubt_about_r0(start: Threshold, found: Equilibria) -> str:
    """R0 above 1 goes with an unstable disease-free state."""
    point = found.untouched
    if start.r0 is None or point is None or not start.member.at_rest[0] or abs(start.r0 - 1) < 1e-6:
        return ""
    if point.stable == (start.r0 < 1):
        return ""
    side, verdict = ("above", "stable") if point.stable else ("below", "unstable")
    return (
        f"R₀ is {side} 1, yet the disease-free state is {verdict}, so it is not known whether a "
        "first case spreads."
    )


def _is_listed(state: Floats, found: Equilibria, core: Flags, share: float) -> bool:
    margins = 10 * share * state + share * state[core].sum()
    return any((np.abs(point.state - state) <= margins)[core].all() for point in found.points)


def doubt_about_the_long_run(simulation: Simulation, start: Threshold, found: Equilibria) -> str:
    """A run that comes to rest does so at a listed state, and leads Newton's method to no other."""
    scenario, model, system = simulation.scenario, simulation.scenario.model, start.member.systems
    is_plain = not (scenario.changes or simulation.failure or scenario.method != "auto")
    if not is_plain or found.fate in (Fate.CHANGING, Fate.CREEPS, Fate.UNKNOWN):
        return ""
    last, core = simulation.values[-1, : len(model.names)].clip(0), ~system.tallies[0]
    root = follow_root(network_of(model), system, last)[0]
    if root[model.infected].sum() > 0 and not _is_listed(root, found, core, 1e-5):
        return UNLISTED_STATE
    if _is_listed(last, found, core, 1e-3):
        return ""
    flows = flow_rates(scenario, np.zeros(1), last[None])[0][0]
    gone = last < 1e-9 * last[core].sum()
    moving = np.abs(model.stoichiometry @ flows) > 1e-6 * np.abs(model.stoichiometry) @ np.abs(
        flows
    )
    if (moving & core & ~gone).any():
        return ""
    in_family = found.untouched and found.untouched.zero_eigenvalues
    return "" if in_family and (gone | ~core)[model.infected].all() else UNLISTED_REST
