"""The equilibria's eigenvalues in the complex plane, over the operator's unstable region."""

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.batches.metrics import batch_notes
from analysis.equilibria.stability import eigenvalue_note
from components.page.settings import switch
from components.page.state import Page
from components.parts.deferred import deferred
from components.parts.equilibrium_words import name_of, stability
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import PALETTE, axis, chart, line, plain, points, translucent
from components.widgets.inputs import Checkbox
from components.widgets.numbers import number
from models.declaration.stays import TAIL
from models.errors import SolveError
from solvers.operators import OPERATORS, integral_form, unstable_outline

WIDE = "dynamics.wide"
SETTINGS = (switch(WIDE),)


def _region_in_words(operator: str, alpha: float) -> str:
    c0, _, q = integral_form(operator, alpha)
    if alpha == 1:
        return "Without memory, the shaded region is the right half. Lower α, and it shrinks."
    if c0 == 0:
        return (
            f"The shaded wedge reaches {number(90 * q, 3)}° either side of the real axis. "
            "Lower α, and it narrows."
        )
    return (
        f"Under {OPERATORS[operator]}, the shaded region has two parts: a "
        f"{'disc' if q == 1 else 'lens'} from 0 to {number(1 / c0, 3)}, and all further right."
    )


def _picture(page: Page) -> Iterator[Child]:
    scenario, found = page.scenario, page.study.outlook.equilibria
    if note := eigenvalue_note(scenario):
        raise SolveError(f"{note} So there is no region to draw; see the bifurcation diagram.")
    order, period = scenario.orders[0], scenario.model.period
    values = np.concatenate([[], *(point.eigenvalues for point in found.points)])
    if not values.size:
        raise SolveError(found.note or "Nothing in this model moves, so it has no eigenvalues.")
    c0 = integral_form(scenario.operator, order).c0
    sizes = np.abs(values)
    if has_a_tail := any(wait.stay.kind == TAIL for wait in scenario.model.waits):
        # Its fastest modes would squeeze all the others into one point.
        sizes = np.append(sizes[(values.imag != 0) | (values.real > 0)], np.median(sizes))
    reach = max(sizes.max(), 1 / c0 if c0 and page.is_on(WIDE) else 1e-12)
    # In steps, so that the axes hold still while a slider moves a little.
    reach = 1.5 ** math.ceil(math.log(1.1 * reach, 1.5))
    edge, shade = unstable_outline(scenario.operator, order, reach), PALETTE[1]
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
        axis(f"Real part (per {period}): growth or decay", range=[-reach, reach]),
        axis(f"Imaginary part (per {period}): waves", range=[-height, height], scaleanchor="x"),
        uirevision=f"{scenario.model.key} {page[WIDE]}",
    )
    yield html.P("An equilibrium is stable if none of its markers lies in the shaded region.")
    remarks = [
        "Each marker is an eigenvalue: one way in which a small nudge grows or fades.",
        _region_in_words(scenario.operator, order),
        "This model's rates use α, so the markers move with it too."
        if scenario.model.uses_order
        else "The markers do not move with α, so memory can calm waves that would grow.",
        *["A long tail adds a row of markers that runs far off to the left."] * has_a_tail,
        *batch_notes(page.study, "endemic"),
    ]
    yield html.Ul([html.Li(remark) for remark in remarks], className="effects")
    if found.note:
        yield blocks.hint(found.note)
    if c0:
        yield blocks.toolbar(Checkbox(WIDE, "Show the whole region", page.is_on(WIDE)))


def render(page: Page) -> Component:
    return html.Section(deferred(page, "eigenvalues", "", lambda: _picture(page)), className="card")
