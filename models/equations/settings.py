"""The lines of the form `key: value`."""

import re
from collections.abc import Collection
from string import ascii_letters
from typing import Any

from models.equations.definitions import Definitions
from models.equations.flows import Matching
from models.equations.pieces import Expander
from models.equations.spelling import in_one_spelling
from models.equations.text import Text
from models.errors import InputError
from models.limits import MOST_DAYS, SHORTEST_HORIZON
from models.numbers import quoted, read_number
from solvers.operators import OPERATORS

NONE = "none"
_USUAL_HORIZONS = {"days": 200, "weeks": 52, "months": 36, "years": 10}
_OPERATORS = {re.sub(r"\W", "", name.lower()): key for key, name in OPERATORS.items()}
_OPERATORS |= {key: key for key in OPERATORS} | {"c": "caputo"}


def _entries(text: Text) -> list[Text]:
    return [] if text.string == NONE else [e for e in in_one_spelling(text).split(",") if e.string]


def listed_names(text: Text, known: Definitions, among: Collection[str], kind: str) -> list[str]:
    found = []
    for entry in (word for words in _entries(text) for word in words.split(" +")):
        name = known.system.names.find(entry.string.removesuffix("(t)")) or entry.string
        if name not in among and name != "and":
            choices = f": {', '.join(among)}" if among else ", and there is none"
            raise entry.mistake(f"{quoted(entry.string)} is not {kind}{choices}")
        found += [name] if name in among else []
    return found


def mark_listed(text: Text, kind: str, matching: Matching, known: Definitions) -> None:
    """Marks the flows with these rates as `kind`, or else all that have them as factors."""
    moves = [m for m in matching.moves if (m.target if kind == "infection" else m.source)]
    for move in moves:
        setattr(move, kind, False)
    known.system.names.check_effort(entries := _entries(text))
    for entry in entries:
        formula = known.resolved(known.system.parse(entry), entry)
        for piece in Expander(known, matching.depth).pieces(formula):
            meant = [move for move in moves if move.piece.key == piece.key]
            meant = meant or [move for move in moves if piece.key and move.piece.contains(piece)]
            if not meant:
                raise entry.mistake(f"no flow has the rate {quoted(entry.string)}")
            # A count of cases repeats a flow, which must not be counted twice.
            for move in [move for move in meant if move.source and move.target] or meant:
                setattr(move, kind, True)


def counted(text: Text, known: Definitions) -> dict[str, str]:
    """`cells, V in virions`: what the compartments count."""
    units: dict[str, str] = {}
    for entry in text.split(","):
        names, is_own, unit = entry.string.rpartition(" in ")
        if is_own:
            some = listed_names(
                entry.cut(0, len(names)), known, known.compartments, "a compartment"
            )
            units |= dict.fromkeys(some, unit)
        else:
            units = dict.fromkeys(known.compartments, unit) | units
    return units


def time_settings(settings: dict[str, Text], known: Definitions) -> dict[str, Any]:
    """The unit and the horizon."""
    said = [(settings["unit"].string, settings["unit"])] if "unit" in settings else []
    horizon = None
    if text := settings.get("horizon"):
        number = text.string.rstrip(ascii_letters)
        word = text.string[len(number) :]
        said += [(word, text)] if word and number else []
        try:
            horizon = read_number(number or word, "def", SHORTEST_HORIZON, MOST_DAYS, "the horizon")
        except InputError as error:
            raise text.mistake(error.message.rstrip(".")) from None
    unit = said[0][0].lower().removesuffix("s") + "s" if said else "days"
    if unit not in _USUAL_HORIZONS:
        raise said[0][1].mistake(f"the unit must be one of {', '.join(_USUAL_HORIZONS)}")
    lines = (*known.system.lines.values(), *known.system.start_lines.values())
    for word, place in (*said, *((line.unit, line.right) for line in lines if line.unit)):
        if word.lower().removesuffix("s") + "s" != unit:
            raise place.mistake(
                f"this is in {word[:20]}, but the model's time is in {unit} and nothing is "
                "converted; change the value, or the line unit: …"
            )
    return {"days": horizon or _USUAL_HORIZONS[unit]} | ({"unit": unit} if unit != "days" else {})


def operator_of(settings: dict[str, Text], known: Definitions) -> str:
    system = known.system
    named = [(d.operator, system.lines[d.name].left) for d in system.derivatives if d.operator]
    if text := settings.get("operator"):
        if (key := re.sub(r"\W", "", text.string.lower())) not in _OPERATORS:
            raise text.mistake(f"the operator must be one of {', '.join(OPERATORS)}")
        named.append((_OPERATORS[key], text))
    for operator, place in named:
        if operator != named[0][0]:
            raise place.mistake(
                f"this names {OPERATORS[operator]}, but line {named[0][1].line} names "
                f"{OPERATORS[named[0][0]]}; a model has one operator"
            )
    return named[0][0] if named else "caputo"
