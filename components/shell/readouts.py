"""R0, the peak, the totals and the long run, in plain words."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.equilibria.disease_free import everyone_susceptible
from analysis.equilibria.equilibrium import Fate
from analysis.equilibria.reproduction import reproduction_numbers
from components.page.state import Page
from components.parts.slips import slips_notice
from components.shell.long_run import GISTS, long_run_in_words, settled_level
from components.widgets.displays import Html, Readout
from components.widgets.numbers import number
from models.declaration.caches import model_cache
from models.declaration.model import CUSTOM, TOTALS, Model
from models.declaration.populations import hosts_of
from models.declaration.units import at, counted_in, counts_people, titled
from models.errors import SolveError

FADES = "so a small outbreak fades."  # the one verdict below 1 that needs no caveat
FADED = 0.05  # the share of a total that memory may take back without a warning
UNDERSTATED = 1.2  # times R0, past which the ratio of the first day is given too
LONGEST_GIST = 100  # characters that fit a card


def _is_ever_infected(page: Page) -> bool:
    infected = page.scenario.model.infected
    if any(page.scenario.start[k] for k in infected):
        return True
    run = page.study.simulation_if_any
    return run is not None and bool(run.values[:, infected].any())


def _first_ratio(page: Page) -> float:
    """How many a case infects among the start's people, where R0 is for a settled population."""
    state = everyone_susceptible(page.scenario.model, page.study.threshold.member.systems)
    return float(reproduction_numbers(replace(page.scenario, changes=()), np.zeros(1), state)[0])


def verdict(page: Page) -> str:
    outlook = page.study.outlook
    r0, found, model = outlook.start.r0, outlook.equilibria, page.scenario.model
    one = "one person" if counts_people(model) else "one other"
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
            f"{side} 1: at {model.period} 0's rates a case infects {more} than {one}. "
            "They change later."
        )
    if r0 > 1 and model.key == CUSTOM and (first := _first_ratio(page)) > UNDERSTATED * r0:
        then = f"{at(model, 0).capitalize()} it is {number(first, 3)}."
        return f"Above 1 once the population settles. {then}"
    if r0 > 1:
        return f"Above 1: a first case infects more than {one}, so the disease can spread."
    if outlook.start.imports_cases:
        return "Below 1: each chain of infection fades, but new cases keep arriving."
    if any(point.attracts for point in found.endemic):
        return "Below 1, but the disease can persist once enough have it."
    if (first := _first_ratio(page)) > 1:
        return (
            f"Below 1 once the population settles. {at(model, 0).capitalize()} it is "
            f"{number(first, 3)}, so there can be an outbreak first."
        )
    if found.endemic_in_play or found.fate is Fate.UNKNOWN:
        return "Below 1: a few cases fade out, but a large outbreak may not."
    return f"Below 1: a first case infects fewer than {one}, {FADES}"


def _difference(value: float | None, baseline: float | None) -> str:
    if value is None or baseline is None or number(value) == (usual := number(baseline)):
        return ""
    return f"{'↑' if value > baseline else '↓'} from {usual}. "


def _peak(page: Page) -> Component:
    model = page.scenario.model
    label = model.compartment(model.watch).label
    title = f"Peak of {label}" if label == model.watch else f"Peak of the {label.lower()}"
    more = f"The highest level of {titled(model.watch, counted_in(model))} at any time."
    if len(title) > 24:
        title, more = f"Peak of {model.watch[:16]}", f"{title}. {more}"
    try:
        simulation = page.simulation
    except SolveError:
        return Readout("peak", title, "unknown", "This scenario cannot be solved.", more)
    day, height = simulation.peak
    when = at(model, number(day, 3))
    words, usual = f"{when.capitalize()}.", None
    if height == 0:
        words = (
            f"{model.watch} stays at 0." if _is_ever_infected(page) else "Nobody is ever infected."
        )
    elif simulation.failure:
        words = f"{when.capitalize()}, of the part that could be solved."
    elif day == 0:
        words = f"{when.capitalize()}: it never rises above its start."
    elif day >= simulation.solution.end * (1 - 1e-9):
        words = f"Still rising {when}, the last one shown."
        title = "Peak: still rising"
    with suppress(SolveError):
        usual_day, usual = page.usual.simulation.peak
        if height > 0 and number(usual_day, 3) != number(day, 3):
            more += f" The baseline peaks {at(model, number(usual_day, 3))}."
    return Readout("peak", title, number(height), words, more, _difference(height, usual))


@model_cache(32)
def _who_is_counted(model: Model) -> str:
    flows = zip(model.flows, model.counted("infection"), strict=True)
    targets = {model.names.index(f.target) for f, counts in flows if counts and f.target}
    if others := targets - set(hosts_of(model)):
        return f" The infections include those of {model.listed(others)}."
    return ""


def _averted(page: Page) -> Component:
    scenario, usual = page.scenario, page.usual
    title = f"By {scenario.model.period} {number(scenario.days)}"
    explanation = (
        "These totals run to the end of the chart, for this scenario and for the baseline. With "
        "memory, past counts fade, so a total can fall as time goes on."
    )
    run, usual_run = page.study.simulation_if_any, usual.simulation_if_any
    if run is None or run.failure:
        return Readout("averted", title, "unknown", "It cannot be solved that far.", explanation)
    lines, totals = [], []
    explanation += _who_is_counted(scenario.model)
    for total, mark in zip(TOTALS, ("infection", "death"), strict=True):
        if any(getattr(flow, mark) for flow in scenario.model.flows):
            own = run.final(total)
            totals.append(f"{number(own, 3)} {total}")
            if usual.scenario != scenario and usual_run and not usual_run.failure:
                lines.append(_gain(own, usual_run.final(total), total))
    words = (
        "against the baseline" if lines else "" if totals else "No infection or death is marked."
    )
    # In the title too, since a small screen shows no more than that.
    if run.is_still_rising:
        title, words = f"{title}, still rising", "so these are not final"
    elif (counts := run.series(TOTALS[0]))[-1] < (1 - FADED) * counts.max():
        title, words = (
            f"{title}, but fading",
            f"With memory, infections faded from a total of {number(counts.max(), 3)}.",
        )
    more = f"In all: {', '.join(totals)}. {explanation}" if totals else explanation
    return Readout("averted", title, "\n".join(lines or totals), words, more)


def _gain(own: float, usual: float, what: str) -> str:
    if abs(own - usual) <= 1e-5 * abs(usual):
        return f"0 {what} averted"
    gap = number(abs(own - usual), 3)
    return f"{gap} {what} averted" if own < usual else f"{gap} more {what}"


def _long_run(page: Page, period: str) -> Component:
    scenario, model, found = page.scenario, page.scenario.model, page.study.outlook.equilibria
    gist = GISTS.get(found.fate, "")
    if found.fate is Fate.CHANGING:
        title, value = at(model, number(scenario.days)).capitalize(), "unknown"
        with suppress(SolveError):
            if not page.simulation.failure:
                last, height = page.simulation.final(model.watch), page.simulation.peak[1]
                value = (
                    f"{model.watch} ≈ 0"
                    if last < 1e-9 * height
                    else f"{model.watch} = {number(last)}"
                )
        return Readout("long-run", title, value, gist, found.note)
    value, words = long_run_in_words(page, found)
    difference = ""
    if found.fate in (Fate.ENDEMIC, Fate.DIES_OUT):
        usual = settled_level(page.usual.equilibria, page.baseline.model)
        difference = _difference(settled_level(found, model), usual)
    if value[0].isdigit():
        gist = "The disease stays."
    if period:
        gist += " Without the interventions."
    return Readout("long-run", "In the long run", value, gist, words, difference)


def _r0(page: Page, period: str) -> Component:
    outlook, words = page.study.outlook, verdict(page)
    r0, changing = outlook.start.r0, outlook.equilibria.fate is Fate.CHANGING
    more = "R₀, the reproduction number, is how many others a first case infects."
    if outlook.start.note != words:
        more += f" {outlook.start.note}"
    if len(words) > LONGEST_GIST:
        doubt = "It has no plain value here." if r0 is None else "It needs a word of caution here."
        if r0 is not None and outlook.r0_doubt:
            doubt = "It is not known whether a first case spreads."
        words, more = f"{doubt} Open this to see why.", f"{words} {more}"
    when = f" {at(page.scenario.model, 0)}" if changing else period
    if outlook.r0_doubt or (r0 is not None and r0 < 1 and not changing and FADES not in words):
        when = ", with a caveat"
    return Readout(
        "r0",
        f"R₀{when}" if when else "Reproduction number R₀",
        "none" if r0 is None else number(r0),
        words,
        more,
        _difference(r0, page.usual.threshold.r0),
    )


def readouts(page: Page, with_slips: bool = True) -> Component:
    period = " before any change" if page.scenario.changes else ""
    cards = [_r0(page, period), _peak(page), _averted(page), _long_run(page, period)]
    figures = Html("div", *cards, className="readouts")
    notice = slips_notice(page) if with_slips else None
    return html.Div([figures, notice]) if notice else figures
