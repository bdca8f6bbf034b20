"""Brings LaTeX and Unicode to one spelling: Greek letters as themselves, and ASCII for the rest."""

import re
import unicodedata
from itertools import groupby

from models.equations.text import Parts, Text
from models.formula.parser import FUNCTIONS, PRINTED_SIGNS
from models.formula.symbols import GREEK, VARIANTS

BRACED = r"\{(?:[^{}]|\{[^{}]*\})*\}"
LETTER = r"[^\W\d_]"
GREEK_LETTER = f"[{''.join(GREEK.values())}]"
BREAK = "\x1e"  # between what may be two statements, or two parts of one
FRACTION = "⁄"

_CHARACTERS = dict.fromkeys("′’ʹ´`", "'") | dict.fromkeys("‐‑‒—⎯", "-") | dict.fromkeys("≈≔≡", "=")
_CHARACTERS |= {"ɑ": "α", "∂": "d", "ⅆ": "d", "∈": " in ", "→": "->", "∙": "*", "•": "*", "⩾": "≥"}
_CHARACTERS |= {
    "⩽": "≤",
    "√": " sqrt",
    "∆": "Δ",
    "∧": "Λ",
    "⁄": "/",
    "∕": "/",
    "𝒟": "D ",
    "\t": " ",
}
_COMMANDS = {f"var{name}": letter for name, letter in GREEK.items()} | GREEK
_COMMANDS |= {f"up{name}": letter for name, letter in GREEK.items()}
_COMMANDS |= {name: f" {name}" for name in FUNCTIONS} | {"ell": "l", "partial": "d", "prime": "'"}
_COMMANDS |= {"lfloor": " floor(", "rfloor": ")", "lvert": " abs(", "rvert": ")", "in": " in "}
_COMMANDS |= {"lbrace": "(", "rbrace": ")", "lbrack": "(", "rbrack": ")", "div": "/"}
for _spelling, _names in {
    "*": "cdot times ast star",
    "=": "approx coloneqq equiv triangleq",
    "≤": "le leq leqslant",
    "≥": "ge geq geqslant",
    FRACTION: "frac dfrac tfrac cfrac",
    BREAK: "quad qquad newline cr forall",
    "": "left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr rm it bf cal",
    " ": "displaystyle textstyle nonumber notag limits hfill enspace thinspace noindent",
}.items():
    _COMMANDS |= dict.fromkeys(_names.split(), _spelling)
_NOT_HERE = {
    "int": "integrals cannot be solved here; a fixed lag, as in I(t - tau), can",
    "sum": "write the sum out, term by term",
    "over": r"write a fraction as \frac{a}{b}",
}
_FONTS = (
    r"math(?:rm|it|bf|sf|cal|bb|scr|frak|tt|op)|text(?:rm|it|bf|normal)?|operatorname|mbox|bm"
    r"|boldsymbol"
)
_ACCENTS = {"hat": "hat", "widehat": "hat", "bar": "bar", "overline": "bar", "tilde": "tilde"}
_ACCENTS |= {"widetilde": "tilde"}
_MARKS = {"\u0307": "dot", "\u0302": "hat", "\u0304": "bar", "\u0303": "tilde"}


def _plain_characters(match: re.Match[str]) -> Parts:
    def level(character: str) -> str:
        kind = unicodedata.decomposition(character).partition(" ")[0]
        return {"<sub>": "_", "<super>": "^"}.get(kind, "")

    def plain(character: str) -> str:
        if unicodedata.category(character) == "Cf":
            return ""
        if character in VARIANTS.values():
            return character
        usual = _CHARACTERS.get(character) or unicodedata.normalize("NFKC", character)
        return "".join(_CHARACTERS.get(c, c) for c in usual).translate(PRINTED_SIGNS)

    runs = ((sign, "".join(map(plain, run))) for sign, run in groupby(match[0], level))
    return [f"{sign}{{{run}}}" if sign else run for sign, run in runs]


def _accented(match: re.Match[str]) -> Parts:
    parts = unicodedata.normalize("NFD", match[0])
    letter, mark = parts[0], parts[1:]
    if mark in _MARKS and match[0] not in "âêîôûãõñ":
        return [f"\\{_MARKS[mark]}{{{letter}}}"]
    return [0]


def _without_layout(text: Text) -> Text:
    if cases := re.search(r"=[\s&]*(\\left\\\{\s*)?\\begin\{(d?cases|array)", text.string):
        raise text.mistake("write a choice as if(t < 30, a, b)", cases.start())
    if root := re.search(r"\\sqrt\s*\[", text.string):
        raise text.mistake("write a root as a power, such as x^(1/3)", root.start())
    rules: tuple[tuple[str, Parts], ...] = (
        (r"\\(?:documentclass|usepackage)\b.*", []),
        (r"\\\\\*?(?:\[[-\d. a-z]*\])?|\\[][()]|\$+|;(?<!\\;)", [BREAK]),
        (r"\\left\s*\\(?:\{|lbrace)(?=\s*\\begin)|\\(?:right|left)\s*\.", [" "]),
        (rf"\\begin\{{(?:array|alignat\*?|alignedat|IEEEeqnarray)\}}\s*{BRACED}", [BREAK]),
        (r"\\(?:begin|end)\{[A-Za-z*]*\}", [BREAK]),
        (rf"\\(?:label|tag|[hv]space|[hv]?phantom)\*?\s*{BRACED}", [" "]),
        (r"(?<=\d)(?:\{,\}|\\,)(?=\d{3}(?!\d))", []),
        (r"\\[,;:! ]|[~&]|\\(?=\n|$)", [" "]),
        (r"\\left\s*\|", [" abs("]),
        (r"\\right\s*\|", [")"]),
        (r"\\\{", ["("]),
        (r"\\\}", [")"]),
        (r"\\_", ["_"]),
        (r"\\prescript\s*(\{[^{}]*\})\s*(\{[^{}]*\})", ["_", 2, "^", 1]),
    )
    for pattern, parts in rules:
        text = text.replaced(pattern, parts)
    return text


def _without_commands(text: Text) -> Text:
    for _ in range(2):  # a font may stand inside another
        # A letter after a command must not join its name.
        text = text.replaced(rf"(\\[A-Za-z]+)(?=\\(?:{_FONTS})\b)", [1, " "])
        text = text.replaced(rf"([_^])\\(?:{_FONTS})\s*({BRACED})", [1, 2])
        text = text.replaced(rf"\\(?:{_FONTS})\s*\{{((?:[^{{}}]|\{{[^{{}}]*\}})*)\}}", [1])
        text = text.replaced(rf"\\(?:{_FONTS})\b *", [])
    text = text.replaced(r"\\([A-Za-z]+)", lambda m: [_COMMANDS.get(m[1], 0)])
    name = rf"\s*(?:\{{\s*({LETTER}\w*(?:\{{\w*\}})?)\s*\}}|({LETTER}))"
    script = rf"(_(?:{BRACED}|\w))?"
    text = text.replaced(rf"\\dot{name}{script}", [1, 2, 3, "'"])
    for command, word in _ACCENTS.items():
        text = text.replaced(rf"\\{command}{name}{script}", [1, 2, 3, f"_{{{word}}}"])
    if command_left := re.search(r"\\([A-Za-z]*)", text.string):
        unknown = f"{command_left[0][:30]} is not a command that is understood here"
        raise text.mistake(_NOT_HERE.get(command_left[1], unknown), command_left.start())
    return text


def _with_tidy_scripts(text: Text) -> Text:
    def subscript_first(match: re.Match[str]) -> Parts:
        return [2, 1] if text.cut(*match.span()).is_latex else [0]

    text = text.replaced(r"[_^]?\{ *\}", [])
    text = text.replaced(r"(?<! ) *([_^]) *", [1])
    text = text.replaced(r"\^(?:\{ *' *\}|')", ["'"])
    text = text.replaced(
        rf"(?<={LETTER})(\^(?:{BRACED}|[^\W_]|\*))(_(?:{BRACED}|[^\W_]))", subscript_first
    )
    text = text.replaced(r"(?<=[\w}])\^(?:\{ *\* *\}|\*)", ["_{star}"])
    text = text.replaced(rf"{FRACTION} *(\d) *(\d)", [FRACTION, "{", 1, "}{", 2, "}"])
    return text.replaced(rf"_({BRACED})", lambda m: ["_{" + re.sub(r"\W", "", m[1]) + "}"])


def _with_primes_in_names(text: Text) -> Text:
    """β′ is a parameter if it stands anywhere but before an equals sign."""
    used = set(re.findall(rf"({GREEK_LETTER})'(?!\S{{0,12}} *=)", text.string))
    primed = rf"({GREEK_LETTER})'(_(?:{BRACED}|\w))?"
    return text.replaced(primed, lambda m: [1, 2, "_{prime}"] if m[1] in used else [0])


def in_one_spelling(text: Text) -> Text:
    text = text.replaced(rf"{LETTER}[\u0300-\u0307]|[À-ɏḀ-ỿ]", _accented)
    text = text.replaced(r"[^\x00-\x7f]+|\t", _plain_characters).replaced(r":=", ["="])
    text = text.replaced(r"(?<=\d) *\\?%", ["e-2"])
    return _with_primes_in_names(_with_tidy_scripts(_without_commands(_without_layout(text))))
