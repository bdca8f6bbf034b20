"""From a fitted scenario to “what if it had come earlier?”."""

from dash import html
from dash.development.base_component import Component

from analysis.fitting.change_keys import moved_earlier
from analysis.fitting.observations import Data
from analysis.fitting.report import Fit
from components.page.edits import PRESET
from components.page.state import BASELINE, Page
from components.views.fit import keys
from components.views.fit.pictures import model_curves, what_if_chart
from components.widgets import blocks
from components.widgets.inputs import Button, TextBox
from components.widgets.numbers import number
from models.scenario.link import write_scenario


def _rounded(people: float) -> str:
    """A what-if deserves no more than three digits."""
    return number(float(f"{people:.3g}"), 3)


def what_if_card(page: Page, data: Data, found: Fit) -> Component | None:
    if not found.scenario.changes:
        return None
    days, one = page.number(keys.EARLIER) or 0.0, data.observations[0]
    unit = found.scenario.model.unit
    earlier = moved_earlier(found.scenario, days)
    actual, imagined = (
        model_curves(scenario, Data((one,), data.clock), found.numbers)[0]
        for scenario in (found.scenario, earlier)
    )
    was, would_be = (
        float(curve.values.sum() if one.is_count else curve.values.max())
        for curve in (actual, imagined)
    )
    moved = "the change" if len(earlier.changes) == 1 else "every change"
    ratio = would_be / was if was > 0 else 1.0
    answer = (
        f"With {moved} {number(days)} {unit} earlier, the model "
        f"{'counts' if one.is_count else 'reaches'} {_rounded(would_be)} in these dates instead "
        f"of {_rounded(was)}: {abs(ratio - 1):.0%} {'more' if ratio > 1 else 'fewer'}."
    )
    explore = {
        PRESET: write_scenario(earlier), BASELINE: write_scenario(found.scenario), "view": "explore"
    }  # fmt: skip
    return html.Section(
        [
            html.H2("What if the lockdown had come earlier?"),
            html.Div(
                [
                    TextBox(keys.EARLIER, f"{unit.capitalize()} earlier", page[keys.EARLIER]),
                    Button("Explore this scenario", explore),
                ],
                className="toolbar range",
            ),
            html.P(
                answer if ratio >= 0 else "That cannot be solved.", className="answer", id="earlier"
            ),
            what_if_chart(data, actual, imagined, f"{number(days)} {unit} earlier"),
            blocks.hint(
                "This takes each change to work as well on the earlier day. The model cannot tell "
                "a lockdown from caution or from more testing, and reports lag behind infections."
            ),
        ],
        className="card",
    )
