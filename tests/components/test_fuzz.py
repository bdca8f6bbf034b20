"""Seeded fuzzing of all that a stranger's link can hold. FUZZ_ROUNDS makes it longer."""

import math
import os
import random
from contextlib import suppress

import numpy as np
import pytest

from components.shell.editing import apply_edits, open_link, write_link
from components.views.registry import SETTINGS
from models.declaration.catalogue import BUILT_IN, TEMPLATES
from models.declaration.draft import file_text
from models.declaration.packing import pack
from models.declaration.reader import read_model
from models.errors import InputError
from models.formula.algebra import simplify
from models.formula.assembler import assemble
from models.formula.parser import parse_formula
from models.scenario.link import join_query, read_scenario
from solvers.program import tabulate
from tests.components.test_editor import OTHER_VIEWS
from tests.components.test_views import SECTIONS, SMALL
from tests.pages import elements, rendered, slots_of, text_of
from tests.textbook import FILES

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))
VIEWS = [*SECTIONS, *OTHER_VIEWS, "view=learn&learn.section=theorems"]
JUNK = [
    "",
    " ",
    "0",
    "-1",
    "1e15",
    "1e-300",
    "1e999",
    "nan",
    "0.5",
    "3",
    "I",
    "S",
    "N",
    "t",
    "β",
    "alpha",
    "beta,0,1",
    "alpha,0.2,1,log",
    "init.I,0,1e15",
    "I=infected",
    "school",
    "true",
    "[]",
    "{}",
    '"',
    "'",
    "\0",
    "\n",
    "%",
    "&",
    "=",
    ";",
    ",",
    ".",
    "<script>",
    "__import__('os')",
    "\ud800",
    "9" * 400,
    "1 2",
]


def formula(draw, depth=4, names=("S", "I", "N", "t", "beta", "gamma", "0", "1", "2", "0.5")):
    if depth == 0 or draw.random() < 0.25:
        return draw.choice(names)
    a, b = formula(draw, depth - 1, names), formula(draw, depth - 1, names)
    function = draw.choice(["exp", "log", "sqrt", "sin", "cos", "tanh", "abs"])
    shapes = [
        "({} + {})",
        "({} - {})",
        "{} * {}",
        "{} * {}",
        "{} / ({})",
        "({})**({})",
        "-{}",
        "min({}, {})",
        "max({}, {})",
    ]
    return draw.choice([*shapes, function + "({})"]).format(a, b)


def damaged(draw, text):
    for _ in range(draw.randint(1, 3)):
        k = draw.randrange(len(text) + 1)
        text = text[:k] + draw.choice(JUNK) + text[k + draw.choice([0, 1, 4]) :]
    return text


def renders(page):
    """Whether it draws a chart. If not, it gives a reason; and its link opens to the same page."""
    slots, query = rendered(page), write_link(page, SETTINGS)
    assert slots.get("view") or text_of(slots["failure"])
    assert write_link(open_link(query, SETTINGS)[0], SETTINGS) == query
    return any(elements(slots.get("view"), "Chart"))


def test_formulas_mean_what_python_means_and_survive_tidying():
    draw, compared, powers = random.Random(1), 0, 0
    meanings = vars(math) | {"x": 0.7, "y": 1.9, "abs": abs, "min": min, "max": max}
    for _ in range(4 * ROUNDS):
        text = formula(draw, names=("x", "y", "x", "y", "2.0", "0.5"))
        parsed = parse_formula(text)
        program = assemble([parsed, simplify(parsed)], ["x", "y"], [])
        values = tabulate(program, np.zeros(1), np.array([[0.7, 1.9]]), np.empty((1, 0)))[0][0]
        try:
            wanted = eval(text, meanings)
        except (ArithmeticError, ValueError, TypeError):
            continue
        # Python's power of a negative number is complex, which abs can make real again.
        is_complex = isinstance(wanted, complex) or ("**" in text and math.isnan(values[0]))
        if not is_complex and abs(wanted) < 1e6:
            assert values == pytest.approx([wanted, wanted], rel=1e-7, abs=1e-7), text
            compared, powers = compared + 1, powers + ("**" in text)
    assert compared > 2 * ROUNDS and powers > ROUNDS / 3


def test_any_rates_give_a_view_or_a_message():
    draw, drawn = random.Random(2), 0
    for _ in range(ROUNDS):
        source = FILES["sirs"].source.replace(
            "beta * S * I / N", draw.choice(["S * ", "S * I * ", ""]) + formula(draw)
        )
        source = source.replace("gamma * I", draw.choice(["gamma * I", "I * " + formula(draw, 2)]))
        order = (
            f"operator={draw.choice(['caputo', 'abc', 'cf'])}&alpha={draw.choice([0.5, 1])}&days=20"
        )
        query = f"def={pack(source)}&{order}&{draw.choice(VIEWS)}&{SMALL}"
        drawn += renders(open_link(query, SETTINGS)[0])
    assert drawn > 0.4 * ROUNDS


def test_damaged_model_files_open_or_are_refused():
    draw, opened = random.Random(3), 0
    for _ in range(6 * ROUNDS):
        text = damaged(draw, file_text(draw.choice([*TEMPLATES.values(), *BUILT_IN.values()])))
        with suppress(InputError):
            opened += renders(
                apply_edits(open_link("view=editor", SETTINGS)[0], {"model.text": text}, SETTINGS)
            )
    assert opened > ROUNDS / 2


def test_any_link_opens_with_notices():
    draw, drawn = random.Random(4), 0
    keys = [
        *SETTINGS,
        "def",
        "model",
        "v",
        "change",
        "pin",
        "beta",
        "p.beta",
        "init.I",
        "days",
        "method",
        "step",
    ]
    for _ in range(4 * ROUNDS):
        view = draw.choice(VIEWS)
        own = [key for key in keys if key.startswith(view[5:8])]
        pairs = [
            (draw.choice(draw.choice([keys, own])), draw.choice(JUNK).replace("\ud800", "%ED%A0"))
            for _ in range(3)
        ]
        query = f"{view}&{SMALL}&{join_query(pairs)}"
        query = damaged(draw, query) if draw.random() < 0.2 else query
        drawn += renders(open_link(query, SETTINGS)[0])
    assert drawn > 3 * ROUNDS


def test_any_edit_is_made_or_refused():
    draw, drawn = random.Random(5), 0
    parts = [
        "add",
        "remove",
        "0",
        "1",
        "name",
        "rate",
        "low",
        "high",
        "log",
        "key",
        "beta",
        "I",
        "formula",
        "value",
        "from",
        "kind",
        "target",
    ]
    stems = [
        "model",
        "model.flow",
        "model.compartment",
        "model.parameter",
        "model.term",
        "model.incidence",
        "model.treatment",
        "change",
        "pin",
    ]
    stems += [key for key, setting in SETTINGS.items() if setting.edit]
    for _ in range(ROUNDS):
        page = open_link(f"{draw.choice(VIEWS)}&{SMALL}", SETTINGS)[0]
        for _ in range(20):
            key = ".".join([draw.choice(stems), *draw.choices(parts, k=draw.randint(0, 2))])
            with suppress(InputError):
                page = apply_edits(page, {key: draw.choice([*JUNK, None])}, SETTINGS)
        drawn += renders(page)
    assert drawn > 0.6 * ROUNDS


@pytest.mark.parametrize("sign", "+*/-")
def test_the_longest_rate_is_drawn(sign):
    source = FILES["sis"].source.replace("gamma * I", sign.join("I" * 250))
    assert slots_of(f"def={pack(source)}&view=editor&days=0.01")["view"]


def test_terms_cannot_multiply_a_model_without_bound():
    terms = f'[terms]\nx = "{"+".join("I" * 200)}"\n[parameters]'
    source = (
        FILES["sis"].source.replace("[parameters]", terms).replace("gamma * I", "*".join("x" * 200))
    )
    with pytest.raises(InputError, match="operations"):
        read_model(source)


def test_a_link_that_unpacks_to_a_huge_size_is_refused():
    with pytest.raises(InputError, match="unpacks to more than"):
        read_scenario(f"def={pack('#' * 50_000_000)}")
