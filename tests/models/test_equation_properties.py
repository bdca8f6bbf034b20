"""Random systems in random spellings, and hostile text."""

import math
import os
import random
import re
from contextlib import suppress

import numpy as np
import pytest

from models.declaration.as_equations import as_equations
from models.declaration.as_latex import latex_equations, latex_table
from models.declaration.catalogue import BUILT_IN, TEMPLATES
from models.declaration.draft import file_text
from models.declaration.notation import beyond_equations
from models.declaration.reader import read_model
from models.errors import InputError
from models.formula.assembler import calculator
from models.formula.parser import parse_formula
from models.formula.printing import latex, written
from tests.models.test_equations import FOLDER, LITERATURE, PAPERS

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))
VALUES = {"beta": 0.31, "mu_h": 0.47, "p": 0.23, "k_1": 1.7}
STATE = {"S": 1.3, "I_v": 0.6, "R": 2.9}
GIVEN = "\n" + ", ".join(f"{name} = {value}" for name, value in VALUES.items())


def formula(draw, depth):
    if depth == 0 or draw.random() < 0.15:
        return draw.choice([*VALUES, *STATE, *STATE, "1.0", "2.0", "0.25"])
    a, b = formula(draw, depth - 1), formula(draw, depth - 1)
    forms = ("({} + {})", "({} - {})", "{}*{}", "{}*{}", "{}/(3.0 + {}**2)", "(-{})", "(1.0 - {})")
    return draw.choice([*forms, "exp(-({})**2)", "min({}, {})"]).format(a, b)


def unicode(text):
    for plain, typed in (("beta", "β"), ("mu_h", "μₕ"), ("k_1", "k₁"), ("I_v", "Iᵥ"), ("-", "−")):
        text = text.replace(plain, typed)
    return re.sub(r"\*(?![0-9])", " ", text).replace("*", "·").replace("^2 ", "² ")


def right_sides(model, numbers):
    program = calculator(model.right_hand_sides, list(numbers))
    return program(np.array([list(numbers.values())]))[0]


@pytest.mark.parametrize(
    "spelt", [written, latex, lambda f: unicode(written(f))], ids=["plain", "latex", "unicode"]
)
def test_the_flows_add_up_to_the_equations_as_python_reads_them(spelt):
    draw = random.Random(1)
    for _ in range(ROUNDS):
        moved, split = formula(draw, 3), formula(draw, 2)
        sides = [
            f"{formula(draw, 2)} - {moved} - {split}",
            f"{moved} + p*{split} - {formula(draw, 2)}",
            f"(1.0 - p)*{split} + {formula(draw, 3)}",
        ]
        lines = (f"{n}' = {spelt(parse_formula(x))}" for n, x in zip(STATE, sides, strict=True))
        text = "\n".join(lines) + GIVEN
        # At other values than those by which the flows were matched.
        numbers = {name: value * draw.uniform(0.5, 4) for name, value in (VALUES | STATE).items()}
        wanted = [eval(side, {"exp": math.exp} | numbers) for side in sides]
        assert right_sides(read_model(text), numbers) == pytest.approx(wanted, 1e-9, 1e-9), text


MODELS = {**TEMPLATES, **{f"built-in {key}": model for key, model in BUILT_IN.items()}}


@pytest.mark.parametrize("key", [key for key in MODELS if not beyond_equations(MODELS[key])])
def test_the_file_the_equations_and_the_latex_are_one_model(key):
    model = MODELS[key]
    numbers = {name: 0.2 + 0.03 * k for k, name in enumerate((*model.names, *model.constants, "t"))}
    as_file = read_model(file_text(model))
    exported = latex_equations(model, "abc", [one.order for one in model.compartments])
    values = "".join(f"\n{p.key} = {p.value}" for p in model.parameters)
    for other in (as_file, read_model(as_equations(as_file)), read_model(exported + values)):
        renamed = {name: numbers[old] for name, old in zip(other.names, model.names, strict=True)}
        assert right_sides(other, numbers | renamed) == pytest.approx(right_sides(model, numbers))
    assert (as_file.compartments[0].label, as_file.parameters) == (
        model.compartments[0].label,
        model.parameters if model.is_typed else as_file.parameters,
    )


def test_a_label_cannot_break_out_of_the_table():
    model = read_model("S' = -a*S\na = 2e-5 # 5% & \\input{x}_$")
    row = r"$a$ & 5\% \& \textbackslash{}input\{x\}\_\$ & $2 \times 10^{-5}$ \\"
    assert row in latex_table(model, (2e-5, 1), (3,))


JUNK = [
    *"(){}[]^_=,;:'\\$&%#+-*/.\n 0tDe",
    "\\frac",
    "\\\\",
    "(t)",
    "(t - ",
    "(0)",
    "²",
    "ₕ",
    "𝒟",
    "\0",
]
JUNK += [
    "1e999",
    "\u202e",
    "\\left(",
    "in [",
    "N",
    "alpha",
    "f(S) = ",
    "\ninfected: ",
    "\nshow: ",
    "½",
    "٣",
]


def test_damaged_equations_are_read_or_refused():
    texts = [*PAPERS.values(), *(case[0] for case in LITERATURE.values())]
    texts += [path.read_text() for path in sorted(FOLDER.glob("*.t*"))]
    texts += [model.source for model in TEMPLATES.values()]
    draw, read = random.Random(2), 0
    for _ in range(6 * ROUNDS):
        text = draw.choice(texts)
        for _ in range(draw.randint(1, 3)):
            k = draw.randrange(len(text) + 1)
            text = text[:k] + draw.choice(JUNK) + text[k + draw.choice([0, 1, 6]) :]
        try:
            model = read_model(text)
        except InputError as error:
            assert error.position is None or 1 <= error.position <= len(text) + 1, text
        else:
            read += read_model(file_text(model)).names == model.names
    assert read > ROUNDS / 2


def doubling(first, step, count):
    return "\n".join([first, *(step.format(k + 1, k) for k in range(count))])


HOSTILE = {
    "long": "S' = 1" + " + S" * 6000,
    "many terms": "S' = 1" + "+S" * 1000,
    "deep": "S' = " + "(" * 150 + "S" + ")" * 150,
    "deep fractions": "S' = " + "\\frac" * 150 + "{1}{2}" * 50,
    "a tower": "S' = " + "S^" * 150 + "S",
    "multiplied out": "S' = S" + "".join(f"(a{k} + b{k})" for k in range(40)),
    "doubling terms": doubling("S' = x30\nx0 = S", "x{0} = x{1}*x{1}", 30),
    "doubling functions": doubling("S' = f30(S)\nf0(x) = x*x", "f{0}(x) = f{1}(f{1}(x))", 30),
    "doubling starts": doubling("S' = 1\nS(0) = x30\nx0 = S", "x{0} = x{1}(0)*x{1}(0)", 30),
    "a chain": doubling("S' = x250\nx0 = S", "x{0} = x{1} + 1", 250),
    "letters": "S' = " + "a" * 50 + "\n" + ", ".join("a" * k + " = 1" for k in range(1, 30)),
    "long runs": doubling("S' = 1", "x{0} = S" + "abcdefghij" * 5, 190),
    "a long setting": "S' = 1\nhorizon: 1" + " " * 19000 + "1",
    "many equations": "\n".join(f"X{k}' = 1" for k in range(31)),
    "braces": "S' = " + "^{" * 9000,
    "fonts": "S' = " + "\\text{" * 3000,
    "spaces": "S" + " " * 19000 + "= (",
    "scripts": "^a_b" * 28 + "D^" + " = 1",
    "code": "S' = __import__('os').system('true')",
}


@pytest.mark.parametrize("name", HOSTILE)
def test_hostile_text_is_refused(name):
    with pytest.raises(InputError):
        read_model(HOSTILE[name])


def test_any_short_text_is_read_or_refused():
    draw, read = random.Random(3), 0
    for _ in range(20 * ROUNDS):
        noise = "".join(draw.choices([*JUNK, *"SSab11"], k=draw.randint(1, 6)))
        with suppress(InputError):
            text = draw.choice(["S' = {}", "{} = 1\nS' = 1", "D{} S = 1", "S' = a\na = {}"])
            read += bool(read_model(text.format(noise)))
    assert read > ROUNDS
