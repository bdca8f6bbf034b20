"""Splits a model into groups, such as ages, that meet one another by a matrix of contacts."""

from dataclasses import replace
from itertools import count
from typing import Any

from models.declaration.elements import Compartment, Flow, Groups, Parameter
from models.declaration.model import Model
from models.declaration.populations import hosts_of
from models.formula.expression import (
    CONTACT,
    Call,
    Expression,
    balanced_total,
    multiply,
    shared,
    substitute,
    total,
)
from models.limits import LARGEST_VALUE, MOST_GROUPS
from models.toml_checks import checked, refusal

CONTACTS = "contacts"  # the factor on all of them; `contacts.G` and `contacts.G.G` are on some
LONGEST_NAME = 24
SEPARATORS = ",.=~:&;[]"  # they have a meaning in links and commands
_EVERYONE, _SHARE = "everyone in the group", "its share"  # no formula can hold these names


def _numbers(values: Any, size: int, place: str) -> tuple[float, ...]:
    if not isinstance(values, list) or len(values) != size:
        raise refusal(f"{place} must be a list of {size} numbers, one for each group.")
    if not all(type(value) in (int, float) and 0 <= value <= LARGEST_VALUE for value in values):
        raise refusal(f"{place} must hold only numbers from 0 to 1e15.")
    return tuple(map(float, values))


def values_by_group(values: Any, groups: Groups | None, place: str) -> tuple[float, ...]:
    if groups is None:
        raise refusal(f"{place} is a list, which needs a [groups] table.")
    return _numbers(values, len(groups.names), place)


def _check_name(name: Any, names: list[Any]) -> None:
    if not isinstance(name, str) or not 0 < len(name) <= LONGEST_NAME or name != name.strip():
        raise refusal(f"A group's name is text of 1 to {LONGEST_NAME} characters, in quotes.")
    if not name.isprintable() or any(sign in name for sign in SEPARATORS):
        raise refusal(f"The group's name “{name}” may not hold any of {' '.join(SEPARATORS)}")
    if names.count(name) > 1:
        raise refusal(f"The group {name} is named twice.")


def read_groups(table: Any) -> Groups:
    """The shares may be sizes too: only their proportions count."""
    kinds: dict[str, type] = dict.fromkeys(("names", "shares", "contacts"), list)
    names, sizes, rows = map(checked(table, kinds, "[groups]", *kinds).__getitem__, kinds)
    if not 1 <= len(names) <= MOST_GROUPS:
        raise refusal(f"A model has 1 to {MOST_GROUPS} groups, and this one has {len(names)}.")
    for name in names:
        _check_name(name, names)
    shares = _numbers(sizes, len(names), "The groups' shares")
    if 0 in shares:
        raise refusal(f"The group {names[shares.index(0)]} has nobody in it: its share is 0.")
    if len(rows) != len(names):
        raise refusal(f"contacts must have {len(names)} rows, one for each group.")
    contacts = (
        _numbers(row, len(names), f"The row of contacts for {name}")
        for name, row in zip(names, rows, strict=True)
    )
    return Groups(tuple(names), tuple(share / sum(shares) for share in shares), tuple(contacts))


def contacts_key(model: Model) -> str:
    """Unless the file has a name of its own like it."""
    keys = (CONTACTS + str(k or "") for k in count())
    return next(key for key in keys if key not in model.whole.declared_names)


class _Split:
    def __init__(self, model: Model, groups: Groups) -> None:
        self.model, self.groups = model, groups
        self.copied = [key for key in model.keys if key not in model.order_keys]
        self.written_out = model.meanings(_EVERYONE, _SHARE)
        self.contacts = contacts_key(model)
        self.meanings = [self._meanings(k) for k in range(len(groups.names))]
        self._met: dict[Call, list[Expression]] = {}

    def _meanings(self, k: int) -> dict[str, Expression]:
        model, group = self.model, self.groups.names[k]
        everyone = shared(total([f"{name}.{group}" for name in model.names]))
        own = {name: f"{name}.{group}" for name in (*model.names, *self.copied)}
        return {_SHARE: self.groups.shares[k], _EVERYONE: everyone} | own

    def _meetings(self, i: int, j: int) -> Expression:
        """A group's factor acts on both sides of the matrix, which so stays reciprocal."""
        one, other = (f"{self.contacts}.{self.groups.names[k]}" for k in (i, j))
        factor = multiply(one, f"{one}.{self.groups.names[i]}" if i == j else other)
        return multiply(self.groups.contacts[i][j], multiply(self.contacts, factor))

    def _in_group(self, formula: Expression, k: int) -> Expression:
        if not isinstance(formula, Call):
            return self.meanings[k].get(formula, formula) if isinstance(formula, str) else formula
        if formula.function != CONTACT:
            return Call(formula.function, *(self._in_group(part, k) for part in formula.arguments))
        if formula not in self._met:
            everyone = range(len(self.meanings))
            self._met[formula] = [shared(self._in_group(formula.arguments[0], j)) for j in everyone]
        terms = [multiply(self._meetings(k, j), met) for j, met in enumerate(self._met[formula])]
        return shared(balanced_total(terms))

    def each(self, formula: Expression) -> list[tuple[str, Expression]]:
        """Each group's name, and its version of a formula of the file."""
        whole = substitute(formula, self.written_out)
        return [(group, self._in_group(whole, k)) for k, group in enumerate(self.groups.names)]

    def compartments(self, one: Compartment) -> list[Compartment]:
        starts = zip(self.each(one.initial), self.groups.shares, strict=True)
        return [
            replace(
                one, name=f"{one.name}.{group}", label=f"{one.label}, {group}",
                initial=multiply(start, share),
            )
            for (group, start), share in starts
        ]  # fmt: skip

    def flows(self, flow: Flow) -> list[Flow]:
        found = []
        for group, rate in self.each(flow.formula):
            source, target = (end and f"{end}.{group}" for end in (flow.source, flow.target))
            stay = flow.stay
            if stay and isinstance(stay.shape, str):
                stay = stay._replace(shape=f"{stay.shape}.{group}")
            found.append(replace(flow, source=source, target=target, formula=rate, stay=stay))
        return found

    def copies(self, one: Parameter) -> list[Parameter]:
        values = one.by_group or [one.value] * len(self.groups.names)
        return [
            replace(
                one, key=f"{one.key}.{group}", symbol=f"{one.symbol} ({group})", value=value,
                label=f"{one.label}, {group}", main=False, family=one.key, group=group,
            )
            for group, value in zip(self.groups.names, values, strict=True)
        ]  # fmt: skip

    def contact_factors(self) -> list[Parameter]:
        def factor(key: str, label: str, words: str, group: str = "") -> Parameter:
            words = f"A factor on {words}: 1 is as usual, and 0 is none."
            symbol = f"C ({', '.join(key.split('.')[1:])})" if group else "C"
            return Parameter(key, symbol, label, 1.0, 0.0, 2.0, help=words, group=group)

        factors = [factor(self.contacts, "All contacts", "everyone's contacts")]
        for group in self.groups.names:
            key = f"{self.contacts}.{group}"
            factors += [
                factor(key, f"Contacts of {group}", f"all contacts of {group}, both ways", group),
                factor(
                    f"{key}.{group}", f"Contacts of {group} with {group}",
                    f"the contacts of {group} with one another", group,
                ),
            ]  # fmt: skip
        return factors


def _infections_of_hosts(model: Model, groups: Groups) -> dict[str, list[bool]]:
    """For each group, which of the split flows they are. A mosquito's is not a person's."""
    hosts = {model.names[k] for k in hosts_of(model)}
    marks = [flow.infection and (flow.target or flow.source) in hosts for flow in model.flows]
    return {
        name: [mark and group == name for mark in marks for group in groups.names]
        for name in groups.names
    }


def split(model: Model, groups: Groups) -> Model:
    """Each compartment and flow of the file becomes one for each group, side by side."""
    parts = _Split(model, groups)
    copies = [copy for key in parts.copied for copy in parts.copies(model.parameter(key))]
    terms = {f"{name}.{group}": one for name in model.show for group, one in parts.each(name)}
    return replace(
        model,
        compartments=tuple(new for one in model.compartments for new in parts.compartments(one)),
        parameters=(*model.parameters, *parts.contact_factors(), *copies),
        flows=tuple(new for flow in model.flows for new in parts.flows(flow)),
        terms=terms,
        show=tuple(terms),
        unsplit=model,
        group_infections=_infections_of_hosts(model, groups),
    )
