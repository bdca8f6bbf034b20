"""A paper's printed values and claims beside the computed ones."""

from components.page import Page
from components.widgets import ui
from components.widgets.ui import Node, el
from teaching.papers.citations import PAPERS
from teaching.papers.claims import claims_of
from teaching.papers.claims.claim import Claim, Verdict

_TONES = {Verdict.AGREES: "good", Verdict.CLOSE: "good", Verdict.DIFFERS: "differs"}


def _row(claim: Claim) -> list[ui.Child]:
    badge = el("span", f"verdict {_TONES.get(claim.verdict, '')}", claim.verdict.value)
    links = (ui.scenario_link(label, query) for label, query in claim.links.items())
    finding = el("div", "", badge, " ", claim.finding, ui.toolbar(*links))
    return [el("strong", "", claim.subject), claim.printed, claim.computed, finding]


def render(page: Page) -> Node:
    paper = page["learn.paper"]
    return el(
        "div",
        "claims",
        ui.card(
            f"{PAPERS[paper].short}: printed and computed",
            ui.hint(
                "Each value is computed from the paper's equations at the values that its link "
                "opens, not at your sliders. “Agrees” means to the printed digits, and “Close” "
                "within 3%. A difference may come from our reading of the paper."
            ),
            ui.table(["Subject", "Printed", "Computed", "Finding"], map(_row, claims_of(paper))),
        ),
    )
