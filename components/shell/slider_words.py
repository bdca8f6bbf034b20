"""The main controls in everyday words. The numbers come from the model's own rates."""

import math
from typing import NamedTuple

import numpy as np

from components.parts.intervention_words import more_or_fewer
from components.widgets.numbers import number
from models.declaration.caches import model_cache
from models.declaration.controls import is_main_control
from models.declaration.elements import THE_ORDER
from models.declaration.model import SHARE, Model
from models.declaration.populations import first_susceptible
from models.formula.expression import names_in
from models.scenario.scenario import Scenario
from solvers.arrays import Floats
from solvers.program import tabulate_values


class Wording(NamedTuple):
    ends: tuple[str, str]  # of the slider
    lowered: str  # the subject of a sentence
    raised: str


WORDINGS = {
    "xi1": Wording(
        ("none", "strict"), "Less masking and distancing", "More masking and distancing"
    ),
    "xi2": Wording(("none", "strict"), "Less self-isolation", "More self-isolation"),
    "beta": Wording(("lockdown", "crowds"), "Less transmission", "More transmission"),
    "phi": Wording(("none", "fast"), "Slower treatment", "Faster treatment"),
    "rho": Wording(("no limit", "few beds"), "More treatment capacity", "Less treatment capacity"),
    "Lambda": Wording(("none", "many"), "Fewer arrivals", "More arrivals"),
    "alpha": Wording(("long", "none"), "More memory", "Less memory"),
}
FEW, COUNTLESS = 1e-9, 1e30  # patients


@model_cache(64)
def _first_case_and_wave(model: Model, people: float) -> tuple[Floats, Floats]:
    """Two states with a first case and two with one in ten sick, and the sick in each."""
    sick, states = people * np.array([FEW, FEW, 0.1, 0.1]), np.zeros((4, len(model.names)))
    healthy = model.members[model.whole.names[first_susceptible(model.whole) or 0]]
    states[:, healthy] = np.outer(people - sick, model.shares)
    states[:, model.watched] = np.outer(sick, model.shares)
    return states, sick


def _infection_words(scenario: Scenario, baseline: Scenario, keys: list[str]) -> dict[str, str]:
    model, constants = scenario.model, np.array([scenario.constants] * 4)
    states, sick = _first_case_and_wave(model, sum(scenario.start) or 1.0)
    for row, key in ((1, "xi1"), (3, "xi2")):  # the second of each pair is without its control
        if key in keys:
            for place in model.places[key]:
                constants[row, place] = 0
    rates = tabulate_values(model.flow_program, np.zeros(4), states, constants)
    new = (rates @ [float(flow.infection) for flow in model.flows] / sick).tolist()
    if not all(0 < rate < math.inf for rate in new):
        return {"beta": "nobody is infected"} if new[0] == 0 else {}
    words = {
        "xi1": f"{more_or_fewer(new[0] / new[1], 'contacts')} at first",
        "xi2": f"{more_or_fewer(new[2] / new[3], 'contacts')} if 1 in 10 is ill",
        "beta": f"a first case infects {number(new[0], 2)} a {model.period}",
    }
    if "beta" in keys and 0 < baseline.get("p.beta") != scenario.get("p.beta"):
        ratio = scenario.get("p.beta") / baseline.get("p.beta")
        words["beta"] = more_or_fewer(ratio, "contacts") + (" than usual" if 0 < ratio < 2 else "")
    return words


@model_cache(64)
def _names_in_treatment(model: Model) -> frozenset[str]:
    """Those in the rates that have φ."""
    copies = {model.keys[k] for k in model.places["phi"]}
    by_rate = (set(names_in(rate)) for rate in model.rates)
    return frozenset().union(*(names for names in by_rate if names & copies))


@model_cache(256)
def _treatment_words(model: Model, values: tuple[float, ...]) -> dict[str, str]:
    """`values` are the constants, with 1 for those that treatment does not depend on."""
    phi, rho = (values[model.places[key][0]] for key in ("phi", "rho"))
    if phi == 0:
        return {"phi": "nobody is treated", "rho": "no effect while nobody is treated"}
    patients = np.array([FEW, 2 * FEW, COUNTLESS, 2 * COUNTLESS] * 2)
    states, constants = np.ones((8, len(model.names))), np.array([values] * 8)
    states[:, model.infected] = np.outer(patients, np.resize(model.shares, len(model.infected)))
    constants[4:, model.places["phi"]] = 0
    rates = tabulate_values(model.flow_program, np.zeros(8), states, constants)
    few, twice_few, many, twice_many = (rates[:4] - rates[4:]).sum(axis=1).tolist()
    words = {}
    if few > 0 and math.isclose(twice_few, 2 * few, rel_tol=1e-3):
        words["phi"] = f"a wait of {number(FEW / few, 2)} {model.unit} while there is room"
    elif twice_few > 2 * few > 0:
        words["phi"] = "the more cases, the faster each is treated"
    if many > 0 and math.isclose(twice_many, many, rel_tol=1e-3):
        words["rho"] = f"about {number(many, 3)} treated a {model.period} at most"
    elif twice_many > many > 0 and "phi" in words:
        wait = f"treatment takes {number(COUNTLESS / many, 2)} {model.unit} or more"
        words["rho"] = wait if rho and few < FEW * 1e-6 else "room for everyone"
    return words


def _memory_words(scenario: Scenario) -> str:
    model, alpha = scenario.model, scenario.alpha
    following = [k for k, source in enumerate(scenario.order_sources) if source == THE_ORDER]
    if len(following) < len(model.names):
        names = model.listed(following) or "no compartment"
        return f"the order of {names if len(names) < 24 else 'some compartments'}"
    if alpha == 1:
        return "no memory: only today counts"
    return (
        f"the past counts {'a little' if alpha >= 0.9 else 'much' if alpha >= 0.6 else 'very much'}"
    )


@model_cache(64)
def _main_controls(model: Model) -> list[str]:
    return [parameter.key for parameter in model.parameters if is_main_control(parameter)]


def meanings(scenario: Scenario, baseline: Scenario) -> dict[str, str]:
    """Of the main controls' values, by parameter."""
    model, keys = scenario.model, _main_controls(scenario.model)
    words = _infection_words(scenario, baseline, keys) if keys else {}
    # At rest, the rate of a stay depends on φ too.
    if "phi" in keys and "rho" in keys and not model.waits:
        used = _names_in_treatment(model) | {"phi", "rho"}
        constants = zip(model.constants, scenario.constants, strict=True)
        words |= _treatment_words(model, tuple(x if key in used else 1.0 for key, x in constants))
    if "Lambda" in keys:
        arrivals = number(scenario.get("p.Lambda"), 3)
        shared_out = (SHARE in names_in(flow.formula) for flow in model.whole.flows)
        where = " in each group" if model.groups and not any(shared_out) else ""
        words["Lambda"] = f"{arrivals} people arrive a {model.period}{where}"
    for key in {"xi1", "xi2"}.intersection(keys):
        if scenario.get(f"p.{key}") == 0:
            words[key] = "contacts as usual"
    return {key: words[key] for key in keys if key in words} | {"alpha": _memory_words(scenario)}
