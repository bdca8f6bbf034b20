"""The right-hand side of an equation: a rate's grammar, with what papers add to it.

product = signed {["*" | "/"] signed}
atom    = … | fraction group group | name "(" ("t" | "0") ")" | name "(" sum {"," sum} ")"

Any kind of bracket groups. The parser leaves `Call("apply", f, …)` and `Call("start", X)`, which
`definitions` resolves.
"""

import math
import re
from collections.abc import Collection, Mapping
from functools import reduce
from itertools import takewhile
from typing import NamedTuple

from models.equations.names import RUN, Names, name_of
from models.equations.spelling import FRACTION
from models.equations.text import Text
from models.errors import InputError
from models.formula.expression import Call, Expression, multiply
from models.formula.parser import FUNCTIONS, Parser, Token

MOST_TOKENS = 400
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+(?![0-9.A-Za-z]))?)"
    rf"|(?P<name>{RUN})|(?P<sign>\*\*|[<>]=|[-+*/^(){{}},<>≤≥{FRACTION}])|(?P<other>\S)"
)
_BRACKETS = str.maketrans("[]", "()")


class Scope(NamedTuple):
    declared: Collection[str]
    varying: Collection[str]  # with time or with the state
    functions: Mapping[str, tuple[str, ...]]  # and their arguments


def tokens_of(text: Text, names: Names) -> list[Token]:
    tokens: list[Token] = []
    is_latex = text.is_latex
    for match in _TOKEN.finditer(text.string.translate(_BRACKETS)):
        place = match.start()
        if match.lastgroup == "name":
            for part in names.split(text.cut(*match.span()), is_latex):
                tokens.append(Token("name", names.find(part) or name_of(part), place))
                place += len(part)
        elif (
            match[0] == "}" and [t.kind for t in tokens[-1:]] == ["name"] and _is_brace(tokens, -2)
        ):
            del tokens[-2]  # braces around one name say nothing
        else:
            tokens.append(Token(match.lastgroup or "", match[0], place))
        if len(tokens) > MOST_TOKENS:
            raise text.mistake("this formula is too long; give a part of it a name", place)
    return [*tokens, Token("end", "", len(text.string))]


def _is_brace(tokens: list[Token], index: int) -> bool:
    return len(tokens) >= -index and tokens[index].text == "{"


class _PaperParser(Parser):
    def __init__(self, text: Text, tokens: list[Token], scope: Scope) -> None:
        super().__init__(list(tokens), "def", scope.declared)
        self.text, self.scope = text, scope
        self.waves = 0  # the sines and cosines that are open

    def error(self, problem: str, token: Token) -> InputError:
        return self.text.mistake(problem, token.position)

    def unexpected(self, wanted: str) -> InputError:
        token, before = self.token, self.tokens[self.index - 1]
        if token.text == "," and before.kind == "number":
            return self.error("write a number with a decimal point and no commas", token)
        if token.text == "'":
            return self.error("a derivative can stand only before the =", token)
        if token.text in (")", "}") and wanted == "an operator":
            return self.error("this bracket closes nothing", token)
        return super().unexpected(wanted)

    def product(self) -> Expression:
        result, sign = self.signed(), ""
        while True:
            token, last = self.token, sign
            if self.comes("(", "t", ")"):  # as in (S + I)(t)
                self.index += 3
                continue
            sign = self.take("*", "/")
            if (
                not sign
                and token.kind not in ("name", "number")
                and token.text not in ("(", "{", FRACTION)
            ):
                return result
            if not sign and token.kind == "number" == self.tokens[self.index - 1].kind:
                raise self.error("two numbers stand side by side; join them, or add a sign", token)
            if not sign and last == "/" and self.text.string[token.position - 1] != " ":
                raise self.error(
                    "this could be above or below the line; write a/(b*c) or a*c/b",
                    token,
                )
            result = Call(sign or "*", result, self.signed())

    def _group(self) -> Expression:
        """A part of a fraction."""
        if self.token.kind == "name":
            self.index += 1
            return self._constant(self.tokens[self.index - 1])
        return self.signed() if self.token.text == FRACTION else self.atom()

    def atom(self) -> Expression:
        if self.take(FRACTION):
            self.descend()
            fraction = Call("/", self._group(), self._group())
            self.depth -= 1
            return fraction
        if self.take("{"):
            inner = self.sum()
            if not self.take("}"):
                raise self.unexpected("a closing brace")
            return inner
        return super().atom()

    def call(self, function: Token) -> Expression:
        is_wave = function.text in ("sin", "cos")
        self.waves += is_wave
        if FUNCTIONS[function.text] == 1 and self.token.text == "{":
            result: Expression = Call(function.text, self.atom())
        elif function.text == "sqrt" and self.token.kind == "name":
            result = Call("sqrt", self._group())
        elif FUNCTIONS[function.text] == 1 and (factors := self._bare_argument()):
            result = Call(function.text, reduce(multiply, factors))
        else:
            result = super().call(function)
        self.waves -= is_wave
        return result

    def _bare_argument(self) -> list[Expression]:
        """As in cos 2πt, where the t shows how far it reaches. Otherwise nothing is taken."""
        run = list(takewhile(lambda t: t.kind in ("name", "number"), self.tokens[self.index :]))
        words = [token.text for token in run]
        if "t" not in words or self.tokens[self.index + words.index("t") + 1].text in ("/", "^"):
            return []
        return [
            self._group() if token.kind == "name" else self.atom()
            for token in run[: words.index("t") + 1]
        ]

    def _constant(self, name: Token) -> Expression:
        """Many papers call their births π. It is the number in a wave, or beside a number."""
        if name.text != "pi":
            return name.text
        near = self.tokens[max(0, self.index - 3) : self.index + 2]
        is_scaled = any(token.kind == "number" or token.text == "sqrt" for token in near)
        is_plain = not any(token.text in ("+", "-") for token in near[1:-1])
        is_number = self.waves or (is_scaled and is_plain and "pi" not in self.declared)
        return math.pi if is_number else name.text

    def _closing(self, index: int) -> int:
        """The position after the token, or the whole bracket, at this index."""
        depth = 0
        for k in range(index, len(self.tokens) - 1):
            depth += (self.tokens[k].text in ("(", "{")) - (self.tokens[k].text in (")", "}"))
            if depth <= 0:
                return k + 1
        return index

    def _put_time_before_power(self) -> None:
        """I^2(t) is I(t)^2."""
        tokens, here = self.tokens, self.index
        after = self._closing(here + 1)
        if [token.text for token in tokens[after : after + 2]] == ["(", "t"]:
            end = self._closing(after)
            tokens[here:end] = tokens[after:end] + tokens[here:after]

    def named(self, name: Token) -> Expression:
        word, scope = name.text, self.scope
        if word == "e" and self.comes("^"):
            if word not in scope.declared:
                self.index += 1
                return Call("exp", self.signed())
            if "-" in (token.text for token in self.tokens[self.index + 1 :][:2]):
                raise self.error("e has a value of its own here, so write exp(…)", name)
        if word in scope.varying and self.comes("^"):
            self._put_time_before_power()
        if self.comes("(", "t", ")") or self.comes("(", "0", ")"):
            self.index += 3
            is_start = self.tokens[self.index - 2].text == "0"
            return Call("start", word) if is_start else word
        takes = scope.functions.get(word, ("t",))
        if takes != ("t",) and self.comes("("):
            return self._applied(name, takes)
        if word in scope.varying and word != "t" and self.comes("(", "t", "-"):
            return Call("lag", word, self.lag())
        if word in scope.varying and word != "t" and self.comes("(", "t"):
            raise self.error(f"{word} can be taken at t, or earlier as in {word}(t - 7)", name)
        if word not in scope.declared and word not in scope.varying and self.comes("("):
            self._refuse_unknown_function(name)
        return self._constant(name)

    def _applied(self, name: Token, takes: tuple[str, ...]) -> Expression:
        self.index += 1
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close()
        if len(arguments) != len(takes):
            raise self.error(f"{name.text} is defined as {name.text}({', '.join(takes)})", name)
        return Call("apply", name.text, *arguments)

    def _refuse_unknown_function(self, name: Token) -> None:
        """T(I) and f(S, I) are functions, while mu(H - S) is a product."""
        inside = [
            token.text for token in self.tokens[self.index + 1 : self._closing(self.index) - 1]
        ]
        parts = [text for text in inside if text not in ("(", "t", ")")]
        if parts and all(text in self.scope.varying or text == "," for text in parts):
            call = f"{name.text}({''.join(parts).replace(',', ', ')})"
            raise self.error(f"{call} is not defined yet; add a line {call} = …", name)
        if re.fullmatch(r"(?:arc|a)?(?:tan|sin|cos)h?|erfc?|log_?\d+|sign|sgn|ceil", name.text):
            raise self.not_a_function(name)


def parse_side(text: Text, tokens: list[Token], scope: Scope) -> Expression:
    return _PaperParser(text, tokens, scope).whole()
