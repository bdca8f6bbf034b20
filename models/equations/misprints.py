"""What looks like a misprint. The equations are still solved as they are written."""

from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import combinations, product

from models.equations.definitions import Definitions
from models.equations.flows import Move, values_of
from models.equations.pieces import remainder_of
from models.formula.expression import Expression, lags_in, names_in
from models.formula.printing import written

MOST_REMARKS = 5
SLIGHT_LOSS = 0.15  # shares that leave more than this over were hardly meant to add up
# Only names tell a stage that lacks its arrow from a pathogen, or a tally from the recovered.
STAGES, TALLIES = "EIQR", "CDFM"


def _rate(move: Move) -> str:
    return written(move.piece.formula)


def _only_in(move: Move, other: Move) -> list[Expression]:
    return [move.piece.factors[name][0] for name, _ in move.piece.key - other.piece.key]


def _per_head(move: Move) -> frozenset[tuple[str, int]]:
    return move.piece.key - {(move.source or "", 1)}


def _is_contact(move: Move) -> bool:
    return bool(move.pairs) and not move.alone


class _Proofreader:
    def __init__(self, moves: list[Move], known: Definitions) -> None:
        self.known, self.moves = known, moves
        self.transfers = [move for move in moves if move.source and move.target]
        # Those whom a lag keeps on their way are in no equation, so such terms need not match.
        loose = [
            move
            for move in moves
            if move not in self.transfers
            and known.states_in(move.piece.formula)
            and not lags_in(move.piece.formula)
        ]
        self.exits = [move for move in loose if move.source and not move.shares]
        # An entry that repeats a flow only counts it.
        self.entries = [
            move
            for move in loose
            if move.target and not any(move.piece.contains(t.piece) for t in self.transfers)
        ]
        self.people = {end for move in self.transfers for end in (move.source, move.target)}
        entered = {move.target for move in self.transfers}
        self.cut_off = {n for n in known.compartments if n[0] in STAGES and n not in entered}
        self.alike = defaultdict(list)  # as natural deaths are
        for move in self.exits:
            self.alike[_per_head(move)].append(move)
        self.explained: list[Move] = []

    def _place(self, name: str | None) -> str:
        return f"{name} (line {self.known.system.lines[name or ''].left.line})"

    def _is_first_remark_on(self, *moves: Move) -> bool:
        is_first = not any(move in self.explained for move in moves)
        self.explained += moves if is_first else ()
        return is_first

    def _resembles(self, leaving: Move, entry: Move) -> bool:
        lost, gained = _only_in(leaving, entry), _only_in(entry, leaving)
        if _is_contact(leaving) and _is_contact(entry):
            # A predator or an immune cell multiplies at a rate of its own.
            is_meal = not entry.infection and entry.target in names_in(entry.piece.formula)
            same_pair = bool(set(leaving.pairs) & set(entry.pairs))
            return not is_meal and (same_pair or len(lost) == len(gained) == 1)
        if _is_contact(leaving) or _is_contact(entry):
            return len(lost) + len(gained) == 1 and not any(_is_contact(t) for t in self.transfers)
        if len(lost) != 1 or len(gained) != 1 or len(self.alike[_per_head(leaving)]) > 1:
            return False
        states = [bool(self.known.states_in(factor)) for factor in (*lost, *gained)]
        if all(states):
            return len(entry.piece.key) > 1 and entry.target in self.people | self.cut_off
        return not any(states) and entry.target in self.cut_off

    def misspelt_names(self) -> Iterator[str]:
        idle = [name for name in self.known.values if name not in self.known.used]
        for name in self.known.unset:
            for close in get_close_matches(name, idle, 1, 0.75):
                yield f"{name} has no value, and {self._place(close)} is not used. Is it misspelt?"

    def wrong_signs(self) -> Iterator[str]:
        moved = {move.piece.key for move in self.transfers}
        for moves, verb in ((self.exits, "leaves"), (self.entries, "enters")):
            for a, b in combinations(moves, 2):
                if a.piece.key != b.piece.key or a.piece.key in moved:
                    continue
                ends = a.source or a.target, b.source or b.target
                is_own = self.known.states_in(a.piece.formula).intersection(ends)
                is_natural = any(len(self.alike[_per_head(move)]) > 1 for move in (a, b))
                if is_own and not is_natural and self._is_first_remark_on(a, b):
                    first, second = map(self._place, ends)
                    yield f"{_rate(a)} {verb} both {first} and {second}. Is one sign wrong?"

    def changed_terms(self) -> Iterator[str]:
        for leaving, entry in product(self.exits, self.entries):
            is_pair = leaving.source != entry.target and self._resembles(leaving, entry)
            if is_pair and self._is_first_remark_on(leaving, entry):
                yield (
                    f"{_rate(leaving)} leaves {self._place(leaving.source)}, but {_rate(entry)} "
                    f"enters {self._place(entry.target)}. Should they be the same?"
                )

    def entries_from_nowhere(self) -> Iterator[str]:
        for entry in self.entries:
            is_from_one = len(entry.alone) == 1 and entry.alone[0] in self.people - {entry.target}
            is_stray = is_from_one and entry.target in self.cut_off and not entry.infection
            if is_stray and self._is_first_remark_on(entry):
                yield (
                    f"{_rate(entry)} enters {self._place(entry.target)} but leaves no compartment, "
                    f"so the total does not balance. Should it leave {entry.alone[0]}?"
                )

    def exits_of_others(self) -> Iterator[str]:
        for move in self.exits:
            is_own = move.source in self.known.states_in(move.piece.formula)
            if not is_own and move.source in self.people and self._is_first_remark_on(move):
                yield (
                    f"{_rate(move)} leaves {self._place(move.source)} but does not depend on "
                    f"{move.source}. Is it the right compartment?"
                )

    def uneven_shares(self) -> Iterator[str]:
        for move in self.moves:
            remainder = remainder_of(move.shares)
            if len(move.shares) < 2 or set(names_in(remainder)) & set(self.known.unset):
                continue
            left = values_of(remainder, self.known)[0]
            if abs(left) > 1e-9 and left <= SLIGHT_LOSS:
                shares = " and ".join(written(share.formula) for share in move.shares)
                yield (
                    f"The shares {shares} of a term that leaves {self._place(move.source)} add up "
                    f"to {1 - left:.6g}, not 1, so the total does not balance."
                )

    def spared_from_death(self) -> Iterator[str]:
        mortal = {move.source for move in self.moves if not move.target}
        sources = {move.source for move in self.moves}
        for moves in self.alike.values():
            dying = {move.source for move in moves}
            arrows = ({move.source, move.target} for move in self.transfers)
            joined = {end or "" for ends in arrows if ends & dying for end in ends}
            spared = [n for n in joined - mortal if n in sources or (n and n[0] not in TALLIES)]
            is_born = any(not move.source and move.target in dying for move in self.moves)
            if len(dying) > 1 and len(spared) == 1 and is_born:
                yield (
                    f"The total almost balances: {_rate(moves[0])} leaves {moves[0].source}, and "
                    f"so on for the others, but nothing like it leaves {self._place(spared[0])}. "
                    "Is a term missing?"
                )


def misprints(moves: list[Move], known: Definitions) -> list[str]:
    reader = _Proofreader(moves, known)
    checks = (
        reader.misspelt_names, reader.wrong_signs, reader.changed_terms,
        reader.entries_from_nowhere, reader.exits_of_others, reader.uneven_shares,
        reader.spared_from_death,
    )  # fmt: skip
    return [remark for check in checks for remark in check()][:MOST_REMARKS]
