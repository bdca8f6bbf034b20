"""What must hold of a model as a whole, once each of its parts has been read."""

from graphlib import CycleError

from models.declaration.caches import make_room_for
from models.declaration.model import Model
from models.declaration.stays import plain_pace
from models.formula.expression import (
    CONTACT,
    Expression,
    calls_in,
    extent,
    lags_in,
    names_in,
)
from models.limits import (
    DEEPEST_RATE,
    MOST_LAGS,
    MOST_OPERATIONS,
    MOST_SPLIT_OPERATIONS,
    MOST_STATES,
)
from models.toml_checks import refusal

ADDED_OPERATIONS = 20  # for each part of a stay, and for each other group that one can meet


def _check_terms(model: Model) -> None:
    try:
        _ = model.terms_in_order
    except CycleError as error:
        first, *rest = reversed(error.args[1])
        raise refusal(
            f"The terms go round in a circle: {first} uses {', which uses '.join(rest)}."
        ) from None


def _checked_operations(model: Model) -> int:
    """Terms multiply a formula's size, which the limit on characters alone does not bound."""
    extents = {"N": (2 * len(model.names), len(model.names))}
    for name in model.terms_in_order:
        extents[name] = extent(model.terms[name], extents)
    formulas = [*(flow.formula for flow in model.flows), *model.show]
    formulas += [model.compartments[k].initial for k in model.start_formulas]
    formulas += [lag for term in model.terms.values() for lag in lags_in(term)]
    sizes, depths = zip(*(extent(formula, extents) for formula in formulas), strict=True)
    if sum(sizes) > MOST_OPERATIONS or max(depths) > DEEPEST_RATE:
        raise refusal(
            f"With their terms written out, the rates may have {MOST_OPERATIONS:,} operations in "
            f"all and {DEEPEST_RATE} in a row; these have more."
        )
    return int(sum(sizes))


def _check_lags(model: Model) -> None:
    written = (*model.terms.values(), *(flow.formula for flow in model.flows))
    for name, length in (lag.arguments for formula in written for lag in lags_in(formula)):
        if name in model.keys or name not in (*model.names, *model.terms, "N"):
            raise refusal(f"{name} has no past to look back on: a * is missing after {name}.")
        if not _is_constant(model, length):
            raise refusal(f"The lag of {name} must be a formula in parameters alone.")


def _is_constant(model: Model, formula: Expression) -> bool:
    whole = model.expand(formula)
    return set(names_in(whole)) <= set(model.constants) and not lags_in(whole)


def _check_starts(model: Model) -> None:
    for k in model.start_formulas:
        if not _is_constant(model, model.compartments[k].initial):
            raise refusal(f"The start of {model.names[k]} must be a formula in parameters alone.")


def _check_stays(model: Model) -> None:
    left: set[str] = set()
    for number, (flow, rate) in enumerate(zip(model.flows, model.written_rates, strict=True), 1):
        if flow.stay is None:
            continue
        place, name = f"Flow {number} has {flow.stay.kind}", flow.source
        if name is None:
            raise refusal(f"{place}, so it needs a from: the compartment in which people stay.")
        if plain_pace(rate, name, model.names) is None:
            raise refusal(
                f"{place}, so its rate must be c * {name}, where c uses no compartment and no lag."
            )
        if name in left:
            raise refusal(
                f"Two flows out of {name} have stages or a tail, and a stay has one length. Let "
                "one flow end it, and share out those who leave from a compartment after it."
            )
        left.add(name)


def _check_groups(model: Model, operations: int) -> None:
    """Before the split, so that a refusal is quick."""
    formulas = (*model.written_rates, *map(model.expand, model.show))
    contacts = [call for formula in formulas for call in calls_in(formula, CONTACT)]
    if contacts and not model.groups:
        raise refusal("contact(…) adds up over groups, so it needs a [groups] table.")
    if any(calls_in(call.arguments[0], CONTACT) for call in contacts):
        raise refusal("contact(…) cannot stand inside another contact(…).")
    size = len(model.groups.names) if model.groups else 1
    states = len(model.names) + sum(wait.parts - 1 for wait in model.waits)
    if size * states > MOST_STATES:
        has = (
            f"{size} groups of {states} make {size * states}" if size > 1 else f"this has {states}"
        )
        stays = ", counting each stage, and 59 for a stay with a tail" if model.waits else ""
        raise refusal(f"A model may have {MOST_STATES} states{stays}; {has}.")
    met = sum(extent(call, {})[0] + 8 for call in contacts)
    if size * (operations + size * met) > MOST_SPLIT_OPERATIONS:
        raise refusal(
            f"Split into {size} groups, the rates have over {MOST_SPLIT_OPERATIONS:,} operations."
        )


def check_declaration(model: Model) -> None:
    """As the file has it, before any split into groups."""
    _check_terms(model)
    operations = _checked_operations(model)
    _check_lags(model)
    _check_starts(model)
    _check_stays(model)
    _check_groups(model, operations)
    size = len(model.groups.names) if model.groups else 1
    added = size - 1 + sum(wait.parts for wait in model.waits)
    make_room_for(len(model.source), size * (operations + added * ADDED_OPERATIONS))


def check_lag_count(model: Model) -> None:
    if model.has_lags and len(model.program.lags) > MOST_LAGS:
        raise refusal(f"A model may look back on at most {MOST_LAGS} lagged values.")
