"""A system as it is written: its equations, definitions and start values, each as a formula."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from models.equations.grammar import Scope, parse_side, tokens_of
from models.equations.names import Names
from models.equations.sides import Defined, Derivative, Start, read_side
from models.equations.statements import EQUALS, Sheet
from models.equations.text import Text
from models.errors import InputError
from models.formula.expression import Call, Expression, names_in
from models.formula.parser import RESERVED
from models.limits import MOST_COMPARTMENTS

_NUMBER = r"\d*\.?\d+(?:e-?\d+)?"
_RANGE = rf" in *[\[(] *({_NUMBER}) *, *({_NUMBER}) *[\])]( *log)?$"
_UNIT = (
    r"(?<=[\d)}])(?: *\(? *(?:per |/|1/)?| )(day|week|month|year|yr)s?(?:\^\{?\(?-1\)?\}?)? *\)?$"
)


class Line(NamedTuple):
    """A left side, and the formula that it is given."""

    side: Derivative | Start | Defined
    left: Text
    right: Text
    slider: dict[str, float | bool]  # its range, if one is written
    unit: str  # of time, if one is written after the value


@dataclass
class System:
    lines: dict[str, Line]  # of the compartments and the definitions
    start_lines: dict[str, Line]
    names: Names
    scope: Scope
    equations: dict[str, Expression] = field(default_factory=dict)
    definitions: dict[str, Expression] = field(default_factory=dict)
    starts: dict[str, Expression] = field(default_factory=dict)

    def parse(self, text: Text, arguments: tuple[str, ...] = ()) -> Expression:
        names, scope = self.names, self.scope
        if arguments:
            names = Names({*names.declared, *arguments}, names.compartments)
            scope = scope._replace(declared=names.declared)
        return parse_side(text, tokens_of(text, names), scope)

    @property
    def derivatives(self) -> list[Derivative]:
        return [line.side for line in self.lines.values() if isinstance(line.side, Derivative)]


def _pairs(statement: Text) -> Iterator[tuple[Text, Text]]:
    """Each left side with its right. A chain has several, and so has (S(0), I(0)) = (99, 1)."""
    *lefts, right = statement.split(EQUALS)
    if not right.string or not all(left.string for left in lefts):
        raise statement.mistake("the = needs something on both sides", statement.string.rindex("="))
    if comparison := next(right.outside_brackets(r"[<>≤≥]=? *[\d.]+$"), None):
        right = right.cut(0, comparison.start()).stripped()  # as in S(0) = S_0 > 0
    if lefts[0].string[0] == "(" == right.string[0] and "," in lefts[0].string:
        names, values = (side.cut(1, len(side.string) - 1).split(",") for side in (lefts[0], right))
        if len(names) != len(values):
            raise right.mistake(f"{len(names)} names need {len(names)} values")
        yield from zip(names, values, strict=True)
    elif len(lefts) == 1 and "+" in lefts[0].string and re.fullmatch(r"N\w*(\(t\))?", right.string):
        yield right, lefts[0]  # S + I + R = N
    else:
        for left, following in zip(lefts, [*lefts[1:], right], strict=True):
            # In S(0) = S_0 = 990 the start follows the slider.
            follows = left.string.endswith("(0)") and not following.string.endswith("(0)")
            yield left, following if follows else right


def _line(left: Text, right: Text) -> Line:
    side, slider, unit = read_side(left), dict[str, float | bool](), ""
    if not isinstance(side, Derivative):
        if span := re.search(_RANGE, right.string):
            slider = {"low": float(span[1]), "high": float(span[2])}
            slider |= {"log": True} if span[3] else {}
            right = right.cut(0, span.start()).stripped()
        if (written := re.search(_UNIT, right.string)) and not re.search(
            r"[A-DF-Za-df-z]", right.string[: written.start()]
        ):
            unit, right = written[1].replace("yr", "year") + "s", right.cut(0, written.start())
    return Line(side, left, right, slider, unit)


def _collect(sheet: Sheet) -> tuple[dict[str, Line], list[Line]]:
    lines, starts = dict[str, Line](), list[Line]()
    for line in (_line(*pair) for statement in sheet.statements for pair in _pairs(statement)):
        name = line.side.name
        if name == "t" or name in RESERVED or len(name) > 40:
            raise line.left.mistake(f"{name[:40]} cannot be a name here; choose another")
        if isinstance(line.side, Start):
            starts.append(line)
        elif name not in lines:
            lines[name] = line
        elif (first := lines[name]).right.string != line.right.string or first.side != line.side:
            is_value = isinstance(first.side, Derivative) and isinstance(line.side, Defined)
            hint = f"; for its start, write {name}(0) = …" if is_value else ""
            raise line.left.mistake(f"{name} is already given in line {first.left.line}{hint}")
    return lines, starts


def _varying(lines: dict[str, Line], names: Names) -> set[str]:
    found = {"t", *names.compartments, *({"N"} - names.declared)}
    uses = {}
    for name, line in lines.items():
        if isinstance(line.side, Defined):
            found |= {name} if "t" in line.side.arguments else set()
            # A start value is a number, though it names a compartment.
            words = [token.text for token in tokens_of(line.right, names)]
            uses[name] = {w for k, w in enumerate(words) if words[k + 1 : k + 3] != ["(", "0"]}
    while more := {name for name, used in uses.items() if used & found} - found:
        found |= more
    return found


def _parsed(sheet: Sheet, also_declared: tuple[str, ...]) -> System:
    lines, starts = _collect(sheet)
    derivatives = {n: line.side for n, line in lines.items() if isinstance(line.side, Derivative)}
    if not 1 <= len(derivatives) <= MOST_COMPARTMENTS:
        raise InputError(
            f"A model needs 1 to {MOST_COMPARTMENTS} equations, one for each compartment, such as "
            "dS/dt = -beta*S*I/N.",
            "def",
        )
    names = Names(lines, derivatives)
    orders = [side.order for side in derivatives.values() if side.order[:1].isalpha()]
    names = Names(
        [*lines, *also_declared, *(names.find(order) or order for order in orders)], derivatives
    )
    names.check_effort(line.right for line in (*lines.values(), *starts))
    functions = {
        name: tuple(names.find(argument) or argument for argument in line.side.arguments)
        for name, line in lines.items()
        if isinstance(line.side, Defined) and line.side.arguments
    }
    system = System(lines, {}, names, Scope(names.declared, _varying(lines, names), functions))
    for name, line in lines.items():
        formula = system.parse(line.right, functions.get(name, ()))
        if name not in derivatives:
            system.definitions[name] = formula
        elif factor := derivatives[name].factor:
            system.equations[name] = Call("/", formula, system.parse(factor))
        else:
            system.equations[name] = formula
    for line in starts:
        name = names.find(line.side.name) or line.side.name
        if name not in derivatives:
            raise line.left.mistake(f"{name} has no equation, so it cannot have a start")
        if name in system.starts:
            raise line.left.mistake(f"the start of {name} is given twice")
        system.start_lines[name], system.starts[name] = line, system.parse(line.right)
    return system


def read_system(sheet: Sheet) -> System:
    system = _parsed(sheet, ())
    formulas = (*system.equations.values(), *system.definitions.values())
    # A π that is a parameter in one place is one beside a number too.
    is_parameter = "pi" not in system.lines and any("pi" in names_in(f) for f in formulas)
    return _parsed(sheet, ("pi",)) if is_parameter else system
