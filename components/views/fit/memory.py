"""The section “Does memory help?”."""

import math
from collections.abc import Iterator

from dash import html
from dash.development.base_component import Component

from analysis.fitting.memory import CHI_SQUARED_95, HOPELESS, Contender, MemoryTest, compare_orders
from components.page.state import Page
from components.parts.deferred import deferred
from components.views.fit import keys
from components.views.fit.reading import data_of, reading_of
from components.views.fit.result import send_button
from components.views.fit.setup import problem_of, result_key, run_button
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import GREY, PALETTE, axis, chart, line
from components.widgets.displays import Table
from components.widgets.inputs import TextBox
from components.widgets.numbers import number
from solvers.operators import OPERATORS

_HEADLINES = {"yes": "Yes", "no": "No", "unclear": "Not clearly"}


def _row(page: Page, test: MemoryTest, one: Contender) -> list[Child]:
    interval = "{:.3f} to {:.3f}".format(*one.interval) if one.interval else "fixed"
    missed = (
        f"{one.held_out_error:.2%}" if math.isfinite(one.held_out_error) else "cannot be solved"
    )
    return [
        OPERATORS.get(one.operator or "", "No memory"),
        f"{one.scenario.alpha:.3f}",
        interval,
        f"{one.aicc - test.plain.aicc:+,.1f}".replace("-", "−") if one.operator else "0",
        f"{one.error:.2%}",
        missed,
        send_button(page, "To the sliders", one.scenario, one.numbers),
    ]


def _profile_chart(test: MemoryTest) -> Component:
    least = min(float(one.profile.min()) for one in test.with_memory)
    traces = [
        line(
            one.orders,
            one.profile - least,
            OPERATORS[one.scenario.operator],
            colour,
            mode="lines+markers",
            width=2,
        )
        for one, colour in zip(test.with_memory, PALETTE, strict=False)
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
    data = data_of(page, reading_of(page))
    if not page[keys.RUN]:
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
    yield from map(blocks.notice, test.caveats)
    last = f"Error on the last {number(test.held_out_days)} days"
    yield Table(
        ["Operator", "α", "95% interval", "Change in AICc", "Error", last, "Use"],
        (_row(page, test, one) for one in (test.plain, *test.with_memory)),
    )
    yield blocks.hint(
        "A lower AICc is better; it charges for the extra number. Errors are root mean squares, as "
        "a share of each series' largest value. That on the last days comes from a fit that "
        "never saw them."
    )
    yield _profile_chart(test)
    yield blocks.hint(
        "Each point is the best fit at one α, as −2 log-likelihood. The data allow what lies "
        "below the "
        "dotted line; if that includes α = 1, they do not ask for memory."
    )


def render(page: Page) -> Component:
    return html.Section(
        [
            blocks.hint(
                "The model is fitted without memory, and then with a free α under each operator, "
                "with the settings under “Fit”."
            ),
            blocks.toolbar(
                run_button(page, "Run the test"),
                html.Div(
                    TextBox(keys.HELD_OUT, "Days held out", page[keys.HELD_OUT], example="a fifth"),
                    className="range",
                ),
            ),
            deferred(page, "memory", "Fitting under each operator", lambda: _verdict(page)),
        ],
        className="card",
    )
