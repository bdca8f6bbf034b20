"""Text that is rewritten step by step, yet remembers where each character was typed."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from models.errors import InputError

OPENING, CLOSING = "([{", ")]}"
Parts = Iterable[str | int]  # new text, or the number of a group to keep


@dataclass(frozen=True)
class Text:
    string: str
    places: Sequence[int]  # in `typed`: one for each character, and one for the end
    typed: str

    @classmethod
    def of(cls, typed: str) -> Self:
        return cls(typed, range(len(typed) + 1), typed)

    def cut(self, first: int, last: int | None = None) -> Self:
        last = len(self.string) if last is None else last
        places = [
            *self.places[first:last],
            self.places[last - 1] + 1 if last > first else self.places[first],
        ]
        return type(self)(self.string[first:last], places, self.typed)

    def stripped(self, signs: str = "") -> Self:
        """Without space at either end, or these signs at the last."""
        last = len(self.string.rstrip(" \n" + signs))
        return self.cut(min(last, len(self.string) - len(self.string.lstrip(" \n"))), last)

    def replaced(self, pattern: str, parts: Parts | Callable[[re.Match[str]], Parts]) -> Self:
        strings, places, done = list[str](), list[int](), 0
        for match in re.finditer(pattern, self.string, re.MULTILINE):
            strings.append(self.string[done : match.start()])
            places += self.places[done : match.start()]
            for part in parts(match) if callable(parts) else parts:
                if isinstance(part, str):
                    strings.append(part)
                    places += [self.places[match.start()]] * len(part)
                elif match[part]:
                    strings.append(match[part])
                    places += self.places[match.start(part) : match.end(part)]
            done = match.end()
        if not strings:
            return self
        whole = "".join(strings) + self.string[done:]
        return type(self)(whole, [*places, *self.places[done:]], self.typed)

    def outside_brackets(self, pattern: str) -> Iterator[re.Match[str]]:
        """A new line closes whatever was left open."""
        depth = 0
        for match in re.finditer(rf"(?P<wanted>{pattern})|[][(){{}}\n]", self.string):
            if match["wanted"] is None:
                depth = 0 if match[0] == "\n" else depth + (1 if match[0] in OPENING else -1)
            elif depth <= 0:
                yield match

    def split(self, pattern: str) -> list[Self]:
        edges = [
            0,
            *(k for m in self.outside_brackets(pattern) for k in m.span()),
            len(self.string),
        ]
        return [self.cut(a, b).stripped() for a, b in zip(edges[::2], edges[1::2], strict=True)]

    @property
    def is_open(self) -> bool:
        return sum(map(self.string.count, OPENING)) > sum(map(self.string.count, CLOSING))

    @property
    def line(self) -> int:
        return self.typed.count("\n", 0, self.places[0]) + 1

    @property
    def is_latex(self) -> bool:
        """Judged by the whole of the lines on which it was typed."""
        first = self.typed.rfind("\n", 0, self.places[0]) + 1
        last = self.typed.find("\n", self.places[-1])
        lines = self.typed[first : None if last < 0 else last]
        return bool(re.search(r"[\\$&]", re.sub("#.*", "", lines)))

    def mistake(self, problem: str, index: int = 0) -> InputError:
        here = self.cut(min(index, len(self.string)))
        error = InputError(f"Line {here.line}: {problem}.", "def")
        error.position = here.places[0] + 1
        return error
