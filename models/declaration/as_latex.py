"""A model for a paper: its equations and its table of values, as LaTeX."""

from collections.abc import Iterable, Mapping, Sequence

from models.declaration.as_equations import order_symbol, orders_written, right_side, terms_used
from models.declaration.elements import THE_ORDER
from models.declaration.model import ORDER_NAMES, Model
from models.formula.expression import Expression, substitute
from models.formula.printing import latex, latex_name

_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}"}
)
_MARKS = {"caputo": "C", "abc": "ABC", "cf": "CF"}


def _formula(model: Model, formula: Expression) -> str:
    given = (name for name in (THE_ORDER, *ORDER_NAMES) if name not in model.declared_names)
    return latex(substitute(formula, dict.fromkeys(given, order_symbol(model))))


def _aligned(pairs: Iterable[tuple[str, str]]) -> str:
    lines = " \\\\\n".join(f"  {left} &= {right}" for left, right in pairs)
    return f"\\begin{{align*}}\n{lines}\n\\end{{align*}}"


def latex_equations(model: Model, operator: str, orders: Sequence[float | str]) -> str:
    """`orders` has a number or a constant for each compartment."""
    sides = [
        (
            rf"{{}}^{{{_MARKS[operator]}}}D_t^{{{latex(order)}}} {latex_name(name)}",
            _formula(model, right_side(model, name)),
        )
        for name, order in zip(model.names, orders_written(model, orders), strict=True)
    ]
    terms = [(latex_name(name), _formula(model, term)) for name, term in terms_used(model).items()]
    return _aligned(sides + terms)


def latex_definitions(model: Model, meanings: Mapping[str, Expression]) -> str:
    return _aligned((latex_name(name), _formula(model, x)) for name, x in meanings.items())


def latex_table(model: Model, constants: Sequence[float], start: Sequence[float]) -> str:
    names = [latex_name(key) for key in (*model.keys, order_symbol(model))]
    labels = [*("" if p.label == p.key else p.label for p in model.parameters), "Order"]
    names += [f"{latex_name(name)}(0)" for name in model.names]
    labels += [
        f"{one.label} at the start" if one.label != one.name else "" for one in model.compartments
    ]
    values = (latex(float(f"{value:.7g}")) for value in (*constants, *start))
    rows = (
        f"  ${name}$ & {' '.join(label.split()).translate(_ESCAPES)} & ${value}$ \\\\"
        for name, label, value in zip(names, labels, values, strict=True)
    )
    head = [r"\begin{tabular}{lll}", r"  \hline", r"  Symbol & Meaning & Value \\", r"  \hline"]
    return "\n".join([*head, *rows, r"  \hline", r"\end{tabular}"])
