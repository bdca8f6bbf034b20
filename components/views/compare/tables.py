"""The Compare view's tables: what came of each scenario, and how their settings differ."""

from dash import html
from dash.development.base_component import Component

from analysis.outcomes import Outcomes, outcomes
from analysis.study import Studies
from components.views.explore.timeline import describe
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Table
from components.widgets.numbers import number
from models.errors import SolveError
from models.numbers import spell
from models.scenario.changes import spell_change
from models.scenario.methods import METHODS
from models.scenario.pins import Pin
from models.scenario.scenario import Scenario
from solvers.operators import OPERATORS

_HEADINGS = ("R₀", "Peak", "Peak day", "Total infections", "Deaths", "Infected at the end")


def _name(text: str) -> Component:
    return html.Span(text, className="name")


def _difference(value: float | None, reference: float | None) -> str:
    if value is None or reference is None:
        return ""
    if abs(value - reference) <= 1e-6 * abs(reference):
        return "0"
    return ("+" if value > reference else "") + number(value - reference)


def outcomes_table(studies: Studies, entries: list[Pin], reference: int) -> list[Component]:
    results: list[Outcomes | None] = []
    notes = []
    for name, scenario in entries:
        try:
            results.append(outcomes(studies.of(scenario)))
            warnings = studies.of(scenario).simulation.warnings
            notes += [blocks.notice(f"{name}: {text}") for text in warnings]
        except SolveError as error:
            results.append(None)
            notes.append(blocks.notice(f"{name}: {error.message}"))
    rows: list[list[Child]] = []
    base = results[reference]
    for place, ((name, scenario), result) in enumerate(zip(entries, results, strict=True)):
        if result is None:
            rows.append([_name(name), *["not solved"] * (len(_HEADINGS) + 1)])
            continue
        ends = studies.of(scenario).simulation.values[-1].tolist()
        state = ", ".join(
            f"{n} {number(v)}" for n, v in zip(scenario.model.names, ends, strict=False)
        )
        cells = ("none" if value is None else number(value, 5) for value in result)
        rows.append([_name(name), *cells, f"Day {spell(scenario.days)}: {state}"])
        if base is not None and place != reference:
            label = html.Span("difference", className="hint")
            rows.append([label, *map(_difference, result, base), ""])
    return [
        Table(["Scenario", *_HEADINGS, "End state"], rows),
        blocks.hint(
            "Totals run to each scenario's own last day; with memory, past counts fade, so a "
            "total can fall as time goes on. R₀ is from before any intervention."
        ),
        *notes,
    ]


def _settings(scenario: Scenario) -> dict[str, str]:
    model = scenario.model
    periods = (spell_change(change, model).split(",")[1:3] for change in scenario.changes)
    changes = (
        f"{describe(change, model)} from day {first}" + (f" to {last}" if last else "")
        for change, (first, last) in zip(scenario.changes, periods, strict=True)
    )
    return {
        "Model": model.name,
        "Operator": OPERATORS[scenario.operator],
        "α  Memory": spell(scenario.alpha),
        "Days": spell(scenario.days),
        "Interventions": "; ".join(changes) or "none",
        "Method": METHODS[scenario.method].label,
        "Step": "default" if scenario.step is None else spell(scenario.step),
        "Iterations": str(scenario.iterations),
        **{choice.label: choice.chosen for choice in model.choices},
        **{
            f"{parameter.symbol}  {parameter.label}": spell(value)
            for parameter, value in zip(model.parameters, scenario.values, strict=True)
        },
        **{f"{n} on day 0": spell(v) for n, v in zip(model.names, scenario.start, strict=True)},
    }


def differences_table(entries: list[Pin]) -> Component:
    settings = [_settings(entry.scenario) for entry in entries]
    labels = dict.fromkeys(label for one in settings for label in one)
    rows = [[label, *(one.get(label, "not in model") for one in settings)] for label in labels]
    differing = [row for row in rows if len(set(row[1:])) > 1]
    if not differing:
        return blocks.hint("None: these scenarios are the same. Move a slider.")
    return Table(["Setting", *(_name(entry.name) for entry in entries)], differing)
