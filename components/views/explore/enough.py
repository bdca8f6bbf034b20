"""The "What would be enough?" card."""

import math

from analysis.equilibria.equilibrium import Fate
from analysis.equilibria.points import find_equilibria
from analysis.equilibria.reproduction import threshold
from analysis.planning.targets import TARGETS, Answer, what_is_enough
from components.page import Page, Setting, one_of, optional_number
from components.widgets import ui
from components.widgets.ui import Node, el, number
from models.declaration.controls import ORDER
from models.declaration.model import Parameter
from models.numbers import spell
from models.scenario.scenario import link_key

CONTROL, TARGET, CEILING = "explore.control", "explore.target", "explore.ceiling"
SETTINGS = (
    Setting(CONTROL, "", str),
    one_of(TARGET, TARGETS),
    optional_number(CEILING, "The peak"),
)

_UNMOVED = {
    "r0": "{} does not enter R₀ here, so no value of it is enough.",
    "endemic": "{} does not move the equilibria here, so no value of it is enough.",
    "peak": "{} does not change the peak here, so no value of it is enough.",
}


def _sentence(page: Page, key: str, symbol: str, target: str, answer: Answer) -> Node:
    goal = f"Peak below {page[CEILING]}" if target == "peak" else TARGETS[target]
    action = None
    if answer.kind == "found":
        present = page.scenario.get(key)
        verb = "raise" if answer.value > present else "lower"
        words = f"{verb} {symbol} from {present:g} to {spell(answer.value)}."
        action = ui.button("Apply", {key: spell(answer.value)}, undoable=True)
    elif answer.kind == "met":
        words = "already so."
    elif answer.kind == "no effect":
        words = _UNMOVED[target].format(symbol)
    else:
        words = f"{symbol} alone is not enough, even when taken to extremes."
        if target != "endemic" and math.isfinite(answer.value):
            words += f" The lowest found is {number(answer.value)}."
    return el("p", "answer", el("strong", "", f"{goal}: "), words, action)


def _why_r0_is_not_all(page: Page, key: str) -> str:
    """Nothing, unless an endemic state outlasts R0 below 1."""
    answer = what_is_enough(page.scenario, key, "r0")
    if answer.kind not in ("met", "found"):
        return ""
    below = page.scenario
    if answer.kind == "found":
        below = below.with_numbers({key: answer.value})
    if not find_equilibria(below).endemic:
        return ""
    if threshold(below).imports_cases:
        return "The two differ, because cases keep arriving whatever R₀ is."
    return (
        "The two differ (a backward bifurcation): R₀ below 1 stops a new outbreak, but more is "
        "needed to end one that is established."
    )


def _answers(page: Page, key: str, symbol: str) -> list[Node]:
    scenario, target = page.scenario, page[TARGET]
    if target == "peak":
        ceiling = page.number(CEILING)
        if ceiling is None:
            return [ui.hint("Type the peak to stay below.")]
        return [
            _sentence(page, key, symbol, target, what_is_enough(scenario, key, target, ceiling))
        ]
    outlook = page.outlook
    if target == "endemic" and outlook.equilibria.fate is Fate.CHANGING:
        return [
            ui.hint("This model's rates change with time, so it has no endemic state to remove.")
        ]
    if target == "endemic" and outlook.equilibria.fate is Fate.UNKNOWN:
        return [ui.hint(outlook.equilibria.note)]
    parts = [_sentence(page, key, symbol, target, what_is_enough(scenario, key, target))]
    if reason := _why_r0_is_not_all(page, key):
        parts = [
            _sentence(page, key, symbol, goal, what_is_enough(scenario, key, goal))
            for goal in ("r0", "endemic")
        ]
        parts.append(ui.hint(reason))
    if outlook.r0_doubt:
        parts.append(ui.hint(outlook.r0_doubt))
    elif target == "r0" and outlook.start.note:
        parts.append(ui.hint(outlook.start.note))
    if scenario.changes:
        parts.append(ui.hint("This is for the parameters before any intervention."))
    return parts


def card(page: Page) -> Node:
    model = page.scenario.model
    controls: dict[str, Parameter] = {link_key(model, p.key): p for p in model.parameters}
    controls["alpha"] = ORDER
    key = page[CONTROL] if page[CONTROL] in controls else ""
    options = {"": "Choose one"} | {k: f"{p.symbol}  {p.label}" for k, p in controls.items()}
    return el(
        "section",
        "card" if key else "card editor",
        el("h2", "", "What would be enough?"),
        ui.toolbar(
            ui.select(CONTROL, "Control", key, options),
            ui.select(TARGET, "Target", page[TARGET], TARGETS),
            ui.text_box(CEILING, "People", page[CEILING]) if page[TARGET] == "peak" else None,
        ),
        *(_answers(page, key, controls[key].symbol) if key else ()),
        id="enough",
    )
