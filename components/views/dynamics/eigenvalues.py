"""The equilibria's eigenvalues in the complex plane, over the operator's unstable region."""

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.batches.metrics import batch_notes
from components.page.settings import switch
from components.page.state import Page
from components.parts.deferred import deferred
from components.parts.equilibrium_words import name_of, stability
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import PALETTE, axis, chart, line, plain, points, translucent
from components.widgets.inputs import Checkbox
from components.widgets.numbers import number
from models.errors import SolveError
from solvers.operators import OPERATORS, integral_form, unstable_outline

WIDE = "dynamics.wide"
SETTINGS = (switch(WIDE),)


def _region_in_words(operator: str, alpha: float) -> str:
    c0, _, q = integral_form(operator, alpha)
    if alpha == 1:
        return "Without memory it is the right half of the plane; lower α and it shrinks."
    if c0 == 0:
        return (
            f"It is the wedge within {number(90 * q, 3)}° of the positive real axis, "
            "and narrows as α falls."
        )
    return (
        f"Under {OPERATORS[operator]} it is a {'disc' if q == 1 else 'lens'} from 0 to "
        f"{number(1 / c0, 3)}, with all to the right of that, where no solution stays near the "
        "equilibrium."
    )


def _picture(page: Page) -> Iterator[Child]:
    scenario, found = page.scenario, page.study.outlook.equilibria
    values = np.concatenate([[], *(point.eigenvalues for point in found.points)])
    if not values.size:
        raise SolveError(found.note or "Nothing in this model moves, so it has no eigenvalues.")
    c0 = integral_form(scenario.operator, scenario.alpha).c0
    reach = max(np.abs(values).max(), 1 / c0 if c0 and page.is_on(WIDE) else 1e-12)
    # In steps, so that the axes hold still while a slider moves a little.
    reach = 1.5 ** math.ceil(math.log(1.1 * reach, 1.5))
    edge, shade = unstable_outline(scenario.operator, scenario.alpha, reach), PALETTE[1]
    region = line(edge.real, edge.imag, "Unstable region", shade, width=1, hoverinfo="skip")
    traces = [region | {"fill": "toself", "fillcolor": translucent(shade, 0.16)}]
    styles = cycle(
        zip((PALETTE[0], PALETTE[2], PALETTE[4]), ("circle", "diamond", "square"), strict=True)
    )
    for point, (colour, symbol) in zip(found.points, styles, strict=False):
        name = plain(f"{name_of(point, found, scenario.model)}: {stability(point, scenario.alpha)}")
        traces.append(points(point.eigenvalues.real, point.eigenvalues.imag, name, colour, symbol))
    height = min(reach, max(1.3 * np.abs(values.imag).max(), 0.45 * reach))
    yield chart(
        "eigenvalues",
        "Eigenvalues in the complex plane",
        traces,
        axis("Real part (per day): growth or decay", range=[-reach, reach]),
        axis("Imaginary part (per day): waves", range=[-height, height], scaleanchor="x"),
        uirevision=f"{scenario.model.key} {page[WIDE]}",
    )
    yield blocks.hint(
        "Each marker is one way in which a small nudge from an equilibrium develops. An "
        "equilibrium is stable if none of its markers lies in the shaded region. ",
        _region_in_words(scenario.operator, scenario.alpha),
        " This model's rates use α, so the markers move with it too. "
        if scenario.model.uses_order
        else " The markers do not move with α, so memory can calm waves that would grow. ",
        *batch_notes(page.study, "endemic"),
    )
    if found.note:
        yield blocks.hint(found.note)
    if c0:
        yield blocks.toolbar(Checkbox(WIDE, "Show the whole region", page.is_on(WIDE)))


def render(page: Page) -> Component:
    return html.Section(deferred(page, "eigenvalues", "", lambda: _picture(page)), className="card")
