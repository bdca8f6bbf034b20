"""What stands to the left of an equals sign: a derivative, a start value, a name or a function."""

import re
from typing import NamedTuple

from models.equations.names import RUN, SPELT_GREEK, name_of
from models.equations.spelling import BRACED, FRACTION, GREEK_LETTER, LETTER
from models.equations.text import Text
from models.numbers import quoted

LONGEST_SIDE = 120
_OPERATORS = {"": "", "C": "caputo", "LC": "caputo", "ABC": "abc", "AB": "abc", "CF": "cf"}
_OPERATORS |= {"CFC": "cf"}
_NUMBER = r"\d*\.?\d+"
_ORDER = (
    rf"{BRACED}|\([^()]*\)|{_NUMBER}|{LETTER}\w*?(?:_\{{[1-9a-su-zA-Z]\w*\}})?(?=(?:_t)?[ (\[])"
    rf"|(?:{SPELT_GREEK}|{GREEK_LETTER}|[a-z](?=[A-Z]))(?:_?\d+|_\{{[1-9]\d*\}})?"
)
_BELOW = rf"(?:_(?:{BRACED}|0\+?|[*+t]|[a-z]))?"
_OF = rf"[(\[{{ ]*(?P<name>{RUN})[)\]}} ]*"
_WITH_D = re.compile(
    rf"(?P<factor>.*?)(?P<marks>(?:[_^](?:{BRACED}|[A-Za-z0-9+*]+?) *){{0,2}}|(?:ABC|CF|C) *)"
    rf"\{{?D\}}?{_BELOW}(?:\^(?P<order>{_ORDER}){_BELOW}|(?=[ (\[])|(?<=\}})) *{_OF}"
)
# These are tried without brackets or spaces.
_WITH_SMALL_D = (
    re.compile(r"d(?P<name>\w+)dt"),
    re.compile(r"ddt(?P<name>\w+)"),
    re.compile(r"d\^(?P<order>[\w.]+)(?P<name>\w+)dt\^(?P=order)"),
    re.compile(r"d\^(?P<order>[\w.]+)dt\^(?P=order)(?P<name>\w+)"),
)


class Derivative(NamedTuple):
    name: str
    order: str = ""  # a name or a number; empty for an ordinary derivative
    operator: str = ""
    factor: Text | None = None  # that stands before it


class Start(NamedTuple):
    name: str


class Defined(NamedTuple):
    name: str
    arguments: tuple[str, ...] = ()


def _with_d(side: Text, match: re.Match[str]) -> Derivative:
    marks = re.sub(rf"_(?:{BRACED}|[0-9a-z+*]+)|[\W\d]", "", match["marks"]).upper()
    if marks not in _OPERATORS:
        raise side.mistake(
            f"the operator {marks[:10]} is not one of C (Caputo), ABC (Atangana–Baleanu) and CF "
            "(Caputo–Fabrizio)"
        )
    order = re.sub(r"^[({ ]+|[)} ]+$", "", match["order"] or "")
    if order and not re.fullmatch(rf"{_NUMBER}|{LETTER}\w*", name_of(order)):
        raise side.mistake("an order is one name or one number", match.start("order"))
    if not order and (marks or "_" not in side.string[: match.start("name")]):
        order = "alpha"
    factor = side.cut(0, match.end("factor")).stripped("*")
    return Derivative(
        name_of(match["name"]), name_of(order), _OPERATORS[marks], factor if factor.string else None
    )


def _derivative(side: Text) -> Derivative | None:
    side = side.replaced(r" *\( *t *\)", [])
    side = side.replaced(rf"(?<![_^])\{{ *(D(?:[_^](?:{BRACED}|\w))+) *\}}", [1, " "])
    if primed := re.fullmatch(rf"[({{ ]*({RUN})[)}} ]*'(_\w+|_\{{\w+\}})?[}} ]*", side.string):
        return Derivative(name_of(primed[1] + (primed[2] or "")))
    if re.search(f"[/{FRACTION}]|dt$", side.string):
        bare = re.sub(rf"[][(){{}} /{FRACTION}]", "", side.string)
        for match in filter(None, (form.fullmatch(bare) for form in _WITH_SMALL_D)):
            return Derivative(name_of(match["name"]), name_of(match.groupdict().get("order", "")))
    with_d = _WITH_D.fullmatch(side.string)
    return _with_d(side, with_d) if with_d else None


def read_side(side: Text) -> Derivative | Start | Defined:
    if len(side.string) <= LONGEST_SIDE:
        is_code = re.fullmatch(r"d[A-Z]\w*dt", side.string)  # as programs call it
        if not is_code and (
            named := re.fullmatch(rf"\{{*({RUN})\}}* *(?:\(([^()]*)\))?", side.string)
        ):
            name, inside = name_of(named[1]), (named[2] or "").replace(" ", "")
            if inside in ("0", "t_0", "t_{0}", "t=0"):
                return Start(name)
            arguments = inside.split(",") if inside else []
            if all(re.fullmatch(RUN, argument) for argument in arguments):
                return Defined(name, tuple(map(name_of, arguments)))
        if derivative := _derivative(side):
            return derivative
    raise side.mistake(
        f"{quoted(side.string.replace(FRACTION, 'frac'))} cannot stand before =. Write a "
        "derivative such as dS/dt or D^alpha S, a name such as beta, or a start such as S(0)"
    )
