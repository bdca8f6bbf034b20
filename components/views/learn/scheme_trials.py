"""The Methods section: the papers' schemes on the current scenario."""

import math
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from analysis.schemes.trials import STEP_COUNTS, Trial, fitting_schemes, successive_iterates, trial
from analysis.simulation import Simulation
from components.page.state import Page
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import GREY, PALETTE, Trace, axis, chart, course, line, plain
from components.widgets.displays import Table
from components.widgets.inputs import ScenarioLink, TextBox
from components.widgets.numbers import number
from models.declaration.units import counted_in, time_title, titled
from models.errors import InputError
from models.scenario.link import write_scenario
from models.scenario.methods import DEFAULT_STEPS, METHODS

_COLOURS = dict(zip(METHODS, (GREY, *PALETTE), strict=False))


def _against_accurate(
    name: str, accurate: Simulation, traces: list[Trace], **more: Any
) -> Component:
    """The y-axis follows the accurate curve, so that a blow-up cannot flatten it."""
    watch = accurate.scenario.model.watch
    exact = course(accurate.times, accurate.series(watch), "Accurate", GREY, width=6, opacity=0.5)
    top = accurate.peak[1] or 1.0
    y = axis(titled(watch, counted_in(accurate.scenario.model)), range=[-0.1 * top, 1.5 * top])
    x = axis(time_title(accurate.scenario.model), range=[0, accurate.scenario.days])
    return chart(name, f"{plain(watch)} by each method", [exact, *traces], x, y, False, **more)


def _legend(key: str, runs: list[Trial]) -> str:
    blows_up = all(math.isnan(one.error) for one in runs)
    return f"{METHODS[key].label} (blows up)" if blows_up else METHODS[key].label


def _errors(name: str, title: str, trials: dict[str, list[Trial]], by_time: bool) -> Component:
    traces = [
        line(
            [1000 * one.seconds if by_time else one.step for one in runs],
            [one.error for one in runs],
            _legend(key, runs),
            _COLOURS[key],
            mode="lines+markers",
        )
        for key, runs in trials.items()
    ]
    return chart(
        name, f"Error against {title}", traces, axis(title, True), axis("Error", True, dtick=1)
    )


def _schemes(accurate: Simulation, trials: dict[str, list[Trial]]) -> Component:
    traces, rows = [], list[list[Child]]()
    for key, runs in trials.items():
        usual, label = runs[STEP_COUNTS.index(DEFAULT_STEPS)], METHODS[key].label
        remark = "It blows up at the first step."
        if (run := usual.simulation) is not None:
            heights = run.series(run.scenario.model.watch)
            traces.append(course(run.times, heights, label, _COLOURS[key], width=1.8))
            remark = run.failure or " ".join(run.warnings)
        link = ScenarioLink(label, write_scenario(replace(accurate.scenario, method=key)))
        rows.append(
            [link, "blows up" if math.isnan(usual.error) else number(usual.error, 2), remark]
        )
    return blocks.card(
        "Each scheme against the accurate solution",
        blocks.hint(
            f"The schemes that fit this operator, with {DEFAULT_STEPS} steps. The error is the "
            "largest in any group, as a share of that group's largest value."
        ),
        _against_accurate("schemes", accurate, traces),
        Table(["Scheme (opens in Explore)", "Error", "Remarks"], rows),
    )


def _iterates(accurate: Simulation, with_box: bool) -> Component:
    iterates, trusted = successive_iterates(accurate.scenario)
    level = accurate.scenario.model.level
    traces = [
        line(iterate.times, level(iterate.values), f"Iterate {m}", colour, width=1.8)
        for (m, iterate), colour in zip(iterates.items(), PALETTE, strict=False)
    ]
    window = {"type": "rect", "x0": 0, "x1": trusted, "yref": "paper", "y0": 0, "y1": 1}
    window |= {"fillcolor": "rgba(0,158,115,0.13)", "line": {"width": 0}, "layer": "below"}
    return blocks.card(
        "Successive Sumudu iterates",
        blocks.hint(
            f"Iterate {max(iterates)} can be trusted up to {accurate.scenario.model.period} "
            f"{number(trusted)} (shaded): until then, "
            "one more iteration changes it by less than 0.1%."
        ),
        # While this method is chosen, the box stands among the controls.
        blocks.toolbar(TextBox("iterations", "Iterations", str(accurate.scenario.iterations)))
        if with_box
        else None,
        _against_accurate("iterates", accurate, traces, shapes=[window]),
    )


def render(page: Page) -> Component:
    accurate = page.studies.of(replace(page.scenario, method="auto", step=None)).simulation
    accurate.require_complete()
    try:
        keys = fitting_schemes(page.scenario)
    except InputError as error:
        return blocks.card("Methods", blocks.hint(error.message))
    if not keys:
        advice = "None of the papers has a scheme for this operator. Choose another on the left."
        return blocks.card("Methods", blocks.hint(advice))
    trials = {key: [trial(accurate, key, steps) for steps in STEP_COUNTS] for key in keys}
    convergence: list[Component] = [
        blocks.hint("Every scheme blows up at all these steps; try a shorter run.")
    ]
    if any(one.error > 0 for runs in trials.values() for one in runs):
        convergence = [
            blocks.hint(
                "A steeper line is a higher order, a flat one does not converge, and a missing "
                "point blew up. Times are measured on the server."
            ),
            html.Div(
                [
                    _errors(
                        "error-by-step", f"Step ({page.scenario.model.unit})", trials, by_time=False
                    ),
                    _errors("error-by-time", "Time spent (ms)", trials, by_time=True),
                ],
                className="panels",
            ),
        ]
    return html.Div(
        [
            _schemes(accurate, trials),
            blocks.card("What a shorter step buys", *convergence),
            _iterates(accurate, page.scenario.method != "sumudu") if "sumudu" in keys else None,
        ]
    )
