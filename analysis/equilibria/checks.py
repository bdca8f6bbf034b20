"""R0, the equilibria and the run check one another, so that a fault is loud."""

import numpy as np

from analysis.equilibria.equilibrium import Equilibria, Fate
from analysis.equilibria.reproduction import Threshold
from analysis.equilibria.structure import network_of
from analysis.simulation import Simulation
from solvers.arrays import Flags, Floats
from solvers.program import tabulate_values
from solvers.steady.inspection import is_near
from solvers.steady.search import follow_root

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


def _is_listed(state: Floats, found: Equilibria, tallies: Flags, share: float) -> bool:
    return any(is_near(state, point.state, tallies, share) for point in found.points)


def doubt_about_the_long_run(simulation: Simulation, start: Threshold, found: Equilibria) -> str:
    """A run that comes to rest does so at a listed state, and leads Newton's method to no other."""
    scenario, model, system = simulation.scenario, simulation.scenario.model, start.member.systems
    is_plain = not (scenario.changes or simulation.failure or scenario.method != "auto")
    if not is_plain or found.fate in (Fate.CHANGING, Fate.CREEPS, Fate.UNKNOWN):
        return ""
    last, tallies = np.maximum(simulation.values[-1, : len(model.names)], 0), system.tallies[0]
    root = follow_root(network_of(model), system, last)[0]
    is_endemic = any(root[k] > 0 for k in model.infected)
    if is_endemic and not _is_listed(root, found, tallies, 1e-5):
        return UNLISTED_STATE
    if _is_listed(last, found, tallies, 1e-3):
        return ""
    flows = tabulate_values(model.flow_program, np.zeros(1), last[None], system.constants)[0]
    changes = (model.stoichiometry @ flows).tolist()
    turnovers = (np.abs(model.stoichiometry) @ np.abs(flows)).tolist()
    idle = (tallies | (last < 1e-9 * last[~tallies].sum())).tolist()
    rows = zip(changes, turnovers, idle, strict=True)
    if any(abs(change) > 1e-6 * turnover and not is_idle for change, turnover, is_idle in rows):
        return ""
    in_family = found.untouched and found.untouched.zero_eigenvalues
    return "" if in_family and all(idle[k] for k in model.infected) else UNLISTED_REST
