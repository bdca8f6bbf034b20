"""A formula as text: as one would type it, or as LaTeX."""

import math
import re

from models.formula.expression import CONTACT, Call, Expression, is_condition
from models.formula.symbols import GREEK, name_parts
from models.numbers import spell

BINDING = {"+": 1, "-": 1, "neg": 1, "*": 2, "/": 2, "^": 3}
ATOM = 4
_LATEX_LETTERS = {letter: name for name, letter in GREEK.items()}
# The other capitals look like Latin ones, and LaTeX has no command for them.
_LATEX_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"


def needs_brackets(formula: Expression, binding: int) -> bool:
    first = formula
    while isinstance(first, Call) and first.function == "*":
        first = first.arguments[0]
    # A product that begins with a minus sign binds like that sign.
    if (isinstance(first, Call) and first.function == "neg") or (
        isinstance(first, float) and first < 0
    ):
        return binding > 1
    return isinstance(formula, Call) and BINDING.get(formula.function, ATOM) < binding


def may_lead(formula: Expression) -> bool:
    """Whether it needs no brackets as a first factor."""
    return isinstance(formula, Call) and formula.function in ("neg", "*")


def comparisons(condition: Call) -> list[tuple[str, Expression]]:
    """Each sign, with what follows it."""
    signs = condition.function.replace("<=", "≤").replace(">=", "≥").split()
    return list(zip(signs, condition.arguments[1:], strict=True))


def time_of(lag: Call) -> Expression:
    """The t − τ of X(t − τ)."""
    return Call("-", "t", lag.arguments[1])


def written(formula: Expression, binding: int = 0, names_pi: bool = True) -> str:
    """It parses back to the same formula. `names_pi` is false where pi is a parameter."""

    def part(inner: Expression, level: int = 0) -> str:
        return written(inner, level, names_pi)

    if needs_brackets(formula, binding):
        return f"({part(formula)})"
    if not isinstance(formula, Call):
        if isinstance(formula, str):
            return formula
        return "pi" if formula == math.pi and names_pi else spell(formula)
    function, a, b = formula.function, formula.arguments[0], formula.arguments[-1]
    if is_condition(formula):
        return part(a) + "".join(f" {sign} {part(x)}" for sign, x in comparisons(formula))
    if function == "lag":
        return f"{part(a)}({part(time_of(formula))})"
    if function not in BINDING:
        return f"{function}({', '.join(map(part, formula.arguments))})"
    if function == "neg":
        return f"-{part(a, 3)}"
    own = BINDING[function]
    joint = f" {function} " if own == 1 else function
    first = 0 if function == "*" and may_lead(a) else own + (function == "^")
    return part(a, first) + joint + part(b, own + 1)


def _latex_word(word: str) -> str:
    letter = GREEK.get(word, word)
    if (
        letter in _LATEX_LETTERS
        and letter != "ο"
        and (letter.islower() or letter in _LATEX_CAPITALS)
    ):
        return f"\\{_LATEX_LETTERS[letter]}"
    return word if len(word) == 1 else rf"\mathrm{{{word}}}"


def latex_name(name: str) -> str:
    stem, below, above = name_parts(name)
    index = re.sub("[α-ωΑ-Ω]", lambda m: _latex_word(m[0]) + " ", below).replace("_", r"\_")
    return (
        _latex_word(stem) + (f"_{{{index}}}" if below else "") + (f"^{{{above}}}" if above else "")
    )


def latex(formula: Expression, binding: int = 0) -> str:
    if needs_brackets(formula, binding):
        return rf"\left({latex(formula)}\right)"
    if isinstance(formula, str):
        return latex_name(formula)
    if not isinstance(formula, Call):
        digits, _, exponent = spell(formula).partition("e")
        number = rf"{digits} \times 10^{{{exponent}}}" if exponent else digits
        return (
            r"\pi" if formula == math.pi else f"({number})" if exponent and binding > 2 else number
        )
    a, b = formula.arguments[0], formula.arguments[-1]
    if is_condition(formula):
        signs = {"≤": r"\le", "≥": r"\ge"}
        return latex(a) + "".join(f" {signs.get(s, s)} {latex(x)}" for s, x in comparisons(formula))
    match formula.function:
        case "+" | "-":
            return f"{latex(a)} {formula.function} {latex(b, 2)}"
        case "neg":
            return f"-{latex(a, 2)}"
        case "*":
            right = latex(b, 2)
            # A bracket that opens with t would read as a lag.
            is_unclear = right[0].isdigit() or right.startswith(r"\left(t")
            return latex(a, 0 if may_lead(a) else 2) + (r" \cdot " if is_unclear else " ") + right
        case "/":
            return rf"\frac{{{latex(a)}}}{{{latex(b)}}}"
        case "^":
            base = latex(a, ATOM)
            return (f"{{{base}}}" if base.endswith("^{0}") else base) + f"^{{{latex(b)}}}"
        case "lag":
            return f"{latex(a)}({latex(time_of(formula))})"
        case "sqrt":
            return rf"\sqrt{{{latex(a)}}}"
        case "stages" | "tail":
            return rf"\operatorname{{{formula.function}}}_{{{latex(b)}}}\left({latex(a)}\right)"
        case function if function == CONTACT:
            met = rf"\sum_j C_{{ij}} \left({latex(a)}\right)_j"
            return rf"\left({met}\right)" if binding == ATOM else met
    name = formula.function
    command = rf"\operatorname{{{name}}}" if name in ("abs", "floor", "mod", "if") else f"\\{name}"
    return rf"{command}\left({', '.join(map(latex, formula.arguments))}\right)"
