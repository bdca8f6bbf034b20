"""A paper's printed values and claims beside the computed ones."""

from dash import html
from dash.development.base_component import Component

from components.page.state import Page
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Table
from components.widgets.inputs import ScenarioLink
from teaching.papers.citations import PAPERS
from teaching.papers.claims import claims_of
from teaching.papers.claims.claim import Claim, Verdict

_TONES = {Verdict.AGREES: "good", Verdict.CLOSE: "good", Verdict.DIFFERS: "differs"}


def _row(claim: Claim) -> list[Child]:
    badge = html.Span(claim.verdict.value, className=f"verdict {_TONES.get(claim.verdict, '')}")
    links = (ScenarioLink(label, query) for label, query in claim.links.items())
    finding = html.Div([badge, " ", claim.finding, blocks.toolbar(*links)])
    return [html.Strong(claim.subject), claim.printed, claim.computed, finding]


def render(page: Page) -> Component:
    paper = page["learn.paper"]
    return html.Div(
        blocks.card(
            f"{PAPERS[paper].short}: printed and computed",
            blocks.hint(
                "Each value is computed from the paper's equations at the values that its link "
                "opens, not at your sliders. “Agrees” means to the printed digits, and “Close” "
                "within 3%. A difference may come from our reading of the paper."
            ),
            Table(["Subject", "Printed", "Computed", "Finding"], map(_row, claims_of(paper))),
        ),
        className="claims",
    )
