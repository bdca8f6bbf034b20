"""The Guided fit: say how many people there are, check the wave, and read the result."""

from collections.abc import Iterator
from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

from analysis.fitting.guided import (
    CLOSED,
    INFECTIOUS_DAYS,
    KINDS,
    MOST_ASKED,
    Assumptions,
    Guided,
    Wave,
    choose_wave,
    guided_fit,
    read_changes,
    read_infectious_days,
    whole_series,
)
from analysis.fitting.observations import Target, read_target, target_for
from analysis.fitting.waves import LULL
from casedata import Series
from casedata.request import read_request
from components.page.edits import PRESET
from components.page.state import Page
from components.parts.deferred import deferred
from components.views.fit import keys
from components.views.fit.matches import matched_series, matches, window_of
from components.views.fit.pictures import LOG, fit_chart, rt_chart, wave_chart
from components.views.fit.reading import Reading, for_the_page, reading_of, source_name
from components.views.fit.setup import result_key
from components.views.fit.what_if import what_if_card
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Table
from components.widgets.inputs import Button, Checkbox, Select, TextBox
from components.widgets.numbers import number
from models.errors import InputError
from models.numbers import spell
from models.scenario.link import join_query, write_scenario
from models.scenario.spans import spell_span

_CHANGES = {"": "As the data ask"} | {str(count): str(count) for count in range(MOST_ASKED + 1)}


class Subject(NamedTuple):
    """The first of the matched series, as the closed model sees it."""

    target: Target
    request: str
    series: Series
    population: float | None


def subject_of(page: Page, reading: Reading) -> Subject:
    key, series = next(iter(matched_series(page, reading).items()))
    request = matches(page, reading)[key]
    meaning = reading.meanings.get(read_request(request).column)
    # The model on the sliders may have no such target, or call it something else.
    if meaning and not (page[keys.OBSERVE] and key in KINDS):
        key = target_for(meaning, CLOSED.model)
    population = keys.population(page) or reading.population
    return Subject(read_target(key, CLOSED.model, keys.OBSERVE), request, series, population)


def _assumptions(page: Page, population: float) -> Assumptions:
    return Assumptions(
        population,
        read_infectious_days(page[keys.INFECTIOUS], keys.INFECTIOUS),
        page.number(keys.SHARE),
        read_changes(page[keys.CHANGES], keys.CHANGES),
    )


def _fitted(page: Page, subject: Subject, wave: Wave) -> Guided:
    assumed = _assumptions(page, subject.population or 0.0)
    # Always by a job, so that the wave stays quick under the hand.
    return page.tasks.result(
        f"guided {result_key(page, but=keys.RUN)} {subject.target} {assumed}",
        lambda progress: guided_fit(wave, assumed, progress),
        slow=True,
    )


def hand_over(page: Page, subject: Subject, section: str, label: str) -> Component:
    """A button that sets the sliders and the full controls to this very fit."""
    wave = choose_wave(subject.target, subject.series, window_of(page))
    problem = _fitted(page, subject, wave).problem
    scenario, one = write_scenario(problem.scenario), problem.observations[0]
    edits = {
        PRESET: scenario,
        keys.SECTION: section,
        keys.OBSERVE: join_query([(one.target.key, subject.request)]),
        keys.REPORTED: f"{one.target.key}={spell(one.reported)}" if one.reported < 1 else None,
        keys.INCREMENTS: "1" if one.is_differenced else None,
        keys.START: wave.window.start,
        keys.UNTIL: wave.window.until,
        keys.POPULATION: page[keys.POPULATION] or spell(problem.population or 0.0),
        keys.FREE: ";".join(map(spell_span, problem.free)),
        keys.LOSS: problem.loss,
        keys.STARTS: "1",
        keys.RUN: scenario,
    }
    return Button(label, edits)


def _figure(label: str, value: str, remark: str, name: str) -> Component:
    return html.Div([html.Span(label), html.Strong(value, id=name), html.Small(remark)])


def _figures(guided: Guided, days: float) -> Component:
    found, (low, high) = guided.fit, guided.r0_interval
    last = found.rt_end or 0.0
    trend = "about level" if abs(last - 1) < 0.05 else "growing" if last > 1 else "shrinking"
    allowed = f"Between {low:.2f} and {high:.2f}, if infectious for {number(days)} days"
    return html.Div(
        [
            _figure("R₀, at the start", f"{found.r0 or 0:.2f}", allowed, "fit-r0"),
            _figure("Rₜ, at the end", f"{last:.2f}", f"The fitted outbreak is {trend}", "fit-rt"),
            _figure(
                "Typical error", f"{found.pooled_error:.1%}", "Of the highest count", "fit-error"
            ),
        ],
        className="fit-figures",
    )


def _changes(guided: Guided) -> Component:
    found, clock = guided.fit, guided.problem.data.clock
    factors, dates = found.estimates[2::2], found.estimates[3::2]
    rows = (
        [
            clock.spell(round(date.value)),
            f"{abs(factor.value - 1):.0%} {'higher' if factor.value > 1 else 'lower'}",
            f"{clock.spell(round(date.low))} to {clock.spell(round(date.high))}",
            f"× {factor.low:.2f} to {factor.high:.2f}",
        ]
        for factor, date in zip(factors, dates, strict=True)
    )
    if not factors:
        return blocks.hint("Transmission stays the same. Rₜ falls only as people become immune.")
    return Table(["From", "Transmission", "Date (95%)", "Factor (95%)"], rows)


def _result(page: Page, subject: Subject, wave: Wave) -> Iterator[Child]:
    guided = _fitted(page, subject, wave)
    found, data = guided.fit, guided.problem.data
    yield html.Section(
        [
            _figures(guided, read_infectious_days(page[keys.INFECTIOUS], keys.INFECTIOUS)),
            html.Div([*map(blocks.notice, found.warnings)]),
            fit_chart(page, data, found, with_sliders=False),
            blocks.toolbar(
                hand_over(page, subject, keys.FULL, "Open in the full controls"),
                hand_over(page, subject, keys.MEMORY, "Test for memory"),
                Checkbox(LOG, "Log scale", page.is_on(LOG)),
            ),
            blocks.hint(
                "The model is SIR with no births and no memory. R₀ is how many people one case "
                "infects at the start; a longer infectious period gives a larger one. The band is "
                "where the curve may lie, not where single counts will."
            ),
        ],
        className="card",
        id="guided-result",
    )
    spread = blocks.card(
        "How fast it spread",
        rt_chart(data, found),
        blocks.hint("Rₜ is how many people one case infects at that time. Below 1, cases fall."),
        _changes(guided),
    )
    yield html.Div([spread, what_if_card(page, data, found)], className="fit-pair")


def _settings(page: Page, subject: Subject, wave: Wave | None) -> Component:
    first, last, _ = wave.window if wave else ("", "", "")
    known = f"{subject.population:,.0f}".replace(",", " ") if subject.population else "Needed"
    is_deaths, usual = subject.target.name == "deaths", Assumptions(0).share_for(subject.target)
    return html.Div(
        [
            TextBox(keys.POPULATION, "Population", page[keys.POPULATION], example=known),
            TextBox(keys.START, "Day 0", page[keys.START], example=first),
            TextBox(keys.UNTIL, "Last day", page[keys.UNTIL], example=last),
            TextBox(
                keys.INFECTIOUS,
                "Days infectious",
                page[keys.INFECTIOUS],
                example=spell(INFECTIOUS_DAYS),
            ),
            TextBox(
                keys.SHARE,
                "Share who die" if is_deaths else "Share reported",
                page[keys.SHARE],
                example=spell(usual),
            ),
            Select(keys.CHANGES, "Changes of transmission", page[keys.CHANGES], _CHANGES),
        ],
        className="fields guided-fields",
    )


def _wave_buttons(page: Page, wave: Wave | None) -> Iterator[Child]:
    if (
        wave
        and wave.whole.clock.days(wave.data.clock.zero) + wave.data.last_day
        < wave.whole.last_day - LULL
    ):
        yield Button("Next wave", {keys.START: wave.window.until, keys.UNTIL: None})
    if page[keys.START] or page[keys.UNTIL]:
        yield Button("First wave", {keys.START: None, keys.UNTIL: None})


def _cards(page: Page) -> Iterator[Child]:
    reading = reading_of(page)
    subject, wave, trouble = subject_of(page, reading), None, None
    whole = whole_series(subject.target, subject.series, page[keys.UNIT])
    try:
        wave = choose_wave(subject.target, subject.series, window_of(page))
    except InputError as error:
        trouble = blocks.notice(error.message)
    labels = ", ".join(keys.pairs_in(page[keys.WHERE]).values()) or source_name(page)
    remarks = [*reading.notes, *(flag.remark for flag in subject.series.flags)]
    yield html.Section(
        [
            html.Div(
                [
                    html.H2(f"{labels}: {KINDS[subject.target.key].lower()}"),
                    blocks.toolbar(*_wave_buttons(page, wave)),
                ],
                className="heading",
            ),
            _settings(page, subject, wave),
            html.Div(trouble),
            wave_chart(whole, wave),
            blocks.fold(
                f"Notes on the data ({len(remarks)})",
                *(blocks.hint(for_the_page(r)) for r in remarks),
            )
            if remarks
            else None,
        ],
        className="card",
    )
    if not subject.population:
        yield blocks.card(
            "How many people live there?",
            html.P(
                "Type the population above, such as 763 or 60.36 million, and the fit begins. The "
                "shaded wave is what will be fitted; drag it or its edges to choose another."
            ),
        )
    elif wave:
        yield deferred(page, "guided-fit", "Fitting", lambda: _result(page, subject, wave))


def render(page: Page) -> Component:
    return deferred(page, "guided", "Reading the file", lambda: _cards(page))
