"""A right-hand side as signed products, which can be matched whatever their order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property, reduce

from models.equations.definitions import Definitions
from models.errors import InputError
from models.formula.algebra import parts_of
from models.formula.expression import Call, Expression, add, divide, multiply, power, subtract

MOST_PIECES = 500

Factors = dict[str, tuple[Expression, int]]  # each with its power, by its spelling


class Depth(IntEnum):
    """How far sums and terms are opened. The least that matches the flows reads best."""

    AS_WRITTEN = 0
    TERMS = 1
    EVERYTHING = 2


def spelling(formula: Expression) -> str:
    """The same for sums and products in any order."""
    if not isinstance(formula, Call):
        return str(formula)
    for join, undo in ("+-", "*/"):
        if formula.function in (join, undo):
            parts = (f"{n}{spelling(part)}" for part, n in parts_of(formula, join, undo))
            return f"{join}({','.join(sorted(parts))})"
    return f"{formula.function}({','.join(map(spelling, formula.arguments))})"


@dataclass(frozen=True, eq=False)
class Piece:
    number: float
    factors: Factors
    divisor: float = 1.0  # kept apart, so that x/365 is still shown that way

    @cached_property
    def key(self) -> frozenset[tuple[str, int]]:
        return frozenset((name, count) for name, (_, count) in self.factors.items())

    @property
    def weight(self) -> float:
        return self.number / self.divisor

    def times(self, other: "Piece", exponent: int = 1) -> "Piece":
        factors = dict(self.factors)
        for name, (factor, count) in other.factors.items():
            factors[name] = factor, factors.get(name, (factor, 0))[1] + exponent * count
        above, below = (other.number, other.divisor)[::exponent]
        kept = {name: pair for name, pair in factors.items() if pair[1]}
        return Piece(self.number * above, kept, self.divisor * below)

    def contains(self, other: "Piece") -> bool:
        counts = ((self.factors.get(name, (0.0, 0))[1], count) for name, count in other.key)
        return all(own / count >= 1 for own, count in counts)

    @property
    def formula(self) -> Expression:
        """Without its sign."""
        pairs, same = self.factors.values(), abs(self.weight) == 1
        above = [
            1.0 if same else abs(self.number),
            *(power(f, float(n)) for f, n in pairs if n > 0),
        ]
        below = [
            1.0 if same else abs(self.divisor),
            *(power(f, float(-n)) for f, n in pairs if n < 0),
        ]
        return divide(reduce(multiply, above), reduce(multiply, below))


def piece_of(factor: Expression, count: int = 1) -> Piece:
    if isinstance(factor, float) and factor and abs(count) == 1:
        sign = -1.0 if factor < 0 else 1.0
        return Piece(factor, {}) if count > 0 else Piece(sign, {}, abs(factor))
    if factor == 0 and count > 0:
        return Piece(0.0, {})
    if isinstance(factor, Call) and factor.function == "^":
        base, exponent = factor.arguments
        if isinstance(exponent, float) and exponent in (2, 3, 4):
            factor, count = base, count * int(exponent)
    return Piece(1.0, {spelling(factor): (factor, count)})


def sum_of(pieces: list[Piece]) -> Expression:
    """Of their sizes, with the common factors taken out."""
    first = pieces[0]
    if len(pieces) == 1:
        return first.formula
    shared = frozenset.intersection(*(piece.key for piece in pieces))
    common = Piece(1.0, {n: pair for n, pair in first.factors.items() if (n, pair[1]) in shared})
    rests = (piece.times(common, -1).formula for piece in pieces)
    return common.times(piece_of(reduce(add, rests))).formula


def remainder_of(shares: Iterable[Piece]) -> Expression:
    whole: Expression = 1.0
    return reduce(subtract, (share.formula for share in shares), whole)


def _is_sum(formula: Expression) -> bool:
    return isinstance(formula, Call) and formula.function in ("+", "-")


def is_complement(formula: Expression, known: Definitions) -> bool:
    """As H − I and 1 − (S + I)/K are: those who are left, of a fixed number."""
    parts = list(parts_of(formula, "+", "-"))
    wholes, taken = ([part for part, sign in parts if sign == side] for side in (1, -1))

    def is_head_count(part: Expression) -> bool:
        above = [factor for factor, sign in parts_of(part, "*", "/") if sign > 0]
        return len(above) == 1 and bool(known.states_in(above[0]))

    is_fixed = len(wholes) == 1 and (wholes[0] == "N" or not known.states_in(wholes[0]))
    return is_fixed and bool(taken) and all(map(is_head_count, taken))


@dataclass
class Expander:
    known: Definitions
    depth: Depth
    made: int = 0

    def _opened(self, factor: Expression) -> Expression | None:
        if not isinstance(factor, str) or factor not in self.known.terms:
            return None
        term = self.known.terms[factor]
        parts = list(parts_of(term, "+", "-"))
        if len(parts) > 1 and all(part in self.known.compartments for part, _ in parts):
            return None  # births at mu*N are no flow from everyone
        if self.depth == Depth.AS_WRITTEN:
            is_sum_of_rates = _is_sum(term) and not self.known.varies_with(term)
            return term if is_sum_of_rates and not self._stays_whole(term, 0, "") else None
        return term

    def _factors(self, formula: Expression, sign: int = 1) -> Iterator[tuple[Expression, int]]:
        for factor, count in parts_of(formula, "*", "/", sign):
            term = self._opened(factor)
            yield from [(factor, count)] if term is None else self._factors(term, count)

    def _stays_whole(self, factor: Expression, others: int, own: str) -> bool:
        """For a sum in a product that has this many other factors in the state."""
        parts, known = list(parts_of(factor, "+", "-")), self.known
        has_minus = any(sign < 0 for _, sign in parts)
        has_number = any(isinstance(part, float) for part, _ in parts)
        if known.states_in(factor):
            if not has_minus:
                return (
                    not others
                    and all(p in known.compartments for p, _ in parts)
                    and (own, 1) in parts
                )
            is_chance = has_number and any(
                isinstance(p, Call) and p.function == "exp" for p, _ in parts
            )
            return others > 1 or is_chance or (others == 1 and is_complement(factor, known))
        if known.varies_with(factor):
            return has_minus or has_number
        return has_minus and has_number and self.depth < Depth.EVERYTHING

    def _product(self, formula: Expression, own: str) -> list[Piece]:
        factors, pieces = list(self._factors(formula)), [Piece(1.0, {})]
        in_state = [count > 0 and bool(self.known.states_in(f)) for f, count in factors]
        for (factor, count), counts in zip(factors, in_state, strict=True):
            is_opened = count == 1 and _is_sum(factor)
            if is_opened and len(factors) > 1:
                is_opened = not self._stays_whole(factor, sum(in_state) - counts, own)
            parts = self.pieces(factor, own) if is_opened else [piece_of(factor, count)]
            self.made += len(pieces) * len(parts) - len(pieces) + is_opened
            if self.made > MOST_PIECES:
                raise InputError(
                    f"Multiplied out, the equations may have at most {MOST_PIECES} terms.", "def"
                )
            pieces = [piece.times(part) for piece in pieces for part in parts]
        return pieces

    def pieces(self, formula: Expression, own: str = "") -> list[Piece]:
        """`own` is the compartment whose equation this is. Like pieces are added up."""
        found: dict[object, Piece] = {}
        for part, sign in parts_of(formula, "+", "-"):
            for piece in self._product(part, own):
                if earlier := found.get(piece.key):
                    found[piece.key] = Piece(earlier.weight + sign * piece.weight, earlier.factors)
                else:
                    found[piece.key] = replace(piece, number=sign * piece.number)
        return [piece for piece in found.values() if piece.number]
