"""From equations to the content of a model file."""

import math
import re
from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

from models.equations.definitions import STAND_IN, Definitions
from models.equations.flows import Move, match_flows
from models.equations.infection import mark_infections
from models.equations.misprints import misprints
from models.equations.pieces import sum_of
from models.equations.settings import counted, listed_names, mark_listed, operator_of, time_settings
from models.equations.statements import Sheet, read_sheet
from models.equations.system import Line, System, read_system
from models.formula.expression import Expression
from models.formula.parser import LONGEST
from models.formula.printing import written
from models.limits import LARGEST_VALUE, LOWEST_ORDER

Document = dict[str, Any]

_TOML = re.compile(
    r"""^[ \t\ufeff]*(?:\[+ *["']?(?:compartments|flows|parameters)"""
    r"""|(?:compartments|flows)\b *[.=]|[\w."']+ *= *["'])""",
    re.MULTILINE,
)
SOME_PEOPLE, FIRST_CASES = 990.0, 10.0  # the stand-ins where no start is given


class Typing(NamedTuple):
    """What equations have that a model file has no place for."""

    sides: dict[str, Expression]  # each right-hand side, as it was written
    first_order: str  # their name for alpha
    stand_ins: frozenset[str]  # the link keys, alpha and init.X, for which they give no value
    remarks: tuple[str, ...]  # on what looks like a misprint


class Reading(NamedTuple):
    document: Document  # not to be changed, since it is cached
    typing: Typing | None = None


def is_equations(source: str) -> bool:
    return not _TOML.search(source)


def _orders(system: System) -> dict[str, float | str]:
    """A number or a name for each compartment. None at all if every derivative is ordinary."""
    found: dict[str, float | str] = {}
    for name, order, *_ in system.derivatives:
        is_name = order[:1].isalpha()
        found[name] = (system.names.find(order) or order) if is_name else _as_number(order)
        if found[name] in system.equations or found[name] == "t":
            raise system.lines[name].left.mistake(f"{order} cannot be an order")
    return found if any(side.order for side in system.derivatives) else {}


def _as_number(order: str) -> float:
    try:
        return float(order or 1)
    except ValueError:
        return math.nan


class _Builder:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.system = sheet, read_system(sheet)
        self.orders = _orders(self.system)
        self.known = Definitions(
            self.system, (o for o in self.orders.values() if isinstance(o, str))
        )
        self.remarks: list[str] = []
        self.stand_ins: set[str] = set()
        self._follow_aliases()
        # The first order is the link's alpha.
        written_orders = [self.orders[d.name] for d in self.system.derivatives if d.order]
        symbols = [order for order in written_orders if isinstance(order, str)]
        self.first = next(iter(symbols or written_orders), None)

    def _follow_aliases(self) -> None:
        """With alpha_v = alpha_h, both are one order."""
        known = self.known
        for name, order in self.orders.items():
            same: Expression = order
            while same in known.terms:
                same = known.terms[str(same)]
            place = self.system.lines.get(str(order), self.system.lines[name]).left
            if not isinstance(same, str | float) or known.varies_with(same):
                raise place.mistake("an order must be a number, or equal to another order")
            value = known.values.get(same, 1.0) if isinstance(same, str) else same
            if not LOWEST_ORDER <= value <= 1:
                raise place.mistake(f"an order must be from {LOWEST_ORDER} to 1")
            self.orders[name] = same

    def formula(self, formula: Expression) -> str:
        return written(formula, names_pi="pi" not in self.known.used + list(self.system.lines))

    def label(self, line: Line | None) -> Document:
        """A comment after a value names it."""
        comment = self.sheet.comments.get(line.left.line, "") if line else ""
        lines = (*self.system.lines.values(), *self.system.start_lines.values())
        if comment and line and sum(o.left.line == line.left.line for o in lines) == 1:
            return {"label": comment[:60]}
        return {}

    def names(self, key: str, among: Any, kind: str) -> list[str] | None:
        text = self.sheet.settings.get(key)
        return None if text is None else listed_names(text, self.known, among, kind)

    def parameters(self) -> Document:
        known, found = self.known, Document()
        main = self.names("main", known.numbers, "a parameter") or []
        for name in (*(n for n in self.system.lines if n in known.values), *known.unset):
            value = known.numbers[name]
            line = self.system.lines.get(name)
            if line and value > LARGEST_VALUE:
                raise line.right.mistake("a value may be at most 1e15")
            if line and line.slider and not line.slider["low"] < line.slider["high"]:
                raise line.right.mistake("a range goes from low to high, as in [0, 1]")
            unset: Document = {
                "value": 1.0 if name in self.orders.values() else STAND_IN,
                "high": 1,
                "unset": True,
            }
            found[name] = {"value": value, **line.slider, **self.label(line)} if line else unset
            if name in self.orders.values() and "label" not in found[name]:
                having = (n for n, order in self.orders.items() if order == name)
                found[name]["label"] = f"Memory of {', '.join(having)}"
            if begun := [n for n, start in known.starts.items() if start == name]:
                found[name].setdefault("label", f"Start of {', '.join(begun)}")
            found[name] |= {"main": True} if name in main else {}
        found.pop(str(self.first), None)
        return found

    def starts(self, infected: list[str]) -> dict[str, Expression]:
        known, names = self.known, self.known.compartments
        starts = dict(known.starts)
        spare = {n: self.system.names.find(f"{n}_0") for n in names if n not in starts}
        spare = {
            n: key for n, key in spare.items() if key in known.values and key not in known.used
        }
        # An R_0 by itself is more likely the reproduction number.
        starts |= {n: str(key) for n, key in spare.items()} if spare.keys() - {"R"} else {}
        for name, start in starts.items():
            if isinstance(start, float) and not 0 <= start <= LARGEST_VALUE:
                raise self.system.start_lines[name].right.mistake("a start must be from 0 to 1e15")
        if lacking := [name for name in names if name not in starts]:
            healthy = [name for name in names if name not in infected]
            firsts = dict.fromkeys(healthy[:1], SOME_PEOPLE) | dict.fromkeys(
                infected[:1], FIRST_CASES
            )
            guesses = {} if starts else firsts
            starts |= {name: guesses.get(name, 0.0) for name in lacking}
            self.stand_ins |= {f"init.{name}" for name in lacking}
        return starts

    def compartments(self, infected: list[str]) -> Document:
        starts, found = self.starts(infected), {}
        counts = self.sheet.settings.get("counts")
        units = counted(counts, self.known) if counts else {}
        for name in self.known.compartments:
            start, order = starts[name], self.orders.get(name, self.first)
            found[name] = {
                "initial": start if isinstance(start, float) else self.formula(start),
                **(
                    self.label(self.system.start_lines.get(name))
                    or self.label(self.system.lines[name])
                ),
                **({"infected": True} if name in infected else {}),
                **({"order": order} if order != self.first else {}),
                **({"unit": units[name]} if name in units else {}),
            }
        return found

    def terms(self) -> dict[str, str]:
        known, terms = self.known, {}
        if isinstance(self.first, str) and self.first != "alpha" and self.first in known.used:
            terms[self.first] = "α" if "alpha" in (*known.used, *self.system.lines) else "alpha"
        return terms | {name: self.formula(term) for name, term in known.terms.items()}

    def flows(self, moves: list[Move]) -> list[Document]:
        """Pieces with the same ends and kind make one flow. Exits stay apart: some are deaths."""
        together, place = defaultdict(list), self.known.compartments.index
        moves = sorted(moves, key=lambda m: (place(m.source or m.target or ""), bool(m.source)))
        for k, move in enumerate(moves):
            apart = None if move.target else k
            together[move.source, move.target, move.infection, move.death, apart].append(move.piece)
        flows = []
        for (source, target, infection, death, _), pieces in together.items():
            rates = [self.formula(sum_of(pieces))]
            if len(rates[0]) > LONGEST:
                rates = [self.formula(piece.formula) for piece in pieces]
            marks = {"infection": infection, "death": death}
            flows += [{"from": source, "to": target, "rate": rate} | marks for rate in rates]
        flows = flows or [{"from": self.known.compartments[0], "rate": "0"}]
        return [{key: value for key, value in flow.items() if value} for flow in flows]

    def document(self) -> Document:
        known, settings, names = self.known, self.sheet.settings, self.known.compartments
        matching = match_flows(known)
        moves = matching.moves
        infected = mark_infections(moves, known, self.names("infected", names, "a compartment"))
        self.remarks = misprints(moves, known)
        sources = {move.source for move in moves}
        for move in moves:
            is_last = bool(move.source) and move.target not in sources
            move.death = is_last and bool(re.fullmatch(r"D(_?\w)?", move.target or ""))
        for key, kind in (("infections", "infection"), ("deaths", "death")):
            if key in settings:
                mark_listed(settings[key], kind, matching, known)
        sick = sorted(
            infected, key=lambda name: (name != "I", name[0] not in "Ii", name[0] in "EL")
        )
        watch = self.names("watch", names, "a compartment") or sick
        first = self.first
        alpha = known.values.get(first, 1.0) if isinstance(first, str) else first or 1.0
        self.stand_ins |= {"alpha"} if first in known.unset else set()
        prose = {"name": "name", "about": "description"}
        top = {
            **{field: settings[key].string for key, field in prose.items() if key in settings},
            "operator": operator_of(settings, known),
            "alpha": alpha,
            **time_settings(settings, known),
            "watch": watch[0] if watch else "",
            "show": self.names("show", known.terms, "a term"),
            "compartments": self.compartments(infected),
            "terms": self.terms(),
            "parameters": self.parameters(),
            "flows": self.flows(moves),
        }
        return {key: value for key, value in top.items() if value}


@lru_cache(maxsize=8)
def read_equations(typed: str) -> Reading:
    builder = _Builder(read_sheet(typed))
    first_order = builder.first if isinstance(builder.first, str) else "alpha"
    document, stand_ins = builder.document(), frozenset(builder.stand_ins)
    sides, remarks = builder.known.equations, tuple(builder.remarks)
    return Reading(document, Typing(sides, first_order, stand_ins, remarks))
