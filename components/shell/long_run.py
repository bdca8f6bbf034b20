"""Where the epidemic ends up, in plain words."""

import math

from analysis.equilibria.equilibrium import Equilibria, Equilibrium, Fate
from components.page.state import Page
from components.parts.equilibrium_words import name_of, stability
from components.widgets.numbers import number
from models.declaration.model import Model

MOST_NAMED = 3  # equilibria in the readout; the table has them all
# True whatever else is so. The equilibria and their stability are one level down.
GISTS = {
    Fate.UNKNOWN: "Open this to see why.",
    Fate.BURNS_OUT: "Any outbreak ends.",
    Fate.COLLAPSES: "Open this to see why.",
    Fate.RESTLESS: "No steady level holds.",
    Fate.DEPENDS_ON_START: "It can end in more than one way.",
    Fate.CREEPS: "The long tail never quite ends.",
    Fate.CHANGING: "The rates keep changing.",
}


def settled_level(found: Equilibria, model: Model) -> float | None:
    if found.fate is Fate.ENDEMIC:
        level = model.level_in(next(p for p in found.attractors if p.endemic).levels)
        return None if math.isnan(level) else level
    return 0.0 if found.leaves_no_disease else None


def _stabilities(page: Page, found: Equilibria) -> str:
    model, alpha = page.scenario.model, page.scenario.alpha
    named = list(found.points)
    if len(named) > MOST_NAMED:
        named = found.stable[:MOST_NAMED]
    words = [f"{name_of(point, found, model)}: {stability(point, alpha)}." for point in named]
    if len(named) < len(found.points):
        words.append(
            f"There are {len(found.points)} equilibria, {len(found.stable)} of them stable."
        )
    return " ".join(words)


def _never_started(page: Page, point: Equilibrium) -> str | None:
    """A compartment that the equilibrium needs, and that this run leaves empty throughout."""
    run = page.study.simulation_if_any
    if run is None or page.scenario.changes:
        return None
    last = run.values[-1].tolist()
    for k, (name, level) in enumerate(zip(page.scenario.model.names, point.levels, strict=True)):
        if level > 0 and last[k] <= 0 and run.values[:, k].max() == 0:
            return name
    return None


def long_run_in_words(page: Page, found: Equilibria) -> tuple[str, str]:
    model, words = page.scenario.model, _stabilities(page, found)
    if cut_off := next((point for point in found.attractors if not point.stable), None):
        words = (
            f"{name_of(cut_off, found, model)}. That is stable only because something which "
            "starts at 0 can never appear."
        )
    match found.fate:
        case Fate.UNKNOWN:
            return "Not known", found.note
        case Fate.CREEPS:
            return "Comes to no rest", found.note
        case _ if not model.infected:
            return "No disease marked", words
        case Fate.BURNS_OUT:
            return (
                "No endemic state",
                "Any outbreak ends; how many it reaches depends on its course.",
            )
        case Fate.COLLAPSES:
            return "The hosts die out", found.note
        case Fate.GROWS:
            return "Does not settle", found.note
        case Fate.RESTLESS:
            return "Does not settle", words
        case Fate.DEPENDS_ON_START:
            return "Depends on the start", words
        case Fate.DIES_OUT:
            return "A small outbreak dies out" if found.endemic_in_play else "Dies out", words
    point = next(point for point in found.attractors if point.endemic)
    if missing := _never_started(page, point):
        return "Not reached from this start", (
            f"{name_of(point, found, model)} is stable, but needs {missing}, which stays at 0."
        )
    level = model.level_in(point.levels)
    # A second strain is infected too, and a virus is not.
    is_the_infected = model.watch == "I" or model.infected == model.watched
    if level > 0 and is_the_infected:
        return f"{number(level)} infected", words
    return f"{model.watch} = {number(level)}" if level > 0 else "The disease stays", words
