"""How one scenario of a model differs from another, in its settings and in what they touch."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.lagged import along
from analysis.simulation import Simulation
from models.declaration.elements import Flow
from models.declaration.model import Model
from models.scenario.scenario import Change, Scenario
from models.scenario.spans import quantities

NOISE = 1e-5  # of a curve's height; ten times the solver's promise
STRIDE = 20  # of the output times


class Move(NamedTuple):
    """All but the horizon."""

    numbers: list[str]  # link keys
    removed: list[Change]
    added: list[Change]
    others: list[str]  # of "operator", "method" and "model"

    @property
    def size(self) -> int:
        return len(self.numbers) + max(len(self.removed), len(self.added)) + len(self.others)


def _without(changes: tuple[Change, ...], others: tuple[Change, ...]) -> list[Change]:
    rest = list(changes)
    for change in others:
        if change in rest:
            rest.remove(change)
    return rest


def _said_once(keys: list[str], model: Model) -> list[str]:
    """A key without a group stands for its groups' if they all moved, and else gives way."""
    names, dropped = model.groups.names if model.groups else (), set[str]()
    for key in keys:
        own = {f"{key}.{name}" for name in names}
        if own <= set(keys):
            dropped |= own
        elif key.startswith(("init.", "order.")) and own & set(keys):
            dropped.add(key)
    return [key for key in keys if key not in dropped]


def move_between(before: Scenario, after: Scenario) -> Move:
    """Their models may differ in a choice, but in nothing else."""
    differs = {
        "operator": before.operator != after.operator,
        "model": before.model != after.model,
        "method": (before.method, before.step, before.iterations)
        != (after.method, after.step, after.iterations),
    }
    moved = [key for key in quantities(after.model) if before.get(key) != after.get(key)]
    own = [key for key in moved if not (before.follows(key) and after.follows(key))]
    return Move(
        _said_once(own, after.model) if after.model.groups else own,
        _without(before.changes, after.changes),
        _without(after.changes, before.changes),
        [name for name, does in differs.items() if does],
    )


def has_changed(before: Simulation, after: Simulation, name: str) -> bool:
    """In two complete runs over one horizon."""
    # A wave can be over between two output times.
    if name == after.scenario.model.watch:
        height = after.peak[1]
        if abs(height - before.peak[1]) > NOISE * height:
            return True
    now = after.series(name)
    return bool(np.abs(now - before.series(name)).max() > NOISE * np.abs(now).max())


def touched_flows(before: Scenario, run: Simulation) -> dict[bool, list[Flow]]:
    """The flows that the run's parameters make faster (True) or slower, in its own states."""
    scenario, model = run.scenario, run.scenario.model
    times, values = run.times[::STRIDE].copy(), run.values[::STRIDE].copy()
    earlier = before  # which lends its parameters, and nothing else that a rate can read
    if before.model is not model or model.uses_order or model.has_lags:
        earlier = replace(scenario, values=before.values, changes=before.changes)
    now, then = (
        along(one, run.solution, tuple(model.written_rates), times, values)
        for one in (scenario, earlier)
    )
    gains = (now - then).T.reshape(len(model.whole.flows), -1)  # a flow's copies side by side
    rows = list(
        zip(model.whole.flows, gains.min(axis=1).tolist(), gains.max(axis=1).tolist(), strict=True)
    )
    return {
        True: [flow for flow, least, most in rows if most > 0 and least >= 0],
        False: [flow for flow, least, most in rows if least < 0 and most <= 0],
    }
