"""Likely slips in a user's model: things that are valid, and seldom meant."""

from collections.abc import Iterator

import numpy as np

from analysis.equilibria.reproduction import Threshold
from analysis.rates import with_a_trace_of_infection
from models.declaration.caches import model_cache
from models.declaration.elements import THE_ORDER
from models.declaration.model import Model
from models.declaration.populations import hosts_of, populations_of, reached
from models.declaration.transfers import outflows_that_infect, transfers_of
from models.formula.expression import Call, Expression, names_in
from solvers.program import tabulate

_EVERYONE = "everyone in N"  # no formula can hold this name


def slips_in_the_marks(model: Model, start: Threshold) -> list[str]:
    """Each of these makes R0 differ from what the modeller has in mind."""
    state = with_a_trace_of_infection(model, start.state[None])
    slopes = tabulate(model.flow_program, np.zeros(1), state, start.member.systems.constants)[1][0]
    slopes, places = np.nan_to_num(slopes).clip(-1e100, 1e100), model.names.index
    carriers = set(range(len(model.names))) - set(populations_of(model).susceptible)
    fed, feeders = np.nonzero(model.stoichiometry @ slopes > 0)
    feeds = [(a, b) for a, b in zip(feeders.tolist(), fed.tolist(), strict=True) if b in carriers]
    infections = [(k, flow) for k, flow in enumerate(model.flows) if flow.infection]
    entries = {places(flow.target) for _, flow in infections if flow.target}
    drivers = {j for k, _ in infections for j in np.flatnonzero(slopes[k] > 0).tolist()}
    after = reached(entries | set(model.infected), feeds)
    before = reached(drivers & carriers, [(b, a) for a, b in feeds])
    found = []
    if unmarked := (after & before & carriers) - set(model.infected):
        one = " and " not in model.listed(unmarked)
        found.append(
            f"{model.listed(unmarked)} {'passes' if one else 'pass'} the infection on but "
            f"{'is' if one else 'are'} not marked as infected, so R₀ leaves that route out."
        )
    for k, flow in enumerate(model.flows):
        enters = flow.source and flow.target and places(flow.target) in model.infected
        catches = enters and places(flow.source or "") not in model.infected
        # Infected births are taken from the healthy ones, but need nobody to catch anything.
        catches = catches and not flow.infection and flow.source in names_in(model.rates[k])
        if catches and infections and slopes[k, model.infected].max() > 0:
            written = model.whole.flows[(number := model.flow_number(k)) - 1]
            found.append(
                f"Flow {number}, from {written.source} to {written.target}, looks like an "
                "infection but is not marked as one, which changes R₀."
            )
    return list(dict.fromkeys(found))


def _mixed_into_n(model: Model) -> set[int]:
    """Pathogens, vectors, tallies and the dead, which the built-in N adds to the hosts."""
    hosts, places = set(hosts_of(model)), model.names.index
    others = set(range(len(model.names))) - hosts
    hosts_moved = [transfer for transfer in transfers_of(model) if transfer.target in hosts]
    leaving = {places(flow.source) for flow in model.flows if flow.source}
    dead_ends, infecting = {t.target for t in hosts_moved} - leaving, outflows_that_infect(model)
    flows = (flow for k, flow in enumerate(model.flows) if k not in infecting)
    mortal = {places(flow.source) for flow in flows if flow.source and not flow.target}
    if hosts - dead_ends <= mortal:
        # Where everyone else can die, a compartment that fills and has no way out holds the dead.
        others |= dead_ends
    return others


def _has_order_outside_a_power(expression: Expression) -> bool:
    if not isinstance(expression, Call):
        return expression == THE_ORDER
    parts = expression.arguments[:1] if expression.function == "^" else expression.arguments
    return any(map(_has_order_outside_a_power, parts))


def _slips_in_the_formulas(model: Model) -> Iterator[str]:
    meanings = model.meanings(everyone=_EVERYONE)
    used = {name for flow in model.flows for name in names_in(flow.formula)}
    uses_n = any(_EVERYONE in names_in(meanings.get(name, name)) for name in used)
    if uses_n and "N" not in model.terms and (others := _mixed_into_n(model)):
        rest = " + ".join(name for k, name in enumerate(model.names) if k not in others)
        yield (
            f"N adds up every compartment, {model.listed(others)} included. "
            f"If you mean the hosts alone, write ({rest}) in its place."
        )
    if any(map(_has_order_outside_a_power, model.rates)):
        yield (
            "In a rate, alpha is the order of the derivative, which the Memory slider sets. "
            "If you mean a rate of your own, give it another name, such as alpha1."
        )


@model_cache(64)
def slips_in_the_formulas(model: Model) -> tuple[str, ...]:
    return tuple(_slips_in_the_formulas(model))
