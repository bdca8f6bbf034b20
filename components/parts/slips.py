"""What a user should check in their model."""

from dash import html
from dash.development.base_component import Component

from components.page.state import Page
from components.widgets import blocks


def slips_notice(page: Page) -> Component | None:
    scenario, slips = page.scenario, list(page.study.outlook.slips)
    if missing := scenario.missing:
        symbols = ", ".join(map(scenario.model.symbol, missing))
        slips.insert(0, f"No value is given for {symbols}, so these results are only a sketch.")
    return blocks.notice(html.Div([html.P(slip) for slip in slips], id="slips")) if slips else None
