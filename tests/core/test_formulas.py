import math
import random

import numpy as np
import pytest

from models.assembler import assemble
from models.declaration import read_model
from models.errors import InputError
from models.formula import parse_formula
from models.link import read_pairs, split_query
from models.packing import pack
from solvers.program import tabulate


def value_and_slope(text, x):
    program = assemble([parse_formula(text)], ["x"], [])
    values, slopes = tabulate(program, np.zeros(1), np.array([[x]]), np.zeros((1, 0)))
    return values.item(), slopes.item()


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("-x^2 + 2**-x - 8/x/2", lambda x: -(x**2) + 2**-x - 4 / x),
        ("x^x^2", lambda x: x ** (x * x)),
        ("exp(x) * log(x) / sqrt(x)", lambda x: math.exp(x) * math.log(x) / math.sqrt(x)),
        ("sin(x) - cos(x) * tanh(x)", lambda x: math.sin(x) - math.cos(x) * math.tanh(x)),
        ("min(x, 1) + max(2*x, 3) + abs(1 - x)", lambda x: min(x, 1) + max(2 * x, 3) + abs(1 - x)),
    ],
)
@pytest.mark.parametrize("x", [0.4, 1.7])
def test_values_and_derivatives(text, function, x):
    slope = (function(x + 1e-6) - function(x - 1e-6)) / 2e-6
    assert value_and_slope(text, x) == pytest.approx((function(x), slope), abs=1e-7)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("beta S I", "character 6: a * is missing"),
        ("(a + b", "closing bracket"),
        ("min(a)", "two arguments"),
        ("a; b", "cannot be used"),
        ("(" * 100 + "a", "nested"),
        ("a+" * 300, "at most 500"),
    ],
)
def test_a_mistake_gets_its_position_and_a_hint(text, words):
    with pytest.raises(InputError) as refusal:
        parse_formula(text)
    assert words in refusal.value.message


def test_an_undeclared_name_is_named():
    with pytest.raises(InputError, match="uses gama"):
        read_model('[compartments]\nI = {initial = 1}\n[[flows]]\nfrom = "I"\nrate = "gama * I"')


def test_a_link_that_unpacks_to_a_huge_size_is_refused():
    (problem,) = read_pairs((("def", pack(" " * 10_000_000)),)).problems
    assert "unpacks to more than" in problem.message


def test_any_text_is_a_link_with_named_problems():
    draw = random.Random(11)
    keys = ["beta", "p.beta", "alpha", "init.I", "change", "model", "def", "method", "step", "v"]
    pieces = ["beta", "seir", "pece", "1", "0", "-", "e", "999", ",", ".", "=", "%FF", "nan", "+"]
    for _ in range(2000):
        values = ("".join(draw.choices(pieces, k=draw.randint(0, 7))) for _ in range(3))
        link = read_pairs(split_query("&".join(f"{draw.choice(keys)}={v}" for v in values)))
        assert all(problem.field in keys for problem in link.problems)
        assert np.isfinite(link.scenario.values).all()
