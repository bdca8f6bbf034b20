"""The fixed grammar of a rate. Formulas come from strangers, and are never executed.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"
"""

import math
import re
from typing import NamedTuple

from models.errors import InputError
from models.expression import Call, Expression

LONGEST = 500
DEEPEST = 30
FUNCTIONS = dict.fromkeys(["exp", "log", "sqrt", "sin", "cos", "tanh", "abs"], 1) | {
    "min": 2,
    "max": 2,
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
NAME = rf"[^\W\d_{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*"
_PRINTED_SIGNS = str.maketrans("−–×·⋅∗÷", "--****/")  # as they are copied from a paper

_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME})"
    r"|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S)"
)


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


class FormulaError(InputError):
    def __init__(self, problem: str, position: int, field: str) -> None:
        super().__init__(f"At character {position + 1}: {problem}.", field)
        self.position = position


class _Parser:
    def __init__(self, text: str, field: str) -> None:
        found = _TOKEN.finditer(text.translate(_PRINTED_SIGNS))
        self.tokens = [_Token(match.lastgroup or "", match[0], match.start()) for match in found]
        self.tokens.append(_Token("end", "", len(text)))
        self.index = 0
        self.depth = 0
        self.field = field

    @property
    def token(self) -> _Token:
        return self.tokens[self.index]

    def error(self, problem: str, token: _Token) -> FormulaError:
        return FormulaError(problem, token.position, self.field)

    def take(self, *signs: str) -> str:
        if self.token.kind != "sign" or self.token.text not in signs:
            return ""
        self.index += 1
        return self.tokens[self.index - 1].text

    def unexpected(self, wanted: str) -> FormulaError:
        token, before = self.token, self.tokens[self.index - 1]
        if token.kind == "other" and token.text in _SUPERSCRIPTS:
            return self.error("write a power with ^, as in I^2", token)
        if token.kind == "other":
            return self.error(f"“{token.text}” cannot be used in a formula", token)
        if token.kind == "end":
            return self.error(f"the formula ends where {wanted} should come", token)
        if token.text == "(" and before.kind == "name":
            return self.error(
                f"a * is missing after {before.text}, which is not one of the functions "
                + ", ".join(FUNCTIONS),
                token,
            )
        if token.kind != "sign" or token.text == "(":
            return self.error(f"a * is missing between {before.text} and {token.text}", token)
        return self.error(f"found “{token.text}” where {wanted} should come", token)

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

    def signed(self) -> Expression:
        self.depth += 1
        if self.depth > DEEPEST:
            raise self.error(f"the formula is nested more than {DEEPEST} deep", self.token)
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
        return self.call(token) if token.text in FUNCTIONS else token.text

    def call(self, function: _Token) -> Expression:
        if not self.take("("):
            raise self.error(f"{function.text} needs brackets, as in {function.text}(x)", function)
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close()
        if len(arguments) != FUNCTIONS[function.text]:
            wanted = "two arguments" if FUNCTIONS[function.text] == 2 else "one argument"
            raise self.error(f"{function.text} takes {wanted}", function)
        return Call(function.text, *arguments)


def parse_formula(text: str, field: str = "rate") -> Expression:
    if len(text) > LONGEST:
        raise FormulaError(f"a formula may have at most {LONGEST} characters", LONGEST, field)
    parser = _Parser(text, field)
    result = parser.sum()
    if parser.token.kind != "end":
        raise parser.unexpected("an operator")
    return result


def renamed(text: str, old: str, new: str) -> str:
    """The formula as it was typed, with one name replaced."""
    return _TOKEN.sub(lambda match: new if match["name"] == old else match[0], text)
