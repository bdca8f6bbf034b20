"""A further candidate for memory: no fractional operator, but a long tail on recovery."""

from dataclasses import replace

from analysis.fitting.search import Optimum, best_of, descend
from analysis.progress import Progress
from models.declaration.caches import model_cache
from models.declaration.draft import Draft, own_copy
from models.declaration.model import Model
from models.declaration.stays import TAIL, plain_pace
from models.errors import InputError
from models.limits import LOWEST_TAIL
from models.scenario.scenario import Scenario
from models.scenario.spans import Span

FIRST_TAILS = (0.9, 0.6)


def _recovery(model: Model) -> int:
    """The flow that ends an infection at a plain rate, from the watched compartment if one does."""
    infected = {model.names[k] for k in model.infected}
    shaped, found = {flow.source for flow in model.flows if flow.stay}, []
    for k, (flow, rate) in enumerate(zip(model.flows, model.written_rates, strict=True)):
        is_named = "recover" in flow.label.lower()
        ends_it = is_named or (flow.target and flow.target not in infected and not flow.death)
        can_have_one = plain_pace(rate, flow.source or "", model.names)
        if flow.source in infected - shaped and ends_it and can_have_one:
            found.append((flow.source != model.watch, not is_named, k))
    if not found:
        raise InputError("It needs a plain flow of recovery, c × I, whose stay has no shape yet.")
    return min(found)[-1]


@model_cache(8)
def _tailed(model: Model) -> tuple[Model, str]:
    """With the key of the new parameter."""
    draft = Draft.of(own_copy(model))
    draft.settle_choices(own_copy(model))
    key = draft.spare_name(TAIL)
    shown = {"main": True} if any(parameter.main for parameter in model.parameters) else {}
    draft.declare("parameters", key, {"value": 1, "label": "Tail of recovery", **shown})
    draft.document["flows"][_recovery(model.whole)][TAIL] = key
    return draft.model(), key


def with_a_tail(scenario: Scenario) -> tuple[Scenario, str]:
    """With the tail's link key. An InputError says why there can be none."""
    model, key = _tailed(scenario.model)
    values = dict(zip(scenario.model.keys, scenario.values, strict=True))
    tailed = Scenario(
        model, scenario.operator, scenario.alpha, scenario.days,
        tuple(values.get(one, 1.0) for one in model.keys), scenario.start, scenario.changes,
    )  # fmt: skip
    return tailed, f"p.{key}"


def best_tail(plain: Optimum, progress: Progress) -> Optimum:
    """From the best fit without one, which is that with a tail of 1."""
    scenario, key = with_a_tail(plain.problem.scenario)
    free = (*plain.problem.free, Span(key, LOWEST_TAIL, 1.0))
    problem = replace(plain.problem, scenario=scenario, free=free)
    found = progress.map(lambda a: descend(problem, plain.numbers | {key: a}), FIRST_TAILS)
    return best_of([replace(plain, problem=problem, numbers=plain.numbers | {key: 1.0}), *found])[0]
