"""What the random outbreaks say: how often they die out early, and how their outcomes spread."""

import math
from typing import NamedTuple

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.chance.dying_out import DyingOut, dying_out
from analysis.chance.obstacles import caveats
from analysis.chance.outbreaks import LARGEST_SEED, Outbreaks
from components.page.state import Page
from components.views.explore.chance import RUNS, SEED
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import GREY, PALETTE, Trace, axis, chart, colour_of
from components.widgets.displays import Table
from components.widgets.inputs import Button, TextBox
from components.widgets.numbers import number
from models.declaration.model import TOTALS
from models.declaration.units import counted_in, infections_in, titled
from models.scenario.scenario import Scenario
from solvers.arrays import Flags, Floats

BARS = 30
FEWEST_TO_SUMMARISE = 10  # outbreaks


class Outcome(NamedTuple):
    label: str
    unit: str
    values: Floats  # of each outbreak
    curve: float  # NaN if the curve ends early


def _percent(share: float) -> str:
    """Never 0% or 100% for what is not."""
    digits = 0 if 0.01 <= share <= 0.99 or share in (0, 1) else 2
    return f"{share:.{digits}%}"


def chance_gist(page: Page, outbreaks: Outbreaks) -> Component | None:
    """The sentence under the chart."""
    early, model = dying_out(page.simulation, outbreaks), page.scenario.model
    if early is None:
        return None
    if not outbreaks.infections.any() and not any(page.scenario.start[k] for k in model.infected):
        return html.P("Nobody is infected, so there is no outbreak to die out.", id="dies-out")
    meaning = f"the infection is gone after fewer than {early.limit:,} new cases."
    count, runs = early.died.sum(), f"{early.died.size:,} random outbreaks"
    if count == 0:
        gist, rest = f"None of {runs} dies out early", f", which would mean that {meaning}"
    else:
        gist, rest = f"{_percent(early.chance)} die out early", f" ({count:,} of {runs}): {meaning}"
    return html.P([html.Strong(gist), rest], id="dies-out")


def _one_case_button(scenario: Scenario) -> Component | None:
    """Luck matters most with few cases, and most scenarios start with many."""
    model = scenario.model
    cases = sum(scenario.start[k] for k in model.infected)
    if model.watched[0] not in model.infected or cases <= 1:
        return None
    names = (model.whole.names[k] for k in model.whole.infected)
    edits = {f"init.{name}": "1" if name == model.watch else "0" for name in names}
    return Button("Start from one case", edits)


def _outcomes(page: Page, outbreaks: Outbreaks) -> list[Outcome]:
    run, model = page.simulation, page.scenario.model
    day, height, size = math.nan, math.nan, math.nan
    if not run.failure:
        (day, height), size = run.peak, run.final(TOTALS[0])
    found = [
        Outcome("Final size", infections_in(model), outbreaks.infections, size),
        Outcome(f"Peak of {model.watch}", counted_in(model), outbreaks.peak, height),
        Outcome(f"{model.period.capitalize()} of the peak", "", outbreaks.peak_time, day),
    ]
    return found if any(model.counted("infection")) else found[1:]


def _histogram(name: str, outcome: Outcome, died: Flags, colour: str) -> Component:
    """Each bar spans the same number of whole values."""
    values = outcome.values
    width = math.ceil((np.ptp(values) + 1) / BARS)
    places = ((values - values.min()) // width).astype(int)
    middles = values.min() + width * np.arange(places.max() + 1) + (width - 1) / 2
    traces = list[Trace]()
    others = "The others" if died.any() else "Outbreaks"
    for label, chosen, fill in (("Died out early", died, GREY), (others, ~died, colour)):
        if chosen.any():
            shares = 100 * np.bincount(places[chosen], minlength=middles.size) / values.size
            bars = {"x": middles.tolist(), "y": shares.tolist(), "width": 0.9 * width}
            traces.append({"type": "bar", "name": label, "marker": {"color": fill}} | bars)
    title = titled(outcome.label, outcome.unit)
    return chart(
        name,
        f"How the {outcome.label[0].lower()}{outcome.label[1:]} is spread over the outbreaks",
        traces,
        axis(title),
        axis("Outbreaks (%)", nticks=5),
        barmode="stack",
    )


def _table(outcomes: list[Outcome], died: Flags) -> list[Component]:
    """Without the early ends, which would drag every figure towards 0."""
    count = int((~died).sum())
    if count < FEWEST_TO_SUMMARISE:
        return []
    rows = list[list[Child]]()
    for label, _, values, curve in outcomes:
        quantiles = np.quantile(values[~died], (0.05, 0.5, 0.95), method="inverted_cdf")
        low, middle, high = (number(value, 3) for value in quantiles)
        rows.append([label, number(curve, 3), middle, f"{low} to {high}"])
    which = f"The other {count:,}" if died.any() else f"All {count:,} outbreaks"
    return [Table([which, "Curve", "Median", "9 in 10"], rows)]


def _certainty(page: Page, early: DyingOut) -> Component:
    low, high = map(_percent, early.interval)
    words = (
        f"The chance of dying out early lies between {low} and {high}, with 95% confidence; "
        "more outbreaks narrow that."
    )
    if early.undecided:
        words += (
            f" In {early.undecided:,} more, the outbreak is still small but not over on the last "
            f"{page.scenario.model.period}, and may yet die out."
        )
    return html.P(words)


def chance_card(page: Page, outbreaks: Outbreaks) -> Component:
    scenario, model = page.scenario, page.scenario.model
    early, outcomes = dying_out(page.simulation, outbreaks), _outcomes(page, outbreaks)
    died = early.died if early else np.zeros(outbreaks.peak.size, dtype=bool)
    *size, peak, _ = outcomes
    pictures = [_histogram("chance-size", one, died, PALETTE[-1]) for one in size]
    pictures.append(_histogram("chance-peak", peak, died, colour_of(model, model.watch)))
    following = str((page.count(SEED) + 1) % (LARGEST_SEED + 1))
    notes = [
        "Each flow moves one individual at a time, at random, at the rate that the curve uses.",
        "" if outbreaks.is_exact else "Where numbers are large, many moves are drawn at once.",
        f"The final size counts new infections up to {model.period} {number(scenario.days)}."
        if any(model.counted("infection"))
        else "",
        "" if early else "To see how many die out, mark the infections and the infected.",
        "" if outbreaks.quantiles else "Choose a compartment to see the outbreaks on the chart.",
        *caveats(scenario),
    ]
    return html.Section(
        [
            html.H2("Random outbreaks"),
            blocks.toolbar(
                TextBox(RUNS, "How many", page[RUNS]),
                Button("Draw again", {SEED: following}),
                _one_case_button(scenario),
            ),
            _certainty(page, early) if early else None,
            html.Div(pictures, className="panels"),
            *_table(outcomes, died),
            blocks.hint(" ".join(filter(None, notes))),
        ],
        className="card chance",
    )
