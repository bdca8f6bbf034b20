"""The table of equilibria under Explore and Compare."""

import math
from contextlib import suppress

from dash.development.base_component import Component

from analysis.equilibria.stability import eigenvalue_note
from components.page.state import Page
from components.parts.equilibrium_words import kind_of, stability
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Table
from components.widgets.numbers import number
from models.errors import SolveError


def _complex(value: complex) -> str:
    return number(value.real) + (f" ± {number(value.imag)}i" if value.imag else "")


def equilibria_card(page: Page) -> Component:
    found, model = page.study.outlook.equilibria, page.scenario.model
    rows: list[list[Child]] = [
        [
            kind_of(point, found, model),
            *("no value" if math.isnan(x) else number(x, 6) for x in point.state.tolist()),
            stability(point, page.scenario.alpha),
            ", ".join(_complex(value) for value in point.eigenvalues.tolist() if value.imag >= 0),
        ]
        for point in found.points
    ]
    if not rows:
        with suppress(SolveError):
            last = page.simulation.values[-1, : len(page.scenario.start)].tolist()
            day = f"{model.period.capitalize()} {number(page.simulation.solution.end)}"
            rows = [[day, *(number(value, 6) for value in last), "no equilibrium", "none"]]
    notes: tuple[str, ...] = (
        found.note,
        found.tally_note(model.names),
        page.study.outlook.start.note,
    )
    notes += (eigenvalue_note(page.scenario),) if found.points else ()
    return blocks.card(
        "Equilibria",
        blocks.hint(
            "An equilibrium is a state that never changes; it is stable if the epidemic returns "
            "to it after a nudge. Endemic means that the disease stays."
        ),
        Table(["State", *model.names, "Stability", f"Eigenvalues (per {model.period})"], rows),
        *(blocks.hint(note) for note in notes if note),
    )
