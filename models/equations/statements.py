"""Cuts the text into settings, comments and statements."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from models.equations.spelling import BREAK, LETTER, in_one_spelling
from models.equations.text import Text
from models.errors import InputError
from models.numbers import quoted

LONGEST_TEXT, LONGEST_STATEMENT = 20_000, 2500
MOST_STATEMENTS = 300
SETTINGS = (
    "name", "about", "horizon", "unit", "operator", "infected", "infections", "deaths", "show",
    "watch", "main", "counts",
)  # fmt: skip
SETTING = r"^[ \t]*([A-Za-z]+)[ \t]*(?::(?!=)|(?<=horizon)=|(?<=horizon )=)[ \t]*(.*)"
EQUALS = r"(?<![<>!])="
_COMPARISON = r"[<>≤≥]| in "
# A % after a number is a percentage, unless it stands apart and words follow.
_COMMENT = r"#(.*)|(?<![\\\d])(?<!\d )%(.*)|(?<= )%(?= *\w)(.*)"
_FILLER = (
    r"(?<![\w^])(?i:where|with|and|here|for(?: all)?|subject to|initial conditions?)\b(?! *=):?"
)
_NUMBERING = r"\((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?\)"


class Sheet(NamedTuple):
    statements: list[Text]  # each has an equals sign
    settings: dict[str, Text]  # as they were typed
    comments: dict[int, str]  # by line


def _settings_in(text: Text) -> dict[str, Text]:
    settings: dict[str, Text] = {}
    for match in re.finditer(SETTING, text.string, re.MULTILINE):
        key = {"days": "horizon", "units": "unit"}.get(match[1].lower(), match[1].lower())
        if key not in SETTINGS:
            close = get_close_matches(key, SETTINGS, 1)
            hint = f"perhaps {close[0]}" if close else f"the settings are {', '.join(SETTINGS)}"
            raise text.mistake(
                f"{quoted(match[1])} is not a setting ({hint}); a value is given with =",
                match.start(1),
            )
        if len(match[2]) > LONGEST_STATEMENT:
            raise text.mistake(
                f"a line may have at most {LONGEST_STATEMENT:,} characters", match.start(2)
            )
        if key in settings:
            raise text.mistake(f"{key} is set twice", match.start(1))
        settings[key] = text.cut(*match.span(2)).stripped()
    return settings


def _continues(before: Text, piece: Text) -> bool:
    if any(piece.outside_brackets(EQUALS)):
        return "=" not in before.string and (piece.string[0] == "=" or before.is_open)
    if before.is_open or piece.string[0] in "+-*/" or before.string[-1] in "+-*/=^":
        return True
    # In LaTeX a new line is only a space.
    return piece.is_latex and before.is_latex and "=" in before.string and before.string[-1] != ","


def _statements_in(text: Text) -> list[Text]:
    text = text.replaced(_FILLER, [BREAK])
    text = text.replaced(
        rf"(?:(?<=[{BREAK}\n])|^|(?<=[\w)}}\],.']) ) *{_NUMBERING}[ ,.]*(?=[{BREAK}]|$)", []
    )
    text = text.replaced(rf"^ *{_NUMBERING}(?= +[^-+*/ ].*=)", [])
    # Values may share a line with nothing but space between them.
    text = text.replaced(rf"(= *[\d.]+(?:e-?\d+)?) +(?={LETTER}[\w{{}}]*(?:\(0\))? *=)", [1, BREAK])
    cuts = [*(m.end() for m in re.finditer(f"[{BREAK}\n]", text.string))]
    cuts += (m.end() for m in text.outside_brackets(r",(?!\d)"))
    text = text.replaced(f"[{BREAK}\n]", [" "])
    spans: list[tuple[int, int]] = []
    for first, last in zip([0, *sorted(cuts)], [*sorted(cuts), len(text.string)], strict=True):
        piece = text.cut(first, last).stripped()
        if not piece.string.strip(" ,.:"):
            continue
        before = text.cut(*spans[-1]).stripped() if spans else None
        is_condition = any(piece.outside_brackets(_COMPARISON)) and not any(
            piece.outside_brackets(EQUALS)
        )
        if is_condition and not (before and before.is_open):
            continue
        if before and _continues(before, piece):
            spans[-1] = spans[-1][0], last
        else:
            spans.append((first, last))
        if len(spans) > MOST_STATEMENTS or last - spans[-1][0] > LONGEST_STATEMENT:
            raise piece.mistake("this is past what a model may have; shorten it")
    return [text.cut(*span).stripped(",.") for span in spans]


def read_sheet(typed: str) -> Sheet:
    if len(typed) > LONGEST_TEXT:
        raise InputError(f"Equations may have at most {LONGEST_TEXT:,} characters.", "def")
    text = Text.of(typed).replaced(r"[\ufeff\r]", []).replaced(r"[^\S\n]", [" "])
    # A name or a description is prose, in which # and % are no comments.
    prose = r"^ *(?i:name|about) *:.*"
    found = (
        m for m in re.finditer(f"{prose}|{_COMMENT}", text.string, re.MULTILINE) if m.lastindex
    )
    comments = {text.cut(*m.span()).line: m[m.lastindex or 0].strip() for m in found}
    text = text.replaced(f"{prose}|{_COMMENT}", lambda m: [] if m.lastindex else [0])
    settings = _settings_in(text)
    text = text.replaced(SETTING, [])
    if unclear := re.search(r"(?<=\d)% *(?!in )[A-Za-z]", text.string):
        raise text.mistake(
            "this % could be a percentage or a comment; write 0.05, or # before a comment",
            unclear.start(),
        )
    statements = _statements_in(in_one_spelling(text))
    for statement in statements:
        if not any(statement.outside_brackets(EQUALS)):
            if "=" in statement.string:
                raise statement.mistake(
                    "a bracket is still open at the =", statement.string.index("=")
                )
            raise statement.mistake(
                f"{quoted(statement.string)} has no =. Begin a comment with #, and the second "
                "line of an equation with + or -"
            )
    return Sheet(statements, settings, comments)
