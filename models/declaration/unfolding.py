"""A model as the solver sees it: each stay is unfolded into parts that empty exponentially.

The compartment keeps its own equation, and the first part is what the others leave of it. Columns
of a solution are the compartments, then the other parts, then any running totals.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.declaration.stays import STAGES, Wait, hazard_in
from models.formula.expression import (
    Expression,
    add,
    balanced_total,
    multiply,
    shared,
    signed_sum,
    subtract,
)
from solvers.arrays import Floats
from solvers.stays import stage_weights, tail_modes


@dataclass(frozen=True)
class Unfolding:
    states: tuple[str, ...]
    owners: list[int]  # the compartment of each state
    constants: tuple[str, ...]  # the model's, then each part's share of entrants, then its speed
    rates: list[Expression]  # of the flows
    equations: list[Expression]  # of the states
    waits: Sequence[Wait]

    def constants_from(self, rows: Floats) -> Floats:
        """From the model's own, which are on the last axis."""
        if not self.waits:
            return rows
        flat, shares, speeds = rows.reshape(-1, rows.shape[-1]), [], []
        for wait in self.waits:
            kind, shape = wait.stay
            if isinstance(shape, str):
                shapes = flat[:, self.constants.index(shape)]
            else:
                shapes = np.full(len(flat), shape)
            if kind == STAGES:
                weights = stage_weights(shapes, wait.parts)
                modes = np.stack([weights, shapes[:, None] * np.ones(wait.parts)], axis=1)
            else:
                distinct, places = np.unique(shapes, return_inverse=True)
                modes = np.array([tail_modes(a, wait.rule) for a in distinct.tolist()])[places]
            shares.append(modes[:, 0, 1:])
            speeds.append(modes[:, 1, 1:])
        return np.ascontiguousarray(np.hstack([flat, *shares, *speeds])).reshape(
            *rows.shape[:-1], -1
        )

    def starts_from(self, starts: Floats, constants: Floats) -> Floats:
        """Those in a compartment have just entered it. `constants` are the unfolded ones."""
        if not self.waits:
            return starts
        parts = len(self.states) - starts.shape[-1]
        first = len(self.constants) - 2 * parts
        unfolded = starts[..., self.owners]
        unfolded[..., starts.shape[-1] :] *= constants[..., first : first + parts]
        return unfolded


def _share(part: str) -> str:
    return f"the share of {part}"


def _speed(part: str) -> str:
    return f"the speed of {part}"


def _parts(wait: Wait, name: str) -> list[str]:
    return [f"part {k} of {name}" for k in range(1, wait.parts)]


def _exit(wait: Wait, name: str) -> Expression:
    """The rate of the flow that ends the stay."""
    parts = _parts(wait, name)
    if wait.stay.kind == STAGES:
        return multiply(multiply(wait.stay.shape, wait.pace), parts[-1] if parts else name)
    excess = [multiply(subtract(_speed(part), 1.0), part) for part in parts]
    return multiply(wait.pace, add(name, balanced_total(excess)))


def _equations(wait: Wait, name: str, inflow: Expression, hazard: Expression) -> list[Expression]:
    parts, equations = _parts(wait, name), []
    earlier = subtract(name, balanced_total(parts))
    for part in parts:
        gain = multiply(_share(part), inflow)
        rate = multiply(_speed(part), wait.pace)
        if wait.stay.kind == STAGES:
            gain, earlier = add(gain, multiply(rate, earlier)), part
        equations.append(subtract(gain, multiply(add(rate, hazard), part)))
    return equations


def unfold(
    names: tuple[str, ...], constants: tuple[str, ...], stoichiometry: Floats,
    written: list[Expression], waits: Sequence[Wait],
) -> Unfolding:  # fmt: skip
    """`written` has the rate of each flow as if no stay had a shape."""
    rates, effects = list(written), stoichiometry.tolist()
    for wait in waits:
        rates[wait.flow] = _exit(wait, names[wait.compartment])
    equations = [signed_sum(row, rates) for row in effects]
    parts, owners = list[str](), list(range(len(names)))
    for wait in waits:
        name, row = names[wait.compartment], effects[wait.compartment]
        inflow = signed_sum([effect > 0 for effect in row], rates)
        others = [rates[k] for k, effect in enumerate(row) if effect < 0 and k != wait.flow]
        equations += _equations(wait, name, shared(inflow), shared(hazard_in(name, others)))
        parts += _parts(wait, name)
        owners += [wait.compartment] * (wait.parts - 1)
    constants = (*constants, *map(_share, parts), *map(_speed, parts))
    return Unfolding((*names, *parts), owners, constants, rates, equations, waits)
