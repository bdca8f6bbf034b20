"""Rewrites infections, so that people catch the disease from those whom they meet.

β S I/N becomes β S contact(I/N)/c₀. Anywhere else in an infection, I gives way to a term I_met.
The divisor c₀ is a typical case's contacts, so that β and R₀ keep their values.
"""

import re
from collections.abc import Iterable
from itertools import count

from models.declaration.model import SHARE, Model
from models.declaration.populations import populations_of
from models.declaration.splitting.formulas import (
    PRODUCT,
    SUM,
    Chain,
    Formulas,
    chain_of,
    formulas_of,
    linked,
)
from models.declaration.transfers import products_in
from models.formula.expression import (
    CONTACT,
    Call,
    Expression,
    calls_in,
    factor_of,
    names_in,
    shape,
)

DIVISOR = "c_0"


def divisor_of(model: Model) -> str | None:
    """The term c₀, if the rates were rewritten here. Others may take β as a chance per contact."""
    if not model.groups:
        return None
    formulas = formulas_of(model).values()
    # One that a rate uses apart from any contact is the file's own.
    apart = {name for one in formulas if not calls_in(one, CONTACT) for name in names_in(one)}
    constants = [n for n, term in model.terms.items() if isinstance(term, float) and n not in apart]
    return next((name for name in constants[::-1] if re.fullmatch(rf"{DIVISOR}\d*", name)), None)


def met(name: str, per_head: bool, divisor: str | None) -> Expression:
    """A compartment as a group meets it: for a rate that divides by N, or for one that does not."""
    density = Call(CONTACT, Call("/", name, "N" if per_head else SHARE))
    formula = Call("*", "N", density) if per_head else density
    return Call("/", formula, divisor) if divisor else formula


def _passes_it_on(model: Model, k: int) -> bool:
    flow, rate = model.flows[k], model.rates[k]
    infected = {model.names[j] for j in model.infected}
    susceptible = {model.names[j] for j in populations_of(model).susceptible}
    if flow.infection:
        # Infected births need nobody to meet.
        catching = (set(model.names) - infected) | {flow.source}
        return not susceptible or not catching.isdisjoint(names_in(rate))
    # Reinfection has no mark, and nor has the other half of an infection with a lag.
    for name in susceptible | ({flow.source} if flow.source and flow.target in infected else set()):
        force = factor_of(rate, name)
        if force and any(set(factors) & (infected - {name}) for _, factors in products_in(force)):
            return True
    return False


def unmixed_flows(model: Model) -> list[int]:
    """Those that pass the disease on within a group alone."""
    flows = [k for k, rate in enumerate(model.written_rates) if not calls_in(rate, CONTACT)]
    flows = [k for k in flows if _passes_it_on(model, k)]
    return [k for k in flows if _Mixing(model, None).mixes(k)]


class _Mixing:
    def __init__(self, model: Model, divisor: str | None) -> None:
        self.model, self.divisor = model, divisor
        self.formulas = formulas_of(model)
        self.infected = {model.names[k] for k in model.infected}
        self.waiting = set(model.terms)
        self.meetings = 0

    def mixes(self, flow: int) -> bool:
        before = self.meetings
        self._rewrite(flow, self.model.flows[flow].source)
        return self.meetings > before

    def _rewrite(self, place: int | str, source: str | None) -> None:
        formula = self.formulas[place]
        per_head = "N" in names_in(formula) and self._is_headcount("N")
        self.formulas[place] = self._mixed(formula, source, per_head)

    def _compartments_in(self, formula: Expression) -> set[str]:
        return set(names_in(self.model.expand(formula))) & set(self.model.names)

    def _is_headcount(self, formula: Expression, inside: tuple[str, ...] = ()) -> bool:
        """As N and S + I + R are. The infected in it are not being met."""
        model = self.model
        if isinstance(formula, str):
            if formula in model.terms and formula not in inside:
                return self._is_headcount(model.terms[formula], (*inside, formula))
            return formula == "N" and formula not in (*model.names, *model.keys)
        if not isinstance(formula, Call) or formula.function not in (*SUM, "lag"):
            return False
        if formula.function == "lag":
            return self._is_headcount(formula.arguments[0], inside)
        parts = [part for _, part in chain_of(formula, SUM)]
        bare = {part for part in parts if part in model.names}
        others = [part for part in parts if part not in bare]
        if bare - self.infected and bare & self.infected:
            return True
        return all(self._is_headcount(part, inside) for part in others) and bool(
            others or bare - self.infected
        )

    def _is_infectious(self, formula: Expression) -> bool:
        """As I and I + η A are."""
        if not isinstance(formula, Call):
            return formula in self.infected
        first, last = formula.arguments[0], formula.arguments[-1]
        if formula.function == "+":
            return self._is_infectious(first) and self._is_infectious(last)
        if formula.function == "*" and not self._compartments_in(first):
            return self._is_infectious(last)
        is_scaled = formula.function in (*PRODUCT, "lag") and not self._compartments_in(last)
        return is_scaled and self._is_infectious(first)

    def _term_for(self, name: str, per_head: bool) -> str:
        self.meetings += 1
        formula = met(name, per_head, self.divisor)
        for place, other in self.formulas.items():
            if isinstance(place, str) and shape(other) == shape(formula):
                return place
        taken = {*self.model.declared_names, *self.formulas}
        spare = next(n for k in count(1) if (n := f"{name}_met{k if k > 1 else ''}") not in taken)
        self.formulas[spare] = formula
        return spare

    def _mixed_product(self, chain: Chain, source: str | None, per_head: bool) -> Chain:
        above = [k for k, (sign, _) in enumerate(chain) if sign == "*"]
        holding = (k for k in above if source and factor_of(self.model.expand(chain[k][1]), source))
        own = next(holding, None)
        sick = next((k for k in above if k != own and self._is_infectious(chain[k][1])), None)
        below = (k for k, (sign, part) in enumerate(chain) if sign == "/")
        heads = next((k for k in below if self._is_headcount(chain[k][1])), None)
        done: dict[int, Chain] = {}
        if sick is not None and heads is not None:
            self.meetings += 1
            done[sick] = [("*", Call(CONTACT, Call("/", chain[sick][1], chain[heads][1])))]
            done[heads] = [("/", self.divisor)] if self.divisor else []
        for k, (sign, part) in enumerate(chain):
            if k not in done:
                done[k] = [(sign, self._mixed(part, source if k == own else None, per_head))]
        return [link for k in sorted(done) for link in done[k]]

    def _mixed(self, formula: Expression, source: str | None, per_head: bool) -> Expression:
        """`source` holds those who catch it, if it is a factor of this formula."""
        if self._is_headcount(formula):
            return formula
        if isinstance(formula, str) and formula in self.waiting:
            self.waiting.remove(formula)
            self._rewrite(formula, source)
        if not isinstance(formula, Call):
            is_met = formula in self.infected and formula != source
            return self._term_for(str(formula), per_head) if is_met else formula
        if formula.function in PRODUCT:
            return linked(self._mixed_product(chain_of(formula, PRODUCT), source, per_head))
        # What is taken away, as in 1 − I, leaves the group's own susceptibles.
        is_remainder = formula.function == "-" and self._compartments_in(formula.arguments[1])
        if is_remainder or formula.function == CONTACT:
            return formula
        parts = (self._mixed(part, source, per_head) for part in formula.arguments)
        return Call(formula.function, *parts)


def mixed(model: Model, flows: Iterable[int], divisor: str | None) -> Formulas:
    """All the model's formulas, with any new terms."""
    mixing = _Mixing(model, divisor)
    for k in flows:
        mixing.mixes(k)
    return mixing.formulas
