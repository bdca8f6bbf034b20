"""How stays and groups are written where a model is shown, and the words that explain them."""

from models.declaration.elements import Flow
from models.declaration.model import SHARE, Model
from models.declaration.splitting.formulas import formulas_of
from models.declaration.stays import STAGES, TAIL
from models.formula.expression import CONTACT, Call, Expression, calls_in, names_in
from models.numbers import spell

SHAPES = (STAGES, TAIL)


def shown_rate(flow: Flow) -> Expression:
    """A flow with a stay is not c X, so it is shown as stages_k(c X) or tail_a(c X)."""
    return Call(flow.stay.kind, flow.formula, flow.stay.shape) if flow.stay else flow.formula


def stay_in_words(flow: Flow, model: Model) -> str:
    """As in “3 stages” or “a long tail of a”. Empty for a plain flow."""
    if not flow.stay:
        return ""
    kind, shape = flow.stay
    size = model.symbol(shape) if isinstance(shape, str) else spell(shape)
    return f"{size} stage{'s' * (shape != 1)}" if kind == STAGES else f"a long tail ({size})"


def kinds_of_stay(model: Model) -> list[str]:
    return [kind for kind in SHAPES if any(f.stay and f.stay.kind == kind for f in model.flows)]


def uses_contact(model: Model) -> bool:
    return any(calls_in(formula, CONTACT) for formula in formulas_of(model).values())


def uses_share(model: Model) -> bool:
    formulas = formulas_of(model).values()
    return SHARE not in model.declared_names and any(SHARE in names_in(f) for f in formulas)


def beyond_equations(model: Model) -> str:
    """What the model has that typed equations cannot hold, for a sentence."""
    has = {"lengths of stay": bool(model.waits), "groups": bool(model.groups)}
    return " and ".join(name for name, is_there in has.items() if is_there)


def whole_orders(model: Model, orders: tuple[float | str, ...]) -> tuple[float | str, ...]:
    """For each compartment of the file. One that differs by group is α with the group's index."""
    each = ({orders[k] for k in model.members[name]} for name in model.whole.names)
    return tuple(own.pop() if len(own) == 1 else "alpha_i" for own in each)
