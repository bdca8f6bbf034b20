"""The sentence that says what the last move did, and why."""

import math

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.equilibria.reproduction import thresholds
from analysis.planning.moves import NOISE, Move, has_changed, move_between, touched_flows
from analysis.simulation import Simulation
from analysis.study import Study
from components.page.state import Page
from components.parts.intervention_words import name_of, period_of, strength_of
from components.parts.series import ALL
from components.shell.slider_words import WORDINGS
from components.widgets.base import Child
from components.widgets.displays import Html
from components.widgets.inputs import Button
from components.widgets.numbers import number, told_apart
from models.declaration.controls import is_main_control
from models.declaration.elements import Flow, Parameter
from models.declaration.units import at, counts_people
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Change, Scenario
from models.scenario.spans import quantities

INVITATION = "Drag a slider or add an intervention, and this line says what it did and why."
_OTHER_SUBJECTS = {
    "operator": "This kind of memory",
    "method": "This numerical method",
    "model": "This form of the model",
}


def _subject(move: Move, before: Scenario, after: Scenario) -> str:
    model = after.model
    if move.size > 1:
        return "These settings"
    if move.others:
        return _OTHER_SUBJECTS[move.others[0]]
    if move.numbers:
        (key,) = move.numbers
        quantity, is_up = quantities(model)[key], after.get(key) > before.get(key)
        if is_main_control(quantity):
            wording = WORDINGS[quantity.key]
            return f"{wording.raised if is_up else wording.lowered} ({quantity.symbol})"
        return f"{'Raising' if is_up else 'Lowering'} {quantity.symbol}"
    (change,) = move.added or move.removed
    name = name_of(change, model)
    if not move.added or not move.removed:
        return f"{'Adding' if move.added else 'Removing'} “{name}” ({period_of(change, model)})"
    if (change.start, change.end) != (move.removed[0].start, move.removed[0].end):
        return f"Moving “{name}” to {period_of(change, model).removeprefix('from ')}"
    if change.values:
        return f"Editing “{name}”"
    return f"Setting “{name}” to {strength_of(change, model)}"


def _quantity_moved(move: Move, scenario: Scenario) -> Parameter | None:
    if move.size > 1 or move.others:
        return None
    if move.numbers:
        return quantities(scenario.model)[move.numbers[0]]
    return scenario.model.parameter((move.added or move.removed)[0].key)


def _peak_words(before: Simulation, after: Simulation, name: str) -> str:
    """As in "lowered the peak from 20 to 12 and put it 8 days later"."""
    (old_day, old), (day, height) = before.peak_of(name), after.peak_of(name)
    is_watched = name == after.scenario.model.watch
    peak = "the peak" if is_watched else f"the peak of {name}"
    is_open = max(day, old_day) >= after.solution.end * (1 - 1e-9)
    if is_open:
        peak = (
            f"the highest {name} up to {after.scenario.model.period} {number(after.solution.end)}"
        )
    texts = told_apart(old, height)
    if not is_open and abs(day - old_day) >= min(1.5, after.solution.end / 100):
        period = after.scenario.model.period
        days = told_apart(old_day, day, 2)
        texts = f"{texts[0]} ({period} {days[0]})", f"{texts[1]} ({period} {days[1]})"
    if abs(height - old) <= NOISE * old:
        return f"left {peak} at {number(height)}, but changed the curve elsewhere"
    return f"{'raised' if height > old else 'lowered'} {peak} from {texts[0]} to {texts[1]}"


def _flow_name(flow: Flow) -> str:
    if flow.infection:
        return "infection"
    if flow.label and flow.label[1:].islower():
        return flow.label.lower()
    ends = (f"{word} {end}" for word, end in (("from", flow.source), ("to", flow.target)) if end)
    return f"the flow {' '.join(ends)}"


def _mechanism(touched: dict[bool, list[Flow]]) -> str:
    clauses = []
    for is_faster, flows in touched.items():
        if names := list(dict.fromkeys(map(_flow_name, flows))):
            listed = " and ".join(names) if len(names) <= 2 else f"{len(flows)} flows"
            clauses.append(f"{'speeds up' if is_faster else 'slows'} {listed}")
    return f"It {', and '.join(clauses)}." if clauses else ""


def _r0_while_in_force(scenario: Scenario, change: Change) -> str:
    """Other interventions may begin or end meanwhile."""
    breaks, model = scenario.schedule[0], scenario.model
    during = (change.start <= breaks) & (breaks < min(change.end, scenario.days))
    if not during.any():
        return f"It now starts after {model.period} {number(scenario.days)}, the last one shown."
    ratios = thresholds(Ensemble.of_periods(scenario)[during]).r0
    if not np.isfinite(ratios).all():
        return ""
    ends = dict.fromkeys(number(float(end), 3) for end in (ratios.min(), ratios.max()))
    return f"With it in force, R₀ is {' to '.join(ends)}."


def _r0_words(page: Page, earlier: Study, move: Move) -> str:
    scenario, old, new = page.scenario, earlier.threshold, page.study.threshold
    if move.size == 1 and move.added:
        return _r0_while_in_force(scenario, move.added[0])
    if old.r0 is None or new.r0 is None or not (move.numbers or "model" in move.others):
        return ""
    is_settled = bool(new.member.at_rest[0])
    if is_settled != old.member.at_rest[0]:  # so the two cannot be compared
        where = (
            "the population once it has settled" if is_settled else "the population at the start"
        )
        return f"R₀ is now that of {where}: {number(new.r0)}."
    if not math.isclose(old.r0, new.r0, rel_tol=1e-8):
        words = "R₀ {} from {} to {}".format(
            "rose" if new.r0 > old.r0 else "fell", *told_apart(old.r0, new.r0)
        )
        size = sum(new.state.tolist())
        if (
            is_settled
            and counts_people(scenario.model)
            and not math.isclose(size, sum(old.state.tolist()), rel_tol=1e-6)
        ):
            return f"{words}, for a population that settles at {number(size, 3)}."
        return f"{words}."
    if quantity := _quantity_moved(move, scenario):
        return f"R₀ stays at {number(new.r0)}: {quantity.symbol} does not enter it here."
    return f"R₀ stays at {number(new.r0)}."


def _why_nothing(move: Move, run: Simulation) -> str:
    scenario, model = run.scenario, run.scenario.model
    quantity, changes = _quantity_moved(move, scenario), (*move.removed, *move.added)
    if move.size == 1 and move.others == ["operator"] and not scenario.has_memory:
        return "without memory (α = 1) all kinds are the same"
    if model.infected and not run.values[:, model.infected].any():
        return "nobody is ever infected"
    if quantity is None or quantity.key not in model.keys or move.numbers == ["alpha"]:
        return ""
    if changes and min(change.start for change in changes) >= scenario.days:
        return f"it starts after {model.period} {number(scenario.days)}, the last one shown"
    if quantity.key not in model.used_names:
        return f"no rate uses {quantity.symbol}"
    highest = dict(zip(model.keys, scenario.schedule[1].max(axis=0).tolist(), strict=True))
    if highest.get(quantity.needs) == 0:
        return (
            f"{quantity.symbol} acts only while {model.parameter(quantity.needs).symbol} is above 0"
        )
    if changes and not changes[-1].sets and changes[-1].amount == 1:
        return "a factor of 1 leaves things as they are, so drag its strength"
    if changes and highest[quantity.key] == 0:
        return f"{quantity.symbol} is 0, and so is any multiple of it"
    return ""


def _changed(before: Simulation, after: Simulation) -> list[str]:
    """The watched compartment, or else the others whose curves have changed."""
    model = after.scenario.model
    if has_changed(before, after, model.watch):
        return [model.watch]
    return [name for name in model.whole.names if has_changed(before, after, name)]


def _account(page: Page, earlier: Study, move: Move, series_key: str) -> list[Child]:
    scenario, watch = page.scenario, page.scenario.model.watch
    subject = _subject(move, earlier.scenario, scenario)
    before, after = earlier.simulation_if_any, page.study.simulation_if_any
    stopped_before = before is None or before.failure
    if after is None or after.failure:
        if stopped_before:
            return ["The solution stops early either way. The note under the chart says why."]
        return [f"{subject} stopped the solution early. The note under the chart says why."]
    if before is None or stopped_before:
        return [f"{subject} let the solution reach its end."]
    changed, r0 = _changed(before, after), _r0_words(page, earlier, move)
    if not changed:
        if reason := _why_nothing(move, after):
            return [f"{subject} did nothing here: {reason}."]
        return [f"{subject} changed no curve enough to see. {r0}"]
    touched = touched_flows(earlier.scenario, after)
    # What moving, weakening or removing a change does is not what the change itself does.
    why = _mechanism(touched) if move.size == 1 and not move.removed else ""
    if move.size == 1 and move.numbers == ["alpha"]:
        why = "Memory lets the whole past weigh on the pace of change."
    if (moved := _quantity_moved(move, scenario)) and moved.key in scenario.model.shape_keys:
        why = "It changes how much the stays differ in length."
    if move.size == 1 and move.added and after.peak[0] > move.added[0].end and watch in changed:
        why = (
            f"{why[:-1]}, but the peak comes after it ends."
            if why
            else "The peak comes after it ends."
        )
    if watch in changed:
        return [
            " ".join(filter(None, (f"{subject} {_peak_words(before, after, watch)}.", why, r0)))
        ]
    sources = (flow.source for flows in touched.values() for flow in flows)
    name = next((source for source in sources if source in changed), changed[0])
    done = _peak_words(before, after, name)
    words = f"{subject} left {watch} as it was: it acts on {name}, and {done}. "
    is_in_sight = page[series_key] in (name, ALL)
    return [words, None if is_in_sight else Button(f"Show {name}", {series_key: name})]


def _words(page: Page, series_key: str) -> list[Child]:
    scenario, before = page.scenario, page.before
    is_move = before is not None and before.model.source == scenario.model.source
    other = before if before and is_move else page.baseline
    move = move_between(other, scenario)
    if is_move and not move.size and other.days != scenario.days:
        return [
            f"The chart now ends {at(scenario.model, scenario.days)}. The epidemic is the same."
        ]
    if not move.size or (move.size > 1 and scenario == page.baseline):
        return [INVITATION]
    account = _account(page, page.over_the_horizon(other), move, series_key)
    return account if is_move else [html.Span("Against the baseline: ", className="hint"), *account]


def effect(page: Page, series_key: str) -> Component:
    """`series_key` chooses what the view's chart shows."""
    return Html("p", *_words(page, series_key), id="effect", role="status")
