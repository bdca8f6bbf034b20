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


def changed_compartments(before: Simulation, after: Simulation) -> list[str]:
    """Of two complete runs over one horizon."""
    changed = [
        name
        for name in after.scenario.model.whole.names
        if np.abs((now := after.series(name)) - before.series(name)).max()
        > NOISE * np.abs(now).max()
    ]
    watch = after.scenario.model.watch
    if watch not in changed and abs(after.peak[1] - before.peak[1]) > NOISE * after.peak[1]:
        changed.append(watch)  # in a wave that is over between two output times
    return changed


def touched_flows(before: Scenario, run: Simulation) -> dict[bool, list[Flow]]:
    """The flows that the run's parameters make faster (True) or slower, in its own states."""
    scenario, model = run.scenario, run.scenario.model
    times, rates = run.times[::STRIDE].copy(), tuple(model.written_rates)
    earlier = replace(scenario, values=before.values, changes=before.changes)
    gains = along(scenario, run.solution, rates, times) - along(earlier, run.solution, rates, times)
    faster, slower = gains.max(axis=0) > 0, gains.min(axis=0) < 0
    by_flow = (one.reshape(len(model.whole.flows), -1).any(axis=1) for one in (faster, slower))
    rows = list(zip(model.whole.flows, *by_flow, strict=True))
    return {
        True: [flow for flow, up, down in rows if up and not down],
        False: [flow for flow, up, down in rows if down and not up],
    }
