"""The table of equilibria under Explore and Compare."""

import math
from contextlib import suppress

from dash.development.base_component import Component

from analysis.equilibria.equilibrium import Equilibrium
from analysis.equilibria.stability import eigenvalue_note
from components.page.state import Page
from components.parts.equilibrium_words import kind_of, stability
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Table
from components.widgets.numbers import number
from components.widgets.steady import Steady
from models.declaration.model import Model
from models.errors import SolveError

MOST_EIGENVALUES = 8  # those furthest right; the analyse route has them all
_MEANING = Steady(
    blocks.hint(
        "An equilibrium is a state that never changes; it is stable if the epidemic returns "
        "to it after a nudge. Endemic means that the disease stays."
    )
)


def _complex(value: complex) -> str:
    return number(value.real) + (f" ± {number(value.imag)}i" if value.imag else "")


def _eigenvalues(point: Equilibrium) -> str:
    listed = [_complex(value) for value in point.eigenvalues.tolist() if value.imag >= 0]
    more = f", and {len(listed) - MOST_EIGENVALUES} more" if len(listed) > MOST_EIGENVALUES else ""
    return ", ".join(listed[:MOST_EIGENVALUES]) + more


def _levels(model: Model, state: list[float]) -> list[str]:
    levels = (model.level_in(state, name) for name in model.whole.names)
    return ["no value" if math.isnan(level) else number(level, 6) for level in levels]


def equilibria_card(page: Page) -> Component:
    found, model = page.study.outlook.equilibria, page.scenario.model
    rows: list[list[Child]] = [
        [
            kind_of(point, found, model),
            *_levels(model, point.levels),
            stability(point, page.scenario.alpha),
            _eigenvalues(point),
        ]
        for point in found.points
    ]
    if not rows:
        with suppress(SolveError):
            last = _levels(model, page.simulation.values[-1].tolist())
            day = f"{model.period.capitalize()} {number(page.simulation.solution.end)}"
            rows = [[day, *last, "no equilibrium", "none"]]
    notes: tuple[str, ...] = (
        found.note,
        found.tally_note(model),
        page.study.outlook.start.note,
    )
    notes += (eigenvalue_note(page.scenario),) if found.points else ()
    headings = ["State", *model.whole.names, "Stability", f"Eigenvalues (per {model.period})"]
    hints = (blocks.hint(note) for note in notes if note)
    return blocks.card("Equilibria", _MEANING, Table(headings, rows), *hints)
