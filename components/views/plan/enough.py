"""The "What would be enough?" card."""

import math

from dash import html
from dash.development.base_component import Component

from analysis.equilibria.equilibrium import Fate
from analysis.planning.targets import TARGETS, Answer
from components.page.settings import Setting, one_of, optional_number
from components.page.state import Page
from components.widgets import blocks
from components.widgets.inputs import Button, Select, TextBox
from components.widgets.numbers import number
from models.declaration.controls import ORDER
from models.declaration.elements import Parameter
from models.declaration.model import link_key
from models.declaration.units import shared_title
from models.numbers import spell

# Released links have these keys with Explore, which therefore shows the card once a control is set.
CONTROL, TARGET, CEILING = "explore.control", "explore.target", "explore.ceiling"
SETTINGS = (
    Setting(CONTROL, "", str),
    one_of(TARGET, TARGETS),
    optional_number(CEILING, "The peak"),
)

_UNMOVED = {
    "r0": "{} does not enter R₀ here, so no value of it is enough.",
    "endemic": "{} does not move the endemic state here, so no value of it is enough.",
    "peak": "{} does not change the peak here, so no value of it is enough.",
}


def _sentence(page: Page, key: str, symbol: str, target: str, answer: Answer) -> Component:
    goal = f"Peak below {page[CEILING]}" if target == "peak" else TARGETS[target]
    action = None
    if answer.kind == "found":
        present = page.scenario.get(key)
        verb = "raise" if answer.value > present else "lower"
        words = f"{verb} {symbol} from {present:g} to {spell(answer.value)}."
        action = Button("Apply", {key: spell(answer.value)})
    elif answer.kind == "met":
        words = "already so."
    elif answer.kind == "no effect":
        words = _UNMOVED[target].format(symbol)
    elif answer.kind == "unknown":
        words = "not known, because this scenario cannot be solved to its end."
    elif answer.kind == "not found":
        words = (
            f"none of the values of {symbol} that could be solved is enough, and some could not. "
            f"The lowest peak found is {number(answer.value)}."
        )
    else:
        words = f"{symbol} alone is not enough, even when taken to extremes."
        if target != "endemic" and math.isfinite(answer.value):
            words += f" The lowest found is {number(answer.value)}."
    return html.P([html.Strong(f"{goal}: "), words, action], className="answer")


def _why_r0_is_not_all(page: Page, key: str) -> str:
    """Nothing, unless an endemic state outlasts R0 below 1."""
    answer = page.study.enough(key, "r0")
    if answer.kind not in ("met", "found") or page.study.outlook.r0_doubt:
        return ""
    below = page.scenario
    if answer.kind == "found":
        below = below.with_numbers({key: answer.value})
    if not page.studies.of(below).equilibria.endemic_in_play:
        return ""
    if page.studies.of(below).threshold.imports_cases:
        return "The two differ, because cases keep arriving whatever R₀ is."
    return (
        "The two differ (a backward bifurcation): R₀ below 1 stops a new outbreak, but more is "
        "needed to end one that is established."
    )


def _answers(page: Page, key: str, symbol: str) -> list[Component]:
    scenario, target = page.scenario, page[TARGET]
    if target == "peak":
        ceiling = page.number(CEILING)
        if ceiling is None:
            return [blocks.hint("Type the peak to stay below.")]
        return [_sentence(page, key, symbol, target, page.study.enough(key, target, ceiling))]
    outlook = page.study.outlook
    if target == "endemic" and outlook.equilibria.fate is Fate.CHANGING:
        return [
            blocks.hint(
                "This model's rates change with time, so it has no endemic state to remove."
            )
        ]
    if target == "endemic" and outlook.equilibria.fate is Fate.UNKNOWN:
        return [blocks.hint(outlook.equilibria.note)]
    parts = [_sentence(page, key, symbol, target, page.study.enough(key, target))]
    if reason := _why_r0_is_not_all(page, key):
        parts = [
            _sentence(page, key, symbol, goal, page.study.enough(key, goal))
            for goal in ("r0", "endemic")
        ]
        parts.append(blocks.hint(reason))
    if outlook.r0_doubt:
        parts.append(blocks.hint(outlook.r0_doubt))
    elif target == "r0" and outlook.start.note:
        parts.append(blocks.hint(outlook.start.note))
    if scenario.changes:
        parts.append(blocks.hint("This is for the parameters before any intervention."))
    return parts


def card(page: Page) -> Component:
    model = page.scenario.model
    controls: dict[str, Parameter] = {link_key(model, p.key): p for p in model.parameters}
    controls["alpha"] = ORDER
    key = page[CONTROL] if page[CONTROL] in controls else ""
    options = {"": "Choose one"} | {k: f"{p.symbol}  {p.label}" for k, p in controls.items()}
    return html.Section(
        [
            html.H2("What would be enough?"),
            blocks.toolbar(
                Select(CONTROL, "Control", key, options),
                Select(TARGET, "Target", page[TARGET], TARGETS),
                TextBox(CEILING, shared_title(model), page[CEILING])
                if page[TARGET] == "peak"
                else None,
            ),
            *(_answers(page, key, controls[key].symbol) if key else ()),
        ],
        className="card" if key else "card editor",
        id="enough",
    )
