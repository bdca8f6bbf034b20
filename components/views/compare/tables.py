"""The Compare view's tables: what came of each scenario, and how their settings differ."""

from dash import html
from dash.development.base_component import Component

from analysis.outcomes import Outcomes, outcomes
from analysis.study import Studies
from components.parts.intervention_words import in_full
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Table
from components.widgets.numbers import number
from models.declaration.units import at
from models.errors import SolveError
from models.numbers import spell
from models.scenario.methods import METHODS
from models.scenario.pins import Pin
from models.scenario.scenario import Scenario
from solvers.operators import OPERATORS

_HEADINGS = ("R₀", "Peak", "Peak {}", "Total infections", "Deaths", "Infected at the end")


def _name(text: str) -> Component:
    return html.Span(text, className="name")


def _difference(value: float | None, reference: float | None) -> str:
    if value is None or reference is None:
        return ""
    if abs(value - reference) <= 1e-5 * abs(reference):  # below the digits shown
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
    periods = {entry.scenario.model.period for entry in entries}
    period = periods.pop() if len(periods) == 1 else "time"
    base = results[reference]
    for place, ((name, scenario), result) in enumerate(zip(entries, results, strict=True)):
        if result is None:
            rows.append([_name(name), *["not solved"] * (len(_HEADINGS) + 1)])
            continue
        ends = studies.of(scenario).simulation.values[-1]
        model = scenario.model
        state = ", ".join(f"{n} {number(float(model.level(ends, n)))}" for n in model.whole.names)
        cells = ("none" if value is None else number(value, 5) for value in result)
        if studies.of(scenario).simulation.is_still_rising:
            name += " (still rising)"
        rows.append(
            [
                _name(name),
                *cells,
                f"{scenario.model.period.capitalize()} {spell(scenario.days)}: {state}",
            ]
        )
        if base is not None and place != reference:
            label = html.Span("difference", className="hint")
            gaps = list(map(_difference, result, base))
            if scenario.model.unit != entries[reference].scenario.model.unit:
                gaps[Outcomes._fields.index("peak_day")] = ""
            rows.append([label, *gaps, ""])
    return [
        Table(["Scenario", *(heading.format(period) for heading in _HEADINGS), "End state"], rows),
        blocks.hint(
            "Totals run to each scenario's own end; with memory, past counts fade, so a "
            "total can fall as time goes on. R₀ is from before any intervention."
        ),
        *notes,
    ]


def _settings(scenario: Scenario) -> dict[str, str]:
    model = scenario.model
    return {
        "Model": model.name,
        "Operator": OPERATORS[scenario.operator],
        "α  Memory": spell(scenario.alpha),
        model.unit.capitalize(): spell(scenario.days),
        "Interventions": "; ".join(in_full(change, model) for change in scenario.changes) or "none",
        "Method": METHODS[scenario.method].label,
        "Step": "default" if scenario.step is None else spell(scenario.step),
        "Iterations": str(scenario.iterations),
        **{choice.label: choice.chosen for choice in model.choices},
        **{
            f"{parameter.symbol}  {parameter.label}": spell(value)
            for parameter, value in zip(model.parameters, scenario.values, strict=True)
            if not scenario.follows(f"p.{parameter.key}")
        },
        **{f"{n} {at(model, 0)}": spell(scenario.get(f"init.{n}")) for n in model.members},
        "Own orders": ", ".join(f"{n} {spell(x)}" for n, x in scenario.own_orders) or "none",
    }


def differences_table(entries: list[Pin]) -> Component:
    settings = [_settings(entry.scenario) for entry in entries]
    labels = dict.fromkeys(label for one in settings for label in one)
    rows = [[label, *(one.get(label, "not in model") for one in settings)] for label in labels]
    differing = [row for row in rows if len(set(row[1:])) > 1]
    if not differing:
        return blocks.hint("None yet. Move a slider, or add an intervention.")
    return Table(["Setting", *(_name(entry.name) for entry in entries)], differing)
