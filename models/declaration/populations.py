"""A model's susceptibles, its separate populations, and where everyone was before the disease."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.declaration.transfers import Transfer, products_in, transfers_of
from models.formula.expression import names_in, substitute

Arrows = list[tuple[int, int]]


class Populations(NamedTuple):
    susceptible: tuple[int, ...]
    # For each compartment, those in which its members would be had there been no disease.
    # It is empty for pathogens, and for the infected of a model without susceptibles.
    homes: tuple[tuple[int, ...], ...]
    groups: tuple[frozenset[int], ...]  # between which nobody moves


def layers(starts: Iterable[int], arrows: Arrows) -> Iterator[set[int]]:
    """The starts, then what lies one arrow further, then two, and so on."""
    layer, seen = set(starts), set[int]()
    while layer:
        yield layer
        seen |= layer
        layer = {target for source, target in arrows if source in layer} - seen


def reached(starts: Iterable[int], arrows: Arrows) -> set[int]:
    return set().union(*layers(starts, arrows))


def _susceptible(model: Model, transfers: list[Transfer]) -> list[int]:
    """Those whom an infection takes, or to whom an infection from outside is proportional."""
    found, waiting = [transfer.source for transfer in transfers if transfer.infects], set()
    for flow, rate in zip(model.flows, model.rates, strict=True):
        # Those who were infected one lag ago leave E at a rate that does not depend on E.
        is_late = model.has_lags and flow.source not in names_in(rate)
        if flow.infection and flow.source and not is_late:
            found.append(model.names.index(flow.source))
        elif flow.infection:
            products = products_in(rate)
            found += [k for k, n in enumerate(model.names) if all(n in f for _, f in products)]
            waiting.add(flow.source)
    healthy = (k for k in dict.fromkeys(found) if k not in model.infected)
    return [k for k in healthy if model.names[k] not in waiting]


def _never_infected(model: Model, susceptible: list[int], arrows: Arrows) -> set[int]:
    """Without those who can be infected again, but can only get there by a first infection."""
    healthy_moves = [ends for ends in arrows if set(ends).isdisjoint(model.infected)]
    recovered: set[int] = set()
    for first in susceptible:
        by_infection = reached([first], arrows) - reached([first], healthy_moves)
        recovered |= {k for k in by_infection if first not in reached([k], arrows)}
    return set(susceptible) - recovered


@model_cache(64)
def populations_of(model: Model) -> Populations:
    transfers = transfers_of(model)
    arrows = [(transfer.source, transfer.target) for transfer in transfers]
    backwards = [(target, source) for source, target in arrows]
    susceptible = _susceptible(model, transfers)
    naive = _never_infected(model, susceptible, arrows)
    after_infection = reached(model.infected, arrows)

    def homes(k: int) -> tuple[int, ...]:
        for layer in layers([k], backwards):
            if layer & naive:
                return tuple(sorted(layer & naive))
        return () if k in after_infection else (k,)

    everyone = range(len(model.names))
    groups = dict.fromkeys(frozenset(reached([k], arrows + backwards)) for k in everyone)
    return Populations(tuple(susceptible), tuple(map(homes, everyone)), tuple(groups))


def first_susceptible(model: Model) -> int | None:
    """Where no infection is marked, the first compartment that is not infected, if there is one."""
    unmarked = not any(flow.infection for flow in model.flows)
    healthy = (k for k in range(len(model.names)) if unmarked and k not in model.infected)
    return next(iter(populations_of(model).susceptible or healthy), None)


@model_cache(64)
def hosts_of(model: Model) -> list[int]:
    """The first susceptibles' population, without vectors, pathogens or counts kept on the side.

    Another group belongs to it if it never changes, or if its infected infect it directly.
    """
    if whole := model.unsplit:
        return [k for host in hosts_of(whole) for k in model.members[whole.names[host]]]
    first, meanings = first_susceptible(model) or 0, model.meanings(everyone=0.0)
    hosts: set[int] = set()
    for group in populations_of(model).groups:
        names = {model.names[k] for k in group}
        infections = (f.formula for f in model.flows if f.infection and f.target in names)
        used = {name for f in infections for name in names_in(substitute(f, meanings))}
        infects_itself = any(model.names[k] in used for k in group.intersection(model.infected))
        if first in group or infects_itself or not model.stoichiometry[sorted(group)].any():
            hosts |= group
    return sorted(hosts)
