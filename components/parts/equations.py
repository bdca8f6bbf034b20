"""A model's equations as MathML, built element by element so that no name is read as markup."""

import math
from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import MathML
from models.declaration.as_equations import right_side, terms_used
from models.declaration.caches import model_cache
from models.declaration.model import SHARE, Model
from models.declaration.notation import (
    SHAPES,
    kinds_of_stay,
    uses_contact,
    uses_share,
    whole_orders,
)
from models.declaration.stays import STAGES, TAIL
from models.formula.algebra import parts_of
from models.formula.expression import CONTACT, Call, Expression, is_condition
from models.formula.printing import ATOM, BINDING, comparisons, may_lead, needs_brackets, time_of
from models.formula.symbols import GREEK, name_parts
from models.numbers import spell

_STAY_WORDS = {
    STAGES: "is a flow that people take after passing through that many stages",
    TAIL: "is a flow that most take early and a few very late",
}


def _number(value: float) -> str:
    return "π" if value == math.pi else spell(value).replace("-", "−")


def as_text(expression: Expression, model: Model, binding: int = 0) -> str:
    """On one line, for the flow diagram."""
    if needs_brackets(expression, binding):
        return f"({as_text(expression, model)})"
    if not isinstance(expression, Call):
        return model.symbol(expression) if isinstance(expression, str) else _number(expression)
    function, arguments = expression.function, expression.arguments
    if is_condition(expression):
        rest = (f" {sign} {as_text(part, model)}" for sign, part in comparisons(expression))
        return as_text(arguments[0], model) + "".join(rest)
    if function == "lag":
        return f"{as_text(arguments[0], model)}({as_text(time_of(expression), model)})"
    if function not in BINDING:
        return f"{function}({', '.join(as_text(part, model) for part in arguments)})"
    own = BINDING[function]
    inner = 0 if function == "*" and may_lead(arguments[0]) else own + (function == "^")
    left = "" if function == "neg" else as_text(arguments[0], model, inner)
    right = as_text(arguments[-1], model, own + (function not in "+*"))
    product = "·" if right[:1].isdigit() else " "
    return left + {"+": " + ", "-": " − ", "neg": "−", "*": product}.get(function, function) + right


def _row(*parts: MathML) -> MathML:
    """Inner rows are merged, so that a long sum does not nest. Brackets keep their own row."""
    merged = (p.children if p.tag == "mrow" and not p.attributes else [p] for p in parts)
    return MathML("mrow", *(node for nodes in merged for node in nodes))


def _sign(text: str) -> MathML:
    return MathML("mo", text)


def _bracketed(*parts: MathML) -> MathML:
    return MathML("mrow", _sign("("), *parts, _sign(")"), className="bracketed")


def _name(symbol: str) -> MathML:
    stem, below, above = name_parts(symbol)
    result = MathML("mi", GREEK.get(stem, stem) if below else stem)
    if below:
        result = MathML("msub", result, MathML("mn" if below.isdigit() else "mi", below))
    return MathML("msup", result, MathML("mn", above)) if above else result


def _over_the_groups(met: MathML) -> MathML:
    """Σⱼ Cᵢⱼ (…)ⱼ."""
    i, j = MathML("mi", "i"), MathML("mi", "j")
    return _row(
        MathML("msub", MathML("mo", "∑", lspace="0", rspace="0"), j),
        MathML("mspace", width="0.17em"),
        MathML("msub", MathML("mi", "C"), MathML("mrow", i, j)),
        MathML("msub", _bracketed(met), j),
    )


def _on_one_line(expression: Expression, model: Model) -> MathML:
    """A fraction that mostly stands inside another, where it would be too small to read."""
    if not isinstance(expression, Call) or expression.function != "/":
        return _math(expression, model)
    above, below = expression.arguments
    slash = MathML("mo", "/", lspace="0", rspace="0", stretchy="false")
    return _row(_math(above, model, 2), slash, _math(below, model, 3))


def _math(expression: Expression, model: Model, binding: int = 0) -> MathML:
    if needs_brackets(expression, binding):
        return _bracketed(_math(expression, model))
    if isinstance(expression, str):
        return _name(model.symbol(expression))
    if not isinstance(expression, Call):
        return MathML("mn", _number(expression))
    a, b = expression.arguments[0], expression.arguments[-1]
    if is_condition(expression):
        rest = (_row(_sign(sign), _math(part, model)) for sign, part in comparisons(expression))
        return _row(_math(a, model), *rest)
    if expression.function in SHAPES:
        marked = MathML("msub", MathML("mi", expression.function), _math(b, model))
        return _row(marked, _bracketed(_math(a, model)))
    if expression.function == CONTACT:
        met = _over_the_groups(_on_one_line(a, model))
        return _bracketed(met) if binding == ATOM else met
    match expression.function:
        case "+":
            return _row(_math(a, model), _sign("+"), _math(b, model))
        case "-":
            return _row(_math(a, model), _sign("−"), _math(b, model, 2))
        case "neg":
            return _row(_sign("−"), _math(a, model, 2))
        case "*":
            right = as_text(b, model, 2)
            joint = (
                _sign("·")
                if right[:1].isdigit() or (right in model.terms and len(right) > 1)
                else MathML("mspace", width="0.17em")
            )
            return _row(_math(a, model, 0 if may_lead(a) else 2), joint, _math(b, model, 2))
        case "/" if model.groups and b == SHARE:
            return _on_one_line(expression, model)
        case "/":
            return MathML("mfrac", _math(a, model), _math(b, model))
        case "^":
            return MathML("msup", _math(a, model, ATOM), _math(b, model))
        case "lag":
            return _row(_math(a, model), _bracketed(_math(time_of(expression), model)))
        case "sqrt":  # msqrt reaches the whole height only in a font that few machines have
            return MathML("mrow", _math(a, model), className="radical", title="square root")
    parts = [node for part in expression.arguments for node in (_sign(","), _math(part, model))]
    return _row(MathML("mi", expression.function), _bracketed(*parts[1:]))


def typeset(expression: Expression, model: Model) -> MathML:
    return MathML("math", _math(expression, model), displaystyle="true")


def _equation(left: MathML, right: Expression, model: Model) -> Component:
    """Each term is a formula of its own, so that a long equation can run on to a new line."""
    (first, sign), *others = parts_of(right, "+", "-")
    opening = [left, _sign("="), *[_sign("−")] * (sign < 0), _math(first, model, 1 + (sign < 0))]
    rest = (
        [MathML("mo", "+" if sign > 0 else "−", form="infix"), _math(part, model, 2)]
        for part, sign in others
    )
    return html.Div([MathML("math", *nodes, displaystyle="true") for nodes in (opening, *rest)])


def _block(lines: list[Component]) -> Component:
    return html.Div(lines, className="equations table-scroll", tabIndex=0)


def definitions(model: Model, meanings: Mapping[str, Expression]) -> Component:
    return _block([_equation(_math(name, model), x, model) for name, x in meanings.items()])


@model_cache(32)
def equations(model: Model, orders: tuple[float | str, ...]) -> Component:
    """`orders` has a number or a constant for each compartment."""
    model, orders = model.whole, whole_orders(model, orders)
    sides = [
        _equation(
            _row(MathML("msup", MathML("mi", "𝒟"), _math(order, model)), _math(name, model)),
            right_side(model, name),
            model,
        )
        for name, order in zip(model.names, orders, strict=True)
    ]
    terms = [_equation(_math(name, model), x, model) for name, x in terms_used(model).items()]
    return _block(sides + terms)


@model_cache(32)
def notation(model: Model) -> Component | None:
    """What the equations' marks for groups and stays mean."""
    model, words = model.whole, list[Child]()
    if model.groups:
        words.append(
            "The equations hold in each group i, with its own compartments and parameters. "
        )
    if uses_contact(model):
        words += ["One of group i meets C", html.Sub("ij"), " of group j, and (…)", html.Sub("j")]
        words.append(" is taken in group j; a rate writes that sum as contact(…). ")
    if model.groups and uses_share(model):
        words.append("“share” is the group's part of the population. ")
    kinds = kinds_of_stay(model)
    words += [f"“{kind}(…)” {_STAY_WORDS[kind]}. " for kind in kinds]
    if kinds:
        words.append("Its size depends on when they arrived, and not only on how many are there.")
    return blocks.hint(*words) if words else None
