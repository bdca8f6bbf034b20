"""The fixed grammar of a rate. Formulas come from strangers, and are never executed.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"
        | name "(" "t" "-" product {("+" | "-") product} ")"
        | "if" "(" sum compare sum [compare sum] "," sum "," sum ")"
compare = "<" | "<=" | ">" | ">="
"""

import math
import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from models.errors import InputError
from models.formula.expression import CONTACT, Call, Expression

LONGEST = 500
DEEPEST = 30
# How many arguments each takes.
FUNCTIONS = dict.fromkeys(["exp", "log", "ln", "sqrt", "sin", "cos", "tanh", "abs", "floor"], 1)
FUNCTIONS |= {"min": 2, "max": 2, "mod": 2, "if": 3, CONTACT: 1}
# Version 1 files may declare the other five as names, so those are functions only before "(".
RESERVED = FUNCTIONS.keys() - {"ln", "floor", "mod", "if", CONTACT}
_COMPARISONS = {"<": "<", "<=": "<=", "≤": "<=", ">": ">", ">=": ">=", "≥": ">="}
_IF_EXAMPLE = "as in if(t < 30, 1, 0)"
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
NAME = rf"[^\W\d_{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*"
PRINTED_SIGNS = str.maketrans("−–×·⋅∗÷", "--****/")  # as they are copied from a paper

_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME})"
    r"|(?P<sign>\*\*|[<>]=|[-+*/^(),<>≤≥])|(?P<other>\S)"
)


class Token(NamedTuple):
    kind: str
    text: str
    position: int


class FormulaError(InputError):
    def __init__(self, problem: str, position: int, field: str) -> None:
        super().__init__(f"At character {position + 1}: {problem}.", field)
        self.position = position + 1


class Parser:
    def __init__(self, tokens: list[Token], field: str, declared: Collection[str]) -> None:
        self.tokens = tokens  # the last is of the kind "end"
        self.index = 0
        self.depth = 0
        self.field = field
        self.declared = declared

    @property
    def token(self) -> Token:
        return self.tokens[self.index]

    def comes(self, *texts: str) -> bool:
        return tuple(token.text for token in self.tokens[self.index :][: len(texts)]) == texts

    def error(self, problem: str, token: Token) -> InputError:
        return FormulaError(problem, token.position, self.field)

    def take(self, *signs: str) -> str:
        if self.token.kind != "sign" or self.token.text not in signs:
            return ""
        self.index += 1
        return self.tokens[self.index - 1].text

    def unexpected(self, wanted: str) -> InputError:
        token, before = self.token, self.tokens[self.index - 1]
        if token.kind == "other" and token.text in _SUPERSCRIPTS:
            return self.error("write a power with ^, as in I^2", token)
        if token.kind == "other":
            return self.error(f"“{token.text}” cannot be used in a formula", token)
        if token.kind == "end":
            return self.error(f"the formula ends where {wanted} should come", token)
        if token.text in _COMPARISONS:
            return self.error(f"a comparison goes first inside if, {_IF_EXAMPLE}", token)
        if token.text == "(" and before.kind == "name":
            return self.not_a_function(before)
        if token.kind != "sign" or token.text == "(":
            return self.error(f"a * is missing between {before.text} and {token.text}", token)
        return self.error(f"found “{token.text}” where {wanted} should come", token)

    def not_a_function(self, name: Token) -> InputError:
        if name.text in self.declared:
            if self.comes("(", "t", ")"):
                return self.error(f"write {name.text} without (t)", self.token)
            return self.error(f"a * is missing after {name.text}", self.token)
        close = get_close_matches(name.text.lower(), FUNCTIONS, 1, 0.87)
        hint = f" (perhaps {close[0]})" if close else ""
        return self.error(
            f"{name.text} is not a known function{hint}; the functions are {', '.join(FUNCTIONS)}",
            name,
        )

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected("a closing bracket")

    def sum(self) -> Expression:
        result = self.product()
        while sign := self.take("+", "-"):
            result = Call(sign, result, self.product())
        return result

    def product(self) -> Expression:
        result = self.signed()
        while sign := self.take("*", "/"):
            result = Call(sign, result, self.signed())
        return result

    def descend(self) -> None:
        self.depth += 1
        if self.depth > DEEPEST:
            raise self.error(f"the formula is nested more than {DEEPEST} deep", self.token)

    def signed(self) -> Expression:
        self.descend()
        if sign := self.take("+", "-"):
            result = self.signed() if sign == "+" else Call("neg", self.signed())
        else:
            result = self.atom()
            if self.take("^", "**"):
                result = Call("^", result, self.signed())
        self.depth -= 1
        return result

    def atom(self) -> Expression:
        token = self.token
        if self.take("("):
            inner = self.sum()
            self.close()
            return inner
        if token.kind not in ("number", "name"):
            raise self.unexpected("a number, a name or a bracket")
        self.index += 1
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise self.error(f"{token.text} is too large a number", token)
            return float(token.text)
        if token.text in RESERVED or (token.text in FUNCTIONS and self.token.text == "("):
            return self.call(token)
        return self.named(token)

    def named(self, name: Token) -> Expression:
        if self.comes("(", "t", "-") and (name.text in self.declared or not self.declared):
            return Call("lag", name.text, self.lag())
        return name.text

    def lag(self) -> Expression:
        """From `(t - …)`."""
        self.index += 3
        lag = self.product()
        while sign := self.take("+", "-"):
            lag = Call("+" if sign == "-" else "-", lag, self.product())
        self.close()
        return lag

    def whole(self) -> Expression:
        result = self.sum()
        if self.token.kind != "end":
            raise self.unexpected("an operator")
        return result

    def condition(self) -> Expression:
        operands, signs = [self.sum()], list[str]()
        while len(signs) < 2 and (sign := self.take(*_COMPARISONS)):
            signs.append(_COMPARISONS[sign])
            operands.append(self.sum())
        if not signs:
            raise self.error(f"if needs one of < <= > >= here, {_IF_EXAMPLE}", self.token)
        return Call(" ".join(signs), *operands)

    def call(self, function: Token) -> Expression:
        if not self.take("("):
            raise self.error(f"{function.text} needs brackets, as in {function.text}(x)", function)
        arguments = [self.condition() if function.text == "if" else self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close()
        if len(arguments) != FUNCTIONS[function.text]:
            wanted = {1: "one argument", 2: "two arguments", 3: f"three arguments, {_IF_EXAMPLE}"}
            raise self.error(f"{function.text} takes {wanted[FUNCTIONS[function.text]]}", function)
        return Call(function.text, *arguments)


def parse_formula(text: str, declared: Collection[str] = (), field: str = "rate") -> Expression:
    """The `declared` names sharpen a message: `beta(…)` lacks a *, and `erf(…)` is unknown.

    Those of a group, such as I.65+, can be read only if they are declared.
    """
    if len(text) > LONGEST:
        raise FormulaError(f"a formula may have at most {LONGEST} characters", LONGEST, field)
    text, tokens, position = text.translate(PRINTED_SIGNS), [], 0
    of_groups = [name for name in declared if "." in name]
    while match := _TOKEN.search(text, position):
        here = (n for n in of_groups if text.startswith(n.translate(PRINTED_SIGNS), match.start()))
        word = max(here, key=len, default=match[0])
        tokens.append(Token(match.lastgroup or "", word, match.start()))
        position = match.start() + len(word)
    return Parser([*tokens, Token("end", "", len(text))], field, declared).whole()


def renamed(text: str, old: str, new: str) -> str:
    """The formula as it was typed, with one name replaced."""

    def replacement(match: re.Match[str]) -> str:
        is_call = text[match.end() :].lstrip().startswith("(") and old in FUNCTIONS
        return new if match["name"] == old and not is_call else match[0]

    return _TOKEN.sub(replacement, text)
