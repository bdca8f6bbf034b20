"""Matches what leaves one equation with what enters another."""

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from models.equations.definitions import Definitions
from models.equations.pieces import Depth, Expander, Piece, piece_of, remainder_of
from models.errors import InputError
from models.formula.assembler import calculator
from models.formula.expression import Expression, names_in

ROUNDING = 1e-12


@dataclass(eq=False)
class Move:
    """One piece of a flow."""

    source: str | None
    target: str | None
    piece: Piece  # its sign is of no account
    shares: list[Piece] = field(default_factory=list)  # of an exit: what others took of its term
    # What makes it run: any one of these compartments, or both of a pair.
    alone: list[str] = field(default_factory=list)
    pairs: list[tuple[str, str]] = field(default_factory=list)
    infection: bool = False
    death: bool = False


class Matching(NamedTuple):
    moves: list[Move]
    depth: Depth


def unremarkable(count: int) -> np.ndarray:
    """Small values with no simple relation between any two."""
    return 0.05 + 0.2 * (np.sqrt(np.arange(count) * 7.0 + 2.1) % 1)


def values_of(formula: Expression, known: Definitions) -> tuple[float, float]:
    """For one without compartments: at the given values, and at unremarkable ones."""
    if isinstance(formula, float):
        return formula, formula
    whole, numbers = known.at_rest(formula), known.numbers
    names = names_in(whole)
    rows = np.array([[numbers.get(name, 0.0) for name in names], unremarkable(len(names))])
    given, general = calculator([whole], names)(rows)[:, 0].tolist()
    return given, general


def _share(entry: Piece, leaving: Piece, known: Definitions) -> Piece | None:
    """The part of a leaving term that an entering one is, as p is in p γ I."""
    if not entry.contains(leaving) or not known.states_in(leaving.formula):
        return None
    share = entry.times(leaving, -1)
    only_divides = share.factors and all(count < 0 for _, count in share.key)
    if only_divides or known.states_in(share.formula):
        return None
    return share if 0 <= values_of(share.formula, known)[0] <= 1 + ROUNDING else None


def _is_used_up(leaving: Move, known: Definitions) -> bool:
    return (
        bool(leaving.shares) and abs(values_of(remainder_of(leaving.shares), known)[1]) < ROUNDING
    )


def _match(known: Definitions, depth: Depth) -> list[Move]:
    expander = Expander(known, depth)
    pieces = [(n, p) for n, side in known.equations.items() for p in expander.pieces(side, n)]
    exits = [Move(name, None, piece) for name, piece in pieces if piece.number < 0]
    entries = [Move(None, name, piece) for name, piece in pieces if piece.number > 0]
    # A count of all cases repeats a flow, and must not take the place of its true target.
    sources = {move.source for move in exits}
    open_exits = list(exits)
    passes = sorted(
        product(entries, (True, False)), key=lambda p: (p[0].target not in sources, not p[1])
    )
    for entry, whole in passes:
        for leaving in open_exits:
            if entry.source or leaving.source == entry.target:
                continue
            if whole and entry.piece.key != leaving.piece.key:
                continue
            same = (
                whole
                and abs(entry.piece.weight + leaving.piece.weight) < ROUNDING * entry.piece.weight
            )
            if same and leaving.shares:
                continue
            if share := Piece(1.0, {}) if same else _share(entry.piece, leaving.piece, known):
                entry.source = leaving.source
                leaving.shares.append(share)
                if _is_used_up(leaving, known):
                    open_exits.remove(leaving)
                break
    for leaving in open_exits:
        if leaving.shares:
            leaving.piece = piece_of(remainder_of(leaving.shares)).times(leaving.piece)
    return entries + open_exits


def _loose_ends(moves: list[Move], known: Definitions) -> int:
    """Compartments that others fill or drain with no flow between them."""
    ends = set()
    for move in moves:
        states = known.states_in(move.piece.formula)
        # Births at mu*N take nobody from anywhere.
        is_drawn = move.source and move.target and ("N", 1) not in move.piece.key
        if not is_drawn and states - {move.source or move.target}:
            ends.add((move.source, move.target))
    return len(ends)


def match_flows(known: Definitions) -> Matching:
    best = Matching(_match(known, Depth.AS_WRITTEN), Depth.AS_WRITTEN)
    loose = _loose_ends(best.moves, known)
    for depth in (Depth.TERMS, Depth.EVERYTHING):
        with suppress(InputError):  # it is too large when it is opened further
            if loose and (fewer := _loose_ends(moves := _match(known, depth), known)) < loose:
                best, loose = Matching(moves, depth), fewer
    return best
