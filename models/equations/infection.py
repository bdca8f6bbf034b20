"""Which compartments are infected, and which flows are infections.

A *contact* is a flow that needs two compartments at once: those who catch the disease, and those
who pass it on. The infected are those on a cycle through a contact: each leads to new cases, and
new cases lead to each.
"""

from collections.abc import Collection, Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from models.equations.definitions import Definitions
from models.equations.flows import Move, unremarkable
from models.equations.pieces import is_complement
from models.formula.algebra import parts_of
from models.formula.assembler import calculator

Arrow = tuple[str, str]


class Contact(NamedTuple):
    move: Move
    susceptible: str | None  # None where they have no compartment, as in β I (H − I)
    infectious: str
    target: str


def _note_needs(moves: list[Move], known: Definitions) -> None:
    """From each rate with all compartments empty but one or two, at unremarkable parameters."""
    names, parameters = known.compartments, list(known.numbers)
    pairs = list(combinations(range(len(names)), 2))
    present = [(), *((k,) for k in range(len(names))), *pairs]
    rows = np.zeros((len(present), len(names) + len(parameters) + 1))
    rows[:, len(names) :] = unremarkable(len(parameters) + 1)
    for row, some in enumerate(present):
        rows[row, list(some)] = 0.01
    rates = [known.at_rest(move.piece.formula) for move in moves]
    table = calculator(rates, [*names, *parameters, "t"])(rows)
    table = np.abs(np.nan_to_num(table)).clip(max=1e100)
    gains = table[1 : 1 + len(names)] - table[0]
    first, second = np.array(pairs, dtype=int).reshape(-1, 2).T
    both = table[1 + len(names) :]
    together = both - table[0] - gains[first].clip(0) - gains[second].clip(0) > 1e-9 * both
    for m, move in enumerate(moves):
        move.alone = [names[k] for k in np.flatnonzero(gains[:, m] > 1e-9 * table[0, m])]
        move.pairs = [(names[first[k]], names[second[k]]) for k in np.flatnonzero(together[:, m])]


def _contacts(moves: list[Move]) -> list[Contact]:
    drained = {(move.source, pair) for move in moves for pair in move.pairs}
    found = []
    for move in moves:
        for pair in move.pairs if move.target else ():
            # Without an arrow from either, the susceptibles are those whom the contact uses up.
            ranks = {n: (n == move.source, n != move.target, (n, pair) in drained) for n in pair}
            susceptible, infectious = sorted(pair, key=ranks.__getitem__, reverse=True)
            found.append(Contact(move, susceptible, infectious, move.target or ""))
    return found


def _contacts_with_the_rest(
    moves: list[Move], contacts: list[Contact], known: Definitions
) -> list[Contact]:
    """β I (H − I) is an infection.

    Logistic growth looks alike, but has susceptibles for parents, or adds to what is caught or
    shed by other means.
    """
    susceptibles, explained = {c.susceptible for c in contacts}, {c.target for c in contacts}
    found = []
    for move in moves:
        if move.source or not move.target or not move.alone:
            continue
        factors = parts_of(known.at_rest(move.piece.formula), "*", "/")
        is_crowded = any(sign > 0 and is_complement(factor, known) for factor, sign in factors)
        if susceptibles.intersection(move.alone) or not (is_crowded or move.alone == [move.target]):
            explained.add(move.target)
        elif is_crowded:
            found += [Contact(move, None, name, move.target) for name in move.alone]
    return [contact for contact in found if contact.target not in explained]


def _reached(start: str, arrows: Iterable[Arrow]) -> set[str]:
    found = {start}
    while more := {target for source, target in arrows if source in found} - found:
        found |= more
    return found


def _infected(moves: list[Move], contacts: list[Contact]) -> set[str]:
    # Cases from elsewhere, at a rate ε S, do not make S infected.
    caught, born = {c.target for c in contacts}, {m.target for m in moves if not m.source}
    healthy = [c.susceptible for c in contacts if c.susceptible not in caught]
    naive = {*healthy[:1], *born.intersection(healthy)}
    arrows = {(c.infectious, c.target) for c in contacts}
    for move in moves:
        if move.target:
            arrows |= {(name, move.target) for name in move.alone if name not in naive}
    backwards = {(target, source) for source, target in arrows}
    cycles: dict[frozenset[str], list[Contact]] = {}
    for contact in contacts:
        if contact.infectious in (onward := _reached(contact.target, arrows)):
            cycle = frozenset(onward & _reached(contact.target, backwards))
            cycles.setdefault(cycle, []).append(contact)

    def is_disease(cycle: frozenset[str]) -> bool:
        """Predators and immune cells also multiply by contact, but with the infected."""
        others = set().union(*cycles) - cycle
        preys = [contact.susceptible in others for contact in cycles[cycle]]
        return not any(preys) or (not all(preys) and any(name[0] in "IiEe" for name in cycle))

    return set().union(*filter(is_disease, cycles))


def mark_infections(
    moves: list[Move], known: Definitions, given: Collection[str] | None
) -> list[str]:
    """Marks the moves, and returns the infected compartments: those `given`, or else inferred."""
    _note_needs(moves, known)
    contacts = _contacts(moves)
    contacts += _contacts_with_the_rest(moves, contacts, known)
    infected = _infected(moves, contacts) if given is None else set(given)
    for move, susceptible, infectious, target in contacts:
        if target in infected and (susceptible in infected) != (infectious in infected):
            move.infection = True
    return [name for name in known.compartments if name in infected]
