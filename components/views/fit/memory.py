"""The section “Does memory help?”."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from analysis.fitting.memory import compare_orders
from analysis.fitting.profile import CHI_SQUARED_95, HOPELESS
from analysis.fitting.report import Course
from analysis.fitting.verdict import NO, UNCLEAR, YES, Contender, MemoryTest
from components.page.state import Page
from components.parts.deferred import deferred
from components.views.fit import keys
from components.views.fit.guided import hand_over, subject_of
from components.views.fit.matches import data_of
from components.views.fit.pictures import data_dots, dated_line, people_axis, time_axis
from components.views.fit.reading import reading_of
from components.views.fit.result import send_button
from components.views.fit.setup import problem_of, result_key, run_button
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import GREY, PALETTE, axis, chart, line
from components.widgets.displays import Table
from components.widgets.inputs import TextBox
from components.widgets.numbers import number
from models.errors import InputError
from solvers.operators import OPERATORS

_HEADLINES = {YES: "Yes", NO: "No", UNCLEAR: "Cannot tell"}
_PLAIN, _RIVAL, _TAIL = "No memory", "A change instead", "A tail on recovery"
_COLOURS = dict(zip((_PLAIN, *OPERATORS.values(), _RIVAL, _TAIL), PALETTE, strict=False))


def _name(test: MemoryTest, one: Contender) -> str:
    if one is test.tail:
        return _TAIL
    return OPERATORS.get(one.operator or "", _PLAIN if one is test.plain else _RIVAL)


def _row(page: Page, test: MemoryTest, one: Contender) -> list[Child]:
    interval = "{:.3f} to {:.3f}".format(*one.interval) if one.interval else "fixed"
    missed = (
        f"{one.held_out_error:.2%}" if math.isfinite(one.held_out_error) else "cannot be solved"
    )
    return [
        _name(test, one),
        f"{one.tail or one.scenario.alpha:.3f}",
        interval,
        f"{one.aicc - test.plain.aicc:+,.1f}".replace("-", "−") if one is not test.plain else "0",
        f"{one.error:.2%}",
        missed,
        send_button(page, "To the sliders", one.scenario, one.numbers),
    ]


def _curves_chart(test: MemoryTest, k: int) -> Component:
    """For one series: each contender's fit, and its forecast of the days that it did not see."""
    one, clock = test.data.observations[k], test.data.clock
    unseen, traces = (
        one.days > test.data.last_day - test.held_out_days,
        [data_dots(one, clock, GREY)],
    )
    for entrant in filter(None, (test.plain, test.best, test.rival)):
        name = _name(test, entrant)
        colour = _COLOURS[name]
        fitted, forecast = (
            Course(one.dated, entrant.means[k]),
            Course(one.dated[unseen], entrant.forecast[k][unseen]),
        )
        traces += [
            dated_line(clock, fitted, name, colour, width=2, legendgroup=name),
            dated_line(
                clock, forecast, f"{name}, forecast", colour, dash="dot", width=2, legendgroup=name,
                showlegend=False,
            ),
        ]  # fmt: skip
    y = people_axis(replace(test.data, observations=(one,)))
    return chart(f"contenders-{k}", f"The fits to {one.name}", traces, time_axis(clock), y)


def _profile_chart(test: MemoryTest) -> Component:
    least = min(float(one.profile.min()) for one in test.with_memory)
    traces = [
        line(
            one.orders,
            one.profile - least,
            _name(test, one),
            _COLOURS[_name(test, one)],
            mode="lines+markers",
            width=2,
        )
        for one in test.with_memory
    ]
    top = max(HOPELESS, -1.1 * least)
    left = min(float(one.orders[one.profile - least <= top].min()) for one in test.with_memory)
    traces.append(line([0.1, 1], [CHI_SQUARED_95] * 2, "95% limit", GREY, "dot", 1.2))
    x = axis("α, held fixed while the rest is fitted", range=[max(0.09, left - 0.06), 1.005])
    return chart(
        "profile",
        "Profile of α",
        traces,
        x,
        axis("Misfit above the best", range=[-0.03 * top, top]),
    )


def _verdict(page: Page) -> Iterator[Child]:
    reading = reading_of(page)
    data = data_of(page, reading)
    if not page[keys.RUN]:
        with suppress(InputError):
            if not page[keys.FREE] and (subject := subject_of(page, reading)).population:
                yield hand_over(page, subject, keys.MEMORY, "Test the guided fit instead")
        return
    problem, starts, days = (
        problem_of(page, data),
        page.count(keys.STARTS),
        page.number(keys.HELD_OUT),
    )
    test = page.tasks.result(
        f"memory {result_key(page)} {days}",
        lambda progress: compare_orders(problem, starts, days, progress),
        slow=True,
    )
    yield html.P(
        [html.Strong(f"{_HEADLINES[test.verdict]}. "), test.reason],
        className="answer",
        id="verdict",
    )
    yield from (_curves_chart(test, k) for k in range(len(test.data.observations)))
    yield blocks.hint(
        "Solid curves are fitted to all the data. Dotted ones forecast the last days unseen."
    )
    contenders = test.plain, *test.with_memory, test.tail, test.rival
    last = f"Error on the last {number(test.held_out_days)} {page.scenario.model.unit}"
    yield Table(
        ["Model", "α or tail", "95% interval", "Change in AICc", "Error", last, "Use"],
        (_row(page, test, one) for one in contenders if one),
    )
    yield blocks.hint(
        "A lower AICc is better; it charges for each extra number. Errors are root mean squares, "
        "as a share of each series' largest value. Running totals are compared by their increments."
    )
    if test.no_tail:
        yield blocks.hint(f"A tail on recovery was not tried. {test.no_tail}")
    yield _profile_chart(test)
    yield blocks.hint(
        "Each point is the best fit at one α, as −2 log-likelihood. The data allow what lies "
        "below the dotted line; if that includes α = 1, they do not ask for memory."
    )


def render(page: Page) -> Component:
    return html.Section(
        [
            blocks.hint(
                "The model is fitted without memory, with a free α under each operator, with a "
                "long tail on recovery, and with one more change in transmission instead, as set "
                "up under “Full controls”."
            ),
            blocks.toolbar(
                run_button(page, "Run the test"),
                html.Div(
                    TextBox(
                        keys.HELD_OUT,
                        f"{page.scenario.model.unit.capitalize()} held out",
                        page[keys.HELD_OUT],
                        example="a fifth",
                    ),
                    className="range",
                ),
            ),
            deferred(page, "memory", "Fitting under each operator", lambda: _verdict(page)),
        ],
        className="card",
    )
