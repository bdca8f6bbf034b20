"""R0, the peak and the equilibria, in plain words."""

from contextlib import suppress

from analysis.equilibria import Equilibrium, find_equilibria
from analysis.reproduction import threshold
from components import ui
from components.page import Page, simulate_once
from components.ui import Node, el, number
from models.errors import SolveError
from models.model import Model
from models.scenario import Scenario


def verdict(scenario: Scenario) -> str:
    r0, points = threshold(scenario).r0, find_equilibria(scenario).points
    if r0 is None:
        return threshold(scenario).note
    if abs(r0 - 1) < 1e-9:
        return "Exactly at the threshold: a first case just replaces itself."
    if r0 > 1:
        if not any(scenario.start[k] for k in scenario.model.infected):
            return "Above 1: the disease could spread, but nobody starts infected."
        return "Above 1: a first case infects more than one person, so the disease can spread."
    if any(point.endemic and point.stable for point in points):
        return "Below 1, but the disease can persist once enough people have it."
    if any(point.endemic for point in points):
        return "Below 1: a few cases fade out, but a large outbreak may not."
    return "Below 1: a first case infects fewer than one person, so a small outbreak fades."


def _difference(value: float | None, baseline: float | None) -> Node | None:
    if value is None or baseline is None or abs(value - baseline) <= 1e-6 * abs(baseline):
        return None
    arrow = "↑" if value > baseline else "↓"
    return el(
        "span", "difference", f"{arrow} from {number(baseline)}", title="The baseline's value"
    )


def _readout(name: str, title: str, value: str, difference: Node | None, words: str) -> Node:
    figure = el("p", "figure", el("strong", "", value, id=name), difference)
    return el("section", "readout", el("h2", "", title), figure, el("p", "words", words))


def _peak(page: Page) -> Node:
    model = page.scenario.model
    title = f"Peak of the {model.compartments[model.watch_index].label.lower()}"
    try:
        simulation = page.simulation
    except SolveError:
        return _readout("peak", title, "unknown", None, "This scenario cannot be solved.")
    day, height = simulation.peak
    words, usual = f"On day {number(day, 3)}.", None
    if height == 0:
        words = "Nobody is ever infected."
    elif simulation.failure:
        words = f"On day {number(day, 3)}, of the part that could be solved."
    elif day == 0:
        words = "On day 0: it never rises above its start."
    elif day >= simulation.solution.end * (1 - 1e-9):
        words = f"Still rising on day {number(day, 3)}, the last one shown."
    with suppress(SolveError):
        usual_day, usual = simulate_once(page.baseline).peak
        if height > 0 and number(usual_day, 3) != number(day, 3):
            words += f" The baseline peaks on day {number(usual_day, 3)}."
    return _readout("peak", title, number(height), _difference(height, usual), words)


def stability(point: Equilibrium) -> str:
    word = "neutral" if point.neutral else "stable" if point.stable else "unstable"
    if point.critical_alpha is None:
        return word
    side = "unstable above" if point.stable else "stable below"
    return f"{word} ({side} α = {point.critical_alpha:.4f})"


def name_of(point: Equilibrium, model: Model) -> str:
    level = number(point.state[model.watch_index])
    return f"Endemic at {model.watch} = {level}" if point.endemic else "Disease-free"


def _settled_level(scenario: Scenario) -> float | None:
    stable = [point for point in find_equilibria(scenario).points if point.stable]
    return float(stable[-1].state[scenario.model.watch_index]) if stable else None


def _long_run(page: Page, period: str) -> Node:
    scenario, model = page.scenario, page.scenario.model
    found = find_equilibria(scenario)
    if not found.points:
        title, value = f"On day {number(scenario.days)}", "unknown"
        with suppress(SolveError):
            if not page.simulation.failure:
                value = f"{model.watch} = {number(page.simulation.series(model.watch)[-1])}"
        return _readout("long-run", title, value, None, found.note)
    words = " ".join(f"{name_of(point, model)}: {stability(point)}." for point in found.points)
    stable = [point for point in found.points if point.stable]
    level, difference = _settled_level(scenario), None
    if found.note and not any(point.endemic for point in found.points):
        value, words = (
            "No endemic state",
            "Any outbreak ends; how many it reaches depends on its course.",
        )
    elif level is None:
        value = "Does not settle"
    elif len(stable) > 1:
        value = "Depends on the start"
    else:
        value = f"{number(level)} infected" if stable[0].endemic else "Dies out"
        difference = _difference(level, _settled_level(page.baseline))
    return _readout("long-run", f"In the long run{period}", value, difference, words)


def readouts(page: Page) -> Node:
    r0 = threshold(page.scenario).r0
    period = ", before any change" if page.scenario.changes else ""
    return el(
        "div",
        "readouts",
        _readout(
            "r0",
            f"Reproduction number R₀{', on day 0' if page.scenario.model.uses_time else period}",
            "none" if r0 is None else number(r0),
            _difference(r0, threshold(page.baseline).r0),
            verdict(page.scenario),
        ),
        _peak(page),
        _long_run(page, period),
    )


def _complex(value: complex) -> str:
    return number(value.real) + (f" ± {number(value.imag)}i" if value.imag else "")


def equilibria_card(page: Page) -> Node:
    found = find_equilibria(page.scenario)
    rows: list[list[ui.Child]] = [
        [
            "Endemic" if point.endemic else "Disease-free",
            *(number(value, 6) for value in point.state.tolist()),
            stability(point),
            ", ".join(_complex(value) for value in point.eigenvalues.tolist() if value.imag >= 0),
        ]
        for point in found.points
    ]
    if not rows:
        with suppress(SolveError):
            last = page.simulation.values[-1, : len(page.scenario.start)].tolist()
            day = f"Day {number(page.simulation.solution.end)}"
            rows = [[day, *(number(value, 6) for value in last), "not at rest", "none"]]
    return ui.card(
        "Equilibria",
        ui.hint(
            "An equilibrium is a state that never changes; it is stable if the epidemic returns "
            "to it after a nudge. Endemic means that the disease stays."
        ),
        ui.table(["State", *page.scenario.model.names, "Stability", "Eigenvalues (per day)"], rows),
        *(ui.hint(note) for note in (found.note, threshold(page.scenario).note) if note),
    )
