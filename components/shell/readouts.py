"""R0, the peak and the equilibria, in plain words."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.equilibria.disease_free import everyone_susceptible
from analysis.equilibria.equilibrium import Equilibria, Equilibrium, Fate
from analysis.equilibria.reproduction import reproduction_numbers
from components.page.state import Page
from components.parts.equilibrium_words import name_of, stability
from components.widgets import blocks
from components.widgets.numbers import number
from models.declaration.model import Model
from models.errors import SolveError

MOST_NAMED = 3  # equilibria in the readout; the table has them all


def _is_ever_infected(page: Page) -> bool:
    infected = page.scenario.model.infected
    with suppress(SolveError):
        return bool(page.simulation.values[:, infected].any())
    return any(page.scenario.start[k] for k in infected)


def _first_ratio(page: Page) -> float:
    """How many a case infects among the start's people, where R0 is for a settled population."""
    state = everyone_susceptible(page.scenario.model, page.study.threshold.member.systems)
    return float(reproduction_numbers(replace(page.scenario, changes=()), np.zeros(1), state)[0])


def verdict(page: Page) -> str:
    outlook = page.study.outlook
    r0, found = outlook.start.r0, outlook.equilibria
    if r0 is None:
        return outlook.start.note
    if outlook.r0_doubt:
        return outlook.r0_doubt
    if abs(r0 - 1) < 1e-9:
        return "Exactly at the threshold: a first case just replaces itself."
    if r0 > 1 and not _is_ever_infected(page):
        return "Above 1: the disease could spread, but nobody starts infected."
    if found.fate is Fate.CHANGING:
        side, more = ("Above", "more") if r0 > 1 else ("Below", "fewer")
        return (
            f"{side} 1: at day 0's rates a case infects {more} than one person. They change later."
        )
    if r0 > 1:
        return "Above 1: a first case infects more than one person, so the disease can spread."
    if outlook.start.imports_cases:
        return "Below 1: each chain of infection fades, but new cases keep arriving."
    if any(point.attracts for point in found.endemic):
        return "Below 1, but the disease can persist once enough people have it."
    if (first := _first_ratio(page)) > 1:
        return (
            f"Below 1 once the population has settled. On day 0 a case still infects "
            f"{number(first, 3)}, so there can be an outbreak first."
        )
    if found.endemic_in_play or found.fate is Fate.UNKNOWN:
        return "Below 1: a few cases fade out, but a large outbreak may not."
    return "Below 1: a first case infects fewer than one person, so a small outbreak fades."


def _difference(value: float | None, baseline: float | None) -> Component | None:
    if value is None or baseline is None or abs(value - baseline) <= 1e-6 * abs(baseline):
        return None
    arrow = "↑" if value > baseline else "↓"
    return html.Span(
        f"{arrow} from {number(baseline)}", className="difference", title="The baseline's value"
    )


def _readout(
    name: str, title: str, value: str, difference: Component | None, words: str
) -> Component:
    figure = html.P([html.Strong(value, id=name), difference], className="figure")
    return html.Section(
        [html.H2(title), figure, html.P(words, className="words")], className="readout"
    )


def _peak(page: Page) -> Component:
    model = page.scenario.model
    label = model.compartments[model.watch_index].label
    title = f"Peak of {label}" if label == model.watch else f"Peak of the {label.lower()}"
    try:
        simulation = page.simulation
    except SolveError:
        return _readout("peak", title, "unknown", None, "This scenario cannot be solved.")
    day, height = simulation.peak
    words, usual = f"On day {number(day, 3)}.", None
    if height == 0:
        words = (
            f"{model.watch} stays at 0." if _is_ever_infected(page) else "Nobody is ever infected."
        )
    elif simulation.failure:
        words = f"On day {number(day, 3)}, of the part that could be solved."
    elif day == 0:
        words = "On day 0: it never rises above its start."
    elif day >= simulation.solution.end * (1 - 1e-9):
        words = f"Still rising on day {number(day, 3)}, the last one shown."
    with suppress(SolveError):
        usual_day, usual = page.studies.of(page.baseline).simulation.peak
        if height > 0 and number(usual_day, 3) != number(day, 3):
            words += f" The baseline peaks on day {number(usual_day, 3)}."
    return _readout("peak", title, number(height), _difference(height, usual), words)


def _settled_level(found: Equilibria, model: Model) -> float | None:
    if found.fate is Fate.ENDEMIC:
        level = float(next(p for p in found.attractors if p.endemic).state[model.watch_index])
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
    with suppress(SolveError):
        tops = page.simulation.values.max(axis=0).tolist()
        rows = zip(page.scenario.model.names, point.state.tolist(), tops, strict=False)
        empty = [name for name, level, top in rows if level > 0 and top == 0]
        return None if page.scenario.changes else next(iter(empty), None)
    return None


def _long_run_in_words(page: Page, found: Equilibria) -> tuple[str, str]:
    model, words = page.scenario.model, _stabilities(page, found)
    if cut_off := next((point for point in found.attractors if not point.stable), None):
        words = (
            f"{name_of(cut_off, found, model)}. That is stable only because something which "
            "starts at 0 can never appear."
        )
    match found.fate:
        case Fate.UNKNOWN:
            return "Not known", found.note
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
    level = point.state[model.watch_index]
    # A second strain is infected too, and a virus is not.
    is_the_infected = model.watch == "I" or model.infected == [model.watch_index]
    if level > 0 and is_the_infected:
        return f"{number(level)} infected", words
    return f"{model.watch} = {number(level)}" if level > 0 else "The disease stays", words


def _long_run(page: Page, period: str) -> Component:
    scenario, model, found = page.scenario, page.scenario.model, page.study.outlook.equilibria
    if found.fate is Fate.CHANGING:
        title, value = f"On day {number(scenario.days)}", "unknown"
        with suppress(SolveError):
            if not page.simulation.failure:
                value = f"{model.watch} = {number(page.simulation.series(model.watch)[-1])}"
        return _readout("long-run", title, value, None, found.note)
    value, words = _long_run_in_words(page, found)
    difference = None
    if found.fate in (Fate.ENDEMIC, Fate.DIES_OUT):
        usual = _settled_level(page.studies.of(page.baseline).equilibria, page.baseline.model)
        difference = _difference(_settled_level(found, model), usual)
    return _readout("long-run", f"In the long run{period}", value, difference, words)


def readouts(page: Page) -> Component:
    outlook = page.study.outlook
    r0, changing = outlook.start.r0, outlook.equilibria.fate is Fate.CHANGING
    period = ", before any change" if page.scenario.changes else ""
    figures = html.Div(
        [
            _readout(
                "r0",
                f"Reproduction number R₀{', on day 0' if changing else period}",
                "none" if r0 is None else number(r0),
                _difference(r0, page.studies.of(page.baseline).threshold.r0),
                verdict(page),
            ),
            _peak(page),
            _long_run(page, period),
        ],
        className="readouts",
    )
    if not outlook.slips:
        return figures
    slips = html.Div([html.P(slip) for slip in outlook.slips], id="slips")
    return html.Div([figures, blocks.notice(slips)], className="with-slips")
