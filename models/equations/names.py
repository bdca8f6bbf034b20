"""What a run of letters means: one name, or several with the multiplication left out."""

import re
from collections.abc import Collection, Iterable
from functools import cache

from models.equations.spelling import GREEK_LETTER, LETTER
from models.equations.text import Text
from models.formula.parser import FUNCTIONS
from models.formula.symbols import GREEK

RUN = rf"{LETTER}(?:[^\W_]|_(?=[^\W_]))*(?:_\{{\w*\}})*"
LONGEST_RUN = 60
MOST_SPLITTING = 15_000  # the squared lengths of all the runs that are no declared name
SPELT_GREEK = "|".join(sorted(GREEK, key=len, reverse=True))

_SPELT = str.maketrans({letter: name for name, letter in GREEK.items()})
# What an undeclared name can look like inside a run.
_IN_LATEX = re.compile(rf"{LETTER}(?:_\d+|_{LETTER}|\d+)?(?:_\{{\w*\}})*")
_AS_TYPED = re.compile(rf"(?:{SPELT_GREEK}|{LETTER})\d*(?:_[a-z\d]+|_[A-Z\d]+)?(?:_\{{\w*\}})*")

Split = tuple[str, ...]


def name_of(run: str) -> str:
    """ξ_{1} as xi_1."""
    name = re.sub(r"[{}]", "", run.replace("_{}", "")).translate(_SPELT).rstrip("_")
    return re.sub(r"^var(?=phi|epsilon)", "", name)


class Names:
    """The declared names. `xi1` finds `xi_1`, unless it is declared itself."""

    def __init__(self, declared: Iterable[str], compartments: Collection[str]) -> None:
        self.declared = {*declared, *compartments}
        self.compartments = compartments
        self._loosely = {name.replace("_", ""): name for name in sorted(self.declared)}

    def find(self, run: str) -> str | None:
        name = name_of(run)
        return name if name in self.declared else self._loosely.get(name.replace("_", ""))

    def check_effort(self, texts: Iterable[Text]) -> None:
        effort = 0
        for text in texts:
            runs = (run for run in re.findall(RUN, text.string) if not self.find(run))
            effort += sum(min(len(run), LONGEST_RUN) ** 2 for run in runs)
            if effort > MOST_SPLITTING:
                raise text.mistake("too many letters run together; put * between the names")

    def _splits(self, run: str, is_latex: bool, loosely: bool) -> list[tuple[int, Split]]:
        """The best two ways to cut it, each with its number of undeclared names."""
        simple = _IN_LATEX if is_latex else _AS_TYPED
        indices = {name[1] for name in self.compartments if len(name) == 2} - self.declared

        def cost(first: int, last: int) -> int | None:
            part, name = run[first:last], name_of(run[first:last])
            if part.endswith(("_", "{")) or part.count("{") != part.count("}"):
                return None
            if name in self.declared or (loosely and self.find(part)):
                return 0
            if (name in ("t", *FUNCTIONS) and last == len(run)) or name in ("N", "pi"):
                return 0
            # Beside Sh and Ih, βh is one name.
            has_index = not is_latex and re.fullmatch(f"{GREEK_LETTER}[a-z]", part)
            return 1 if simple.fullmatch(part) or (has_index and part[1] in indices) else None

        @cache
        def from_here(first: int) -> list[tuple[int, Split]]:
            if first == len(run):
                return [(0, ())]
            if not run[first].isalpha():
                return []
            found = [
                (own + others, (run[first:last], *rest))
                for last in range(first + 1, len(run) + 1)
                if from_here(last) and (own := cost(first, last)) is not None
                for others, rest in from_here(last)
            ]
            return sorted(found, key=lambda way: (way[0], len(way[1])))[:2]

        return from_here(0)

    def split(self, run: Text, is_latex: bool) -> Split:
        """The parts of the run, each of which is one name."""
        word = run.string
        if len(word) > LONGEST_RUN:
            raise run.mistake(f"a name may have at most {LONGEST_RUN} characters")
        is_whole = word in FUNCTIONS or re.fullmatch(rf"(?:{SPELT_GREEK})(?:\d*|_[a-z\d]+)", word)
        if is_whole or name_of(word) in self.declared:
            return (word,)
        for loosely in (False, True):
            if loosely and self.find(word):
                return (word,)
            ways = self._splits(word, is_latex, loosely)
            sure = [parts for unknown, parts in ways if not unknown]
            # With a subscript, the run can only be the name that is declared without one.
            if "_" in word and self.find(word):
                return (word,)
            if len(sure) > 1 and not is_latex:
                first, second = ("*".join(parts) for parts in sure)
                raise run.mistake(f"{word} could be {first} or {second}; write the one you mean")
            if sure:
                return max(sure, key=len)
        if not ways:
            return (word,)
        unknown, parts = ways[0]
        has_compartment = any(self.find(part) in self.compartments for part in parts)
        if is_latex or re.search(GREEK_LETTER, word) or (has_compartment and unknown == 1):
            return parts
        return (word,)
