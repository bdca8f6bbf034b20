"""Swaps the incidence and the treatment, plots them, and checks Karaoğlu's hypotheses on them."""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.page.state import Page
from components.views.editor.form import GRAMMAR, rate_texts, term_texts
from components.views.editor.group_edits import as_one_population
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import RAMP, axis, chart, colour_of, line
from components.widgets.displays import Table
from components.widgets.inputs import FormulaBox, Select
from components.widgets.numbers import number
from models.declaration import roles
from models.declaration.model import Model
from models.declaration.populations import first_susceptible
from models.declaration.units import counted_in, per_period, titled
from models.errors import SolveError
from solvers.arrays import Floats
from teaching.papers.theorems.hypotheses import hypotheses, slope_at_zero, terms


def _text(model: Model, role: roles.Role) -> str:
    if role.flow is None:
        return "0"
    return term_texts(model)[role.term] if role.term else rate_texts(model)[role.flow]


def _pickers(
    page: Page,
    name: str,
    role_of: Callable[[Model], roles.Role],
    forms: Mapping[str, roles.Form],
    symbol: str,
) -> list[Component]:
    """The list names the form for one population, and the box has the rate as it is written."""
    model, whole = as_one_population(page.scenario).model, page.scenario.model.whole
    role = role_of(model)
    text = _text(model, role)
    spellings = {
        "".join(roles.spelt(form, model, role).split()): key for key, form in forms.items()
    }
    chosen = spellings.get("".join(text.split()), "")
    options = ({} if chosen else {"": "As typed below"}) | {
        k: form.label for k, form in forms.items()
    }
    return [
        blocks.toolbar(Select(f"model.{name}", "Type", chosen, options)),
        FormulaBox(f"model.{name}.formula", f"{symbol} =", _text(whole, role_of(whole))),
    ]


def _levels(page: Page, name: str, population: float) -> Floats:
    """Up to twice what the compartment reaches."""
    top = 0.0
    with suppress(SolveError):
        top = 2 * float(page.simulation.series(name).max())
    return np.linspace(0, top if 0 < top < 1e15 else population, 121)


def _incidence_card(page: Page, population: float) -> Component:
    scenario = as_one_population(page.scenario)
    model = scenario.model
    role, sick = roles.incidence_of(model), _levels(page, model.watch, population)
    traces = [
        line(
            sick,
            terms(scenario, share * population, sick).f,
            f"{role.source} = {number(share * population, 3)}",
            colour,
            width=2,
        )
        for share, colour in zip((1, 0.5, 0.25), RAMP[1::2], strict=True)
    ]
    return blocks.card(
        "Incidence: how fast people are infected",
        *_pickers(page, "incidence", roles.incidence_of, roles.INCIDENCES, "f"),
        chart(
            "incidence",
            "Incidence",
            traces,
            axis(titled(model.watch, counted_in(model))),
            axis(titled("f", per_period(model, counted_in(model, role.source)))),
            uirevision=model.source,
        ),
        blocks.hint(
            "A curve that bends down means more caution as cases rise. Choosing a form with N in "
            "place of one without, or the reverse, rescales β to keep R₀.",
            " The pictures and the checks are for the groups joined into one population."
            if page.scenario.model.groups
            else None,
        ),
    )


def _treatment_card(page: Page, population: float) -> Component:
    scenario = as_one_population(page.scenario)
    model = scenario.model
    role = roles.treatment_of(model)
    patients = _levels(page, role.source, population)
    traces = [
        line(
            patients,
            terms(scenario, population, patients).t,
            "Treatment",
            colour_of(model, role.source),
            width=2,
        )
    ]
    y = axis(titled("T", per_period(model, counted_in(model, role.source))), rangemode="tozero")
    return blocks.card(
        "Treatment: how fast patients are cured",
        *_pickers(page, "treatment", roles.treatment_of, roles.TREATMENTS, "T"),
        chart(
            "treatment",
            "Treatment",
            traces,
            axis(titled(role.source, counted_in(model, role.source))),
            y,
            uirevision=model.source,
        ),
        blocks.hint("A curve that levels off means that hospitals fill up. ", GRAMMAR),
    )


def _hypotheses_card(page: Page, population: float) -> Component:
    scenario = as_one_population(page.scenario)
    conditions = list(hypotheses(scenario, population))
    conditions.insert(-1, slope_at_zero(scenario))
    rows: list[list[Child]] = [
        [
            one.label,
            html.Span("Holds", className="verdict good")
            if one.holds
            else html.Span("Fails", className="verdict differs"),
            ""
            if one.holds
            else f"{one.place or 'I = 0'}: the sides are {number(one.left)} and "
            f"{number(one.right)}",
        ]
        for one in conditions
    ]
    card = blocks.card(
        "Karaoğlu's hypotheses H1 to H6",
        blocks.hint(
            "That paper's theorems assume these. They are checked on a grid up to "
            f"{number(population)}, at the start and with the other compartments empty, so "
            "“Fails” is certain and “Holds” is not a proof."
        ),
        Table(["Hypothesis", "Result", "Where it fails"], rows),
    )
    return html.Div(card, id="hypotheses")


def render(page: Page) -> Component:
    population = float(page.study.threshold.state.sum()) or 1.0
    if first_susceptible(page.scenario.model.whole) is None:
        reason = (
            "This model has no susceptible compartment, so the usual forms of incidence do not "
            "apply. Edit its rates under “Flows and compartments”."
        )
        return html.Div(
            [blocks.card("Incidence", blocks.hint(reason)), _treatment_card(page, population)]
        )
    cards = (_incidence_card, _treatment_card, _hypotheses_card)
    return html.Div([card(page, population) for card in cards])
