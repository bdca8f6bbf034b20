import math
import random

import numpy as np
import pytest

from analysis.rates import flow_rates
from models.declaration.packing import pack
from models.declaration.reader import read_model
from models.errors import InputError
from models.formula.assembler import assemble
from models.formula.parser import parse_formula
from models.scenario.link import read_pairs, split_query
from solvers.program import tabulate
from tests.textbook import own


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


@pytest.mark.parametrize(
    ("text", "x", "value", "slope"),
    [
        ("ln(x)", 2, math.log(2), 0.5),
        ("floor(x) * x", 2.5, 5, 2),
        ("mod(-x, 7)", 2, 5, -1),
        ("mod(9, x)", 4, 1, -2),
        ("if(x < 2, x^2, 3 * x)", 2, 6, 3),
        ("if(x <= 2, x^2, 3 * x)", 2, 4, 4),
        ("if(3 > x ≥ 2, x, 0)", 2, 2, 1),
        ("if(x > 2, log(x - 2), x)", 1, 1, 1),
    ],
)
def test_steps_and_conditions(text, x, value, slope):
    assert value_and_slope(text, float(x)) == pytest.approx((value, slope))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2 * erf(t)", "character 5: erf is not a known function;"),
        ("Exp(t)", r"\(perhaps exp\)"),
        ("beta(1 - p)", r"a \* is missing after beta"),
        ("beta(t) * I", r"write beta without \(t\)"),
        ("(t > 3) * I", "comparison goes first inside if"),
        ("if(t = 3, 1, 0)", "if needs one of"),
        ("if(t < 3, 1)", "three arguments"),
    ],
)
def test_a_misused_function_is_named(text, words):
    with pytest.raises(InputError, match=words):
        parse_formula(text, declared={"beta"})


def rate_of(text, values, terms=None):
    scenario = own({"S": 3.0, "D": 4.0}, values, [f"-> S: {text}"], terms)
    return flow_rates(scenario, np.zeros(1), np.array([scenario.start]))[0].item()


def test_a_released_name_is_a_function_only_before_a_bracket():
    assert rate_of("if * mod(mod, floor) + ln", {"if": 2, "mod": 7, "floor": 4, "ln": 1}) == 7


def test_terms_use_terms_in_any_order():
    assert rate_of("a", {}, {"a": "b * c", "b": "c + 1", "c": "S"}) == 12
    assert rate_of("a", {}, {"a": "S / N", "N": "N - D"}) == 1
    with pytest.raises(InputError, match="circle: a uses b, which uses c, which uses a"):
        rate_of("a", {}, {"a": "b", "b": "c", "c": "a"})
    with pytest.raises(InputError, match="operations"):
        rate_of("a0", {}, {f"a{k}": f"a{k + 1} * a{k + 1}" for k in range(150)} | {"a150": "S"})
