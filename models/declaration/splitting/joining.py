"""The rates of a model with groups, as they are for one population."""

from models.declaration.caches import model_cache
from models.declaration.model import SHARE, Model
from models.declaration.splitting.formulas import (
    PRODUCT,
    Chain,
    Formulas,
    chain_of,
    formulas_of,
    linked,
)
from models.declaration.splitting.matrices import typical_contacts
from models.declaration.splitting.mixing import divisor_of, met
from models.formula.expression import CONTACT, Call, Expression, shape


def met_terms(model: Model) -> dict[str, str]:
    """Each term such as I_met, and its compartment."""
    divisor = divisor_of(model)
    forms = {shape(met(n, per_head, divisor)): n for n in model.names for per_head in (False, True)}
    return {name: forms[shape(x)] for name, x in model.terms.items() if shape(x) in forms}


class _Joining:
    def __init__(self, model: Model) -> None:
        self.divisor = divisor_of(model)
        self.contacts = typical_contacts(model.groups.contacts) if model.groups else 1.0
        self.share = None if SHARE in model.declared_names else SHARE
        self.meanings: dict[str | None, Expression] = {self.share: 1.0}
        self.meanings.update(met_terms(model).items())
        if self.divisor:
            self.meanings[self.divisor] = model.terms[self.divisor]

    def _is_share(self, part: Expression) -> bool:
        is_power = isinstance(part, Call) and part.function == "^"
        return (part.arguments[0] if isinstance(part, Call) and is_power else part) == self.share

    def _product(self, chain: Chain) -> Chain:
        result: Chain = []
        is_divided = ("/", self.divisor) in chain
        for sign, part in chain:
            if isinstance(part, Call) and part.function == CONTACT:
                inner = chain_of(self.joined(part.arguments[0]), PRODUCT)
                inner = inner if is_divided else [("*", self.contacts), *inner]
                result += inner if sign == "*" else [(sign, linked(inner))]
            elif not self._is_share(part) and (sign, part) != ("/", self.divisor):
                result.append((sign, self.joined(part)))
        return result

    def joined(self, formula: Expression) -> Expression:
        if not isinstance(formula, Call):
            return self.meanings.get(formula, formula) if isinstance(formula, str) else formula
        if formula.function in (*PRODUCT, CONTACT):
            return linked(self._product(chain_of(formula, PRODUCT)))
        return Call(formula.function, *map(self.joined, formula.arguments))


@model_cache(16)
def joined(model: Model) -> Formulas:
    """Without c₀ and the terms such as I_met. A contact(F) with no c₀ is F times the contacts."""
    joining = _Joining(model)
    return {
        place: joining.joined(formula)
        for place, formula in formulas_of(model).items()
        if place not in joining.meanings
    }
