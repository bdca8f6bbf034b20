"""A model's equations as MathML, built element by element so that no name is read as markup."""

from collections.abc import Mapping
from functools import lru_cache

from dash import html
from dash.development.base_component import Component

from components.widgets.displays import MathML
from models.declaration.model import Model
from models.formula.expression import Call, Expression, is_condition, names_in
from models.numbers import spell

_BINDING = {"+": 1, "-": 1, "neg": 1, "*": 2, "/": 2, "^": 3}
_ATOM = 4


def _comparisons(condition: Call) -> list[tuple[str, Expression]]:
    """Each sign as it is printed, with what follows it."""
    signs = condition.function.replace("<=", "≤").replace(">=", "≥").split()
    return list(zip(signs, condition.arguments[1:], strict=True))


def _needs_brackets(expression: Expression, binding: int) -> bool:
    first = expression
    while isinstance(first, Call) and first.function == "*":
        first = first.arguments[0]
    # A product that begins with a minus sign binds like that sign.
    lead = first if isinstance(first, Call) and first.function == "neg" else expression
    return isinstance(lead, Call) and _BINDING.get(lead.function, _ATOM) < binding


def _may_lead(expression: Expression) -> bool:
    """Whether it needs no brackets as a first factor."""
    return isinstance(expression, Call) and expression.function in ("neg", "*")


def as_text(expression: Expression, model: Model, binding: int = 0) -> str:
    """On one line, for the flow diagram."""
    if not isinstance(expression, Call):
        return model.symbol(expression) if isinstance(expression, str) else spell(expression)
    function, arguments = expression.function, expression.arguments
    if is_condition(expression):
        rest = (f" {sign} {as_text(part, model)}" for sign, part in _comparisons(expression))
        return as_text(arguments[0], model) + "".join(rest)
    if function not in _BINDING:
        return f"{function}({', '.join(as_text(part, model) for part in arguments)})"
    own = _BINDING[function]
    inner = 0 if function == "*" and _may_lead(arguments[0]) else own + (function == "^")
    left = "" if function == "neg" else as_text(arguments[0], model, inner)
    right = as_text(arguments[-1], model, own + (function not in "+*"))
    product = "·" if right[:1].isdigit() else " "
    text = left + {"+": " + ", "-": " − ", "neg": "−", "*": product}.get(function, function) + right
    return f"({text})" if _needs_brackets(expression, binding) else text


def _row(*parts: MathML) -> MathML:
    """Inner rows are merged, so that a long sum does not nest. Brackets keep their own row."""
    merged = (p.children if p.tag == "mrow" and not p.attributes else [p] for p in parts)
    return MathML("mrow", *(node for nodes in merged for node in nodes))


def _sign(text: str) -> MathML:
    return MathML("mo", text)


def _bracketed(*parts: MathML) -> MathML:
    return MathML("mrow", _sign("("), *parts, _sign(")"), className="bracketed")


def _math(expression: Expression, model: Model, binding: int = 0) -> MathML:
    if isinstance(expression, str):
        return MathML("mi", model.symbol(expression))
    if not isinstance(expression, Call):
        return MathML("mn", spell(expression))
    if _needs_brackets(expression, binding):
        return _bracketed(_math(expression, model))
    a, b = expression.arguments[0], expression.arguments[-1]
    if is_condition(expression):
        rest = (_row(_sign(sign), _math(part, model)) for sign, part in _comparisons(expression))
        return _row(_math(a, model), *rest)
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
                if right[:1].isdigit() or right in model.terms
                else MathML("mspace", width="0.17em")
            )
            return _row(_math(a, model, 0 if _may_lead(a) else 2), joint, _math(b, model, 2))
        case "/":
            return MathML("mfrac", _math(a, model), _math(b, model))
        case "^":
            return MathML("msup", _math(a, model, _ATOM), _math(b, model))
    parts = [node for part in expression.arguments for node in (_sign(","), _math(part, model))]
    return _row(MathML("mi", expression.function), _bracketed(*parts[1:]))


def definitions(model: Model, meanings: Mapping[str, Expression]) -> Component:
    lines = (
        _equation(_math(name, model), _math(meaning, model)) for name, meaning in meanings.items()
    )
    return html.Div(list(lines), className="equations table-scroll", tabIndex=0)


def _equation(left: MathML, *right: MathML) -> MathML:
    return MathML("math", left, _sign("="), *right, displaystyle="true")


@lru_cache(maxsize=32)
def equations(model: Model) -> Component:
    lines = []
    derivative = MathML("msup", MathML("mi", "𝒟"), MathML("mi", "α"))
    for name, effects in zip(model.names, model.stoichiometry.tolist(), strict=True):
        parts: list[MathML] = []
        for effect, flow in sorted(zip(effects, model.flows, strict=True), key=lambda x: -x[0]):
            if effect:
                parts += [_sign("+" if effect > 0 else "−")] if parts or effect < 0 else []
                parts.append(_math(flow.formula, model, 2))
        left = _row(derivative, _math(name, model))
        lines.append(_equation(left, *parts or [_math(0.0, model)]))
    terms = dict(model.terms)
    formulas = [*terms.values(), *(flow.formula for flow in model.flows)]
    if "N" not in model.names + model.keys and any("N" in names_in(f) for f in formulas):
        terms.setdefault("N", model.expand("N"))
    lines += [_equation(_math(name, model), _math(term, model)) for name, term in terms.items()]
    return html.Div(list(lines), className="equations table-scroll", tabIndex=0)
