"""A model for a paper: its equations and its table of values, as LaTeX."""

from collections.abc import Iterable, Mapping, Sequence

from models.declaration.as_equations import order_symbol, orders_written, right_side, terms_used
from models.declaration.elements import THE_ORDER, Groups
from models.declaration.groups import contacts_key
from models.declaration.model import ORDER_NAMES, Model
from models.declaration.notation import kinds_of_stay, uses_contact, uses_share, whole_orders
from models.declaration.stays import STAGES, TAIL
from models.formula.expression import Expression, substitute
from models.formula.printing import latex, latex_name

_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}"}
)
_MARKS = {"caputo": "C", "abc": "ABC", "cf": "CF"}
_STAYS = {
    STAGES: (
        r"In $\operatorname{stages}_{k}(c X) = k c X_k$, the compartment is a chain "
        r"$X = X_1 + \dots + X_k$. Entrants and those present at the start begin in $X_1$, and "
        "each stage empties into the next at the rate $k c$. If $k$ is not whole, entrants are "
        "shared between the two nearest lengths of chain, so that their mean length is $k$."
    ),
    TAIL: (
        r"In $\operatorname{tail}_{a}(c X) = \int c e^{x} X_x \, dx$, the compartment is a mixture "
        r"$X = \int X_x \, dx$. Entrants and those present at the start go to $X_x$ with the "
        r"density $\sin(a\pi) / (2\pi(\cosh(a x) + \cos(a\pi)))$. At order 1, the chance of still "
        r"waiting after a time $t$ is $E_a(-(c t)^a)$."
    ),
}


def _formula(model: Model, formula: Expression) -> str:
    given = (name for name in (THE_ORDER, *ORDER_NAMES) if name not in model.declared_names)
    return latex(substitute(formula, dict.fromkeys(given, order_symbol(model))))


def _aligned(pairs: Iterable[tuple[str, str]]) -> str:
    lines = " \\\\\n".join(f"  {left} &= {right}" for left, right in pairs)
    return f"\\begin{{align*}}\n{lines}\n\\end{{align*}}"


def latex_equations(model: Model, operator: str, orders: Sequence[float | str]) -> str:
    """`orders` has a number or a constant for each compartment."""
    model, orders = model.whole, whole_orders(model, tuple(orders))
    sides = [
        (
            rf"{{}}^{{{_MARKS[operator]}}}D_t^{{{latex(order)}}} {latex_name(name)}",
            _formula(model, right_side(model, name)),
        )
        for name, order in zip(model.names, orders_written(model, orders), strict=True)
    ]
    terms = [(latex_name(name), _formula(model, term)) for name, term in terms_used(model).items()]
    return _aligned(sides + terms)


def latex_notation(model: Model) -> str:
    """The sentences without which stays and groups would be misread. Empty if it has neither."""
    model = model.whole
    sentences = [_STAYS[kind] for kind in kinds_of_stay(model)]
    if sentences:
        sentences.append("Other flows out of $X$ take from its parts in proportion to their sizes.")
    if model.groups:
        sentences.append(
            "The equations hold in each group $i$, with its own compartments and parameters."
        )
    if uses_contact(model):
        sentences.append(
            r"One member of group $i$ meets $C_{ij}$ of group $j$, and $(\cdot)_j$ is taken in "
            "group $j$."
        )
    if model.groups and uses_share(model):
        sentences.append(r"The group's share of the population is $\mathrm{share}$.")
    return "\n".join(sentences)


def latex_definitions(model: Model, meanings: Mapping[str, Expression]) -> str:
    return _aligned((latex_name(name), _formula(model, x)) for name, x in meanings.items())


def _text(words: str) -> str:
    return " ".join(words.split()).translate(_ESCAPES)


def _value(value: float) -> str:
    return f"${latex(float(f'{value:.7g}'))}$"


def _tabular(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    # After \\, LaTeX would take a name that begins with * for part of the command.
    head, *lines = (
        f"  {'{}' * cells[0].startswith('*')}{' & '.join(cells)} \\\\"
        for cells in (headings, *rows)
    )
    opening = rf"\begin{{tabular}}{{{'l' * len(headings)}}}"
    return "\n".join(
        [opening, r"  \hline", head, r"  \hline", *lines, r"  \hline", r"\end{tabular}"]
    )


def _in_each_group(model: Model, constants: Sequence[float]) -> dict[str, Sequence[float]]:
    """For each parameter of the file, its groups' values, or its only one."""
    places = {key: model.places[key] for key in model.whole.keys}
    return {key: [constants[k] for k in ks[1:] or ks] for key, ks in places.items()}


def latex_table(model: Model, constants: Sequence[float], start: Sequence[float]) -> str:
    """With groups, the starts are totals."""
    whole, values = model.whole, _in_each_group(model, constants)
    rows = [(p.key, "" if p.label == p.key else p.label, values[p.key]) for p in whole.parameters]
    rows.append((order_symbol(whole), "Order", [constants[-1]]))
    cells = [
        [f"${latex_name(key)}$", _text(label), _value(x[0]) if len(set(x)) == 1 else "by group"]
        for key, label, x in rows
    ]
    for one in whole.compartments:
        label = f"{one.label} at the start" if one.label != one.name else ""
        everyone = sum(start[k] for k in model.members[one.name])
        cells.append([f"${latex_name(one.name)}(0)$", _text(label), _value(everyone)])
    return _tabular(["Symbol", "Meaning", "Value"], cells)


def _contacts(model: Model, groups: Groups, values: Mapping[str, float]) -> list[list[float]]:
    key = contacts_key(model)

    def factor(one: str, other: str) -> float:
        second = f"{key}.{one}.{one}" if one == other else f"{key}.{other}"
        return values[key] * values[f"{key}.{one}"] * values[second]

    return [
        [met * factor(one, other) for other, met in zip(groups.names, row, strict=True)]
        for one, row in zip(groups.names, groups.contacts, strict=True)
    ]


def latex_groups(
    model: Model, constants: Sequence[float], start: Sequence[float], orders: Sequence[float]
) -> str:
    """Each group's share and own values, and the contacts with their factors applied."""
    if not model.groups:
        return ""
    names, members = model.groups.names, {name: model.members[name] for name in model.whole.names}
    differing = {latex_name(key): x for key, x in _in_each_group(model, constants).items()}
    for name, places in members.items():
        differing[rf"\alpha_i({latex_name(name)})"] = [orders[k] for k in places]
    columns: dict[str, Sequence[float]] = {r"\mathrm{share}": model.groups.shares}
    columns |= {symbol: x for symbol, x in differing.items() if len(set(x)) > 1}
    columns |= {f"{latex_name(name)}(0)": [start[k] for k in ks] for name, ks in members.items()}
    own = ([_text(name), *(_value(x[g]) for x in columns.values())] for g, name in enumerate(names))
    contacts = _contacts(model, model.groups, dict(zip(model.constants, constants, strict=True)))
    met = ([_text(name), *map(_value, row)] for name, row in zip(names, contacts, strict=True))
    return "\n\n".join(
        [
            _tabular(["Group", *(f"${symbol}$" for symbol in columns)], own),
            _tabular(["$C_{ij}$", *map(_text, names)], met),
        ]
    )
