"""The Figures section: one figure of a paper at a time, computed when first shown."""

from functools import cache

from dash import html
from dash.development.base_component import Component

from analysis.batches.metrics import measure
from analysis.equilibria.bifurcation import bifurcation_diagram
from analysis.progress import Progress
from analysis.simulation import simulate
from components.page.settings import one_of
from components.page.state import Page
from components.parts.diagram import flow_diagram
from components.parts.series import series_of
from components.views.dynamics.bifurcation import bifurcation_chart
from components.views.dynamics.phase import phase_chart
from components.views.dynamics.sweep import outcome_chart
from components.widgets import blocks
from components.widgets.charts import PALETTE, axis, chart, course
from components.widgets.inputs import ScenarioLink, Select
from models.formula.symbols import symbol_for
from models.scenario.link import split_query, write_scenario
from models.scenario.methods import METHODS
from models.scenario.scenario import Scenario
from models.scenario.spans import Span
from teaching.papers.gallery import FIGURES, Effect, Figure, occurs

FIGURE = "learn.figure"
SETTINGS = (one_of(FIGURE, [str(n + 1) for n in range(max(map(len, FIGURES.values())))]),)

_MEASURES = {
    "peak": "the peak of {}",
    "end": "{} on the last day",
    "day 50": "{} on day 50",
    "gap": "the last day's distance of {} from its equilibrium",
    "r0": "{}",
}


def _members(figure: Figure, panel: str) -> dict[str, Scenario]:
    if figure.kind in ("bifurcation", "sweep", "diagram"):
        return {"this scenario": figure.scenario(panel)}
    labels = [f"Start {tuple(start)}" for start in figure.starts]
    labels += [f"{symbol_for(figure.vary)} = {value:g}" for value in figure.values]
    return dict(zip(labels, figure.members(panel), strict=True))


def _picture(figure: Figure, panel: str, shown: str, name: str) -> Component:
    scenario, members = figure.scenario(panel), _members(figure, panel)
    if figure.kind == "diagram":
        return flow_diagram(scenario.model)
    if figure.kind == "phase":
        return phase_chart(name, members, figure.show[0], figure.show[1])
    if figure.kind in ("bifurcation", "sweep"):
        span = Span(figure.vary, figure.values[0], figure.values[1])
        if figure.kind == "bifurcation":
            return bifurcation_chart(
                name, scenario, span, bifurcation_diagram(scenario, span, Progress()), True
            )
        ratios = measure(scenario, {span.key: span.grid(301)}, "r0", Progress())
        return outcome_chart(name, scenario, span, "r0", ratios)
    runs = {label: series_of(simulate(member), shown) for label, member in members.items()}
    traces = [
        course(run.times, run.values, label, colour, width=2)
        for (label, run), colour in zip(runs.items(), PALETTE, strict=False)
    ]
    return chart(
        name,
        f"{figure.title}: {shown}",
        traces,
        axis("Time (days)"),
        axis(f"{shown} (people)"),
    )


def _panel(figure: Figure, panel: str, shown: str, name: str) -> Component:
    heading = ", ".join(
        METHODS[text].label if key == "method" else f"{symbol_for(key)} = {text}"
        for key, text in split_query(panel)
    )
    focus = f"&explore.show={shown}" if shown else ""
    members = _members(figure, panel).items()
    links = (ScenarioLink(label, write_scenario(member) + focus) for label, member in members)
    return html.Div(
        [
            html.H3(heading or "The model as published") if len(figure.panels) > 1 else None,
            _picture(figure, panel, shown, name),
            html.P(["Open in Explore:", *links], className="hint openers"),
        ]
    )


def _check(figure: Figure, effect: Effect) -> Component:
    if effect.measure == "shape":
        statement = f"{effect.series} {effect.trend} over time"
    else:
        quantity = _MEASURES[effect.measure].format(effect.series)
        statement = f"{quantity} {effect.trend} as {symbol_for(figure.vary)} rises"
    verdict = "Seen here: " if occurs(figure, effect) else "Described, but not seen here: "
    return html.Li([html.Strong(verdict), statement + "."])


@cache
def figure_card(paper: str, figure: Figure) -> Component:
    groups = figure.show if figure.kind == "curves" else [""]
    places = [(panel, shown) for panel in figure.panels for shown in groups]
    panels = (
        _panel(figure, *place, f"{paper}-{figure.number}-{k + 1}") for k, place in enumerate(places)
    )
    return blocks.card(
        f"Figure {figure.number}. {figure.title}",
        html.P(figure.see),
        html.Div(list(panels), className="panels"),
        html.Ul([_check(figure, effect) for effect in figure.effects], className="effects"),
        blocks.hint(figure.sources, " The figure keeps these values: open a curve to change them."),
    )


def render(page: Page) -> Component:
    paper = page["learn.paper"]
    figures = {str(figure.number): figure for figure in FIGURES[paper]}
    chosen = page[FIGURE] if page[FIGURE] in figures else "1"
    titles = {number: f"{number}. {figure.title}" for number, figure in figures.items()}
    picker = html.Div(Select(FIGURE, "Figure", chosen, titles), className="toolbar wide")
    return html.Div([picker, figure_card(paper, figures[chosen])])
