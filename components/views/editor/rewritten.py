"""Says how a model's rates differ from those for one population."""

from collections.abc import Iterator

from dash import html
from dash.development.base_component import Component

from components.parts.equations import as_text, typeset
from components.views.editor.group_edits import flows_to_rewrite
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.inputs import Button
from components.widgets.numbers import number
from models.declaration.caches import model_cache
from models.declaration.model import Model
from models.declaration.notation import uses_contact, uses_share
from models.declaration.populations import hosts_of
from models.declaration.splitting.drafting import table_of
from models.declaration.splitting.formulas import Place, formulas_of
from models.declaration.splitting.joining import joined, met_terms
from models.declaration.splitting.matrices import typical_contacts
from models.declaration.splitting.mixing import divisor_of, unmixed_flows
from models.formula.expression import Expression, shape


def _title(model: Model, place: Place) -> Child:
    if isinstance(place, str):
        return typeset(place, model)
    flow = model.flows[place]
    return f"{flow.source or 'outside'} → {flow.target or 'outside'}"


def _change(model: Model, place: Place, before: Expression | None, now: Expression) -> Component:
    was: list[Child] = [] if before is None else [html.Small("was"), typeset(before, model)]
    formulas = html.Div([html.Div(typeset(now, model)), html.Div(was)], className="table-scroll")
    return html.Div([html.Span(_title(model, place)), formulas], className="rewritten")


def _scale_of_beta(model: Model) -> str:
    contacts, divisor = typical_contacts(table_of(model).contacts), divisor_of(model)
    if not divisor:
        return (
            "The rates take the contacts as they are, so transmission is for each contact, and "
            f"more contacts raise R₀. A typical case has {number(contacts)}."
        )
    held, symbol = model.terms[divisor], as_text(divisor, model)
    if held == contacts:
        return (
            f"No parameter was rescaled. The contacts are divided by {symbol} = "
            f"{number(contacts)}, those of a typical case, so R₀ is as without groups while the "
            "groups have the same parameters."
        )
    return (
        f"No parameter was rescaled. The contacts are divided by {symbol} = {as_text(held, model)}"
        f", but a typical case now has {number(contacts)}, so R₀ is not as without groups."
    )


def _remarks(model: Model) -> Iterator[str]:
    if uses_contact(model):
        yield f"People catch the disease from those whom they meet. {_scale_of_beta(model)}"
    elif not unmixed_flows(model):
        yield "No flow is an infection, so the groups never meet, and the matrix has no effect."
    for term, name in met_terms(model).items():
        yield f"{term} is {name} as it would be if everyone were like those whom a group meets."
    if uses_share(model):
        yield "With “share”, each group has its part of any arrivals and of any capacity."
    if others := set(range(len(model.names))) - set(hosts_of(model)):
        yield (
            f"Each group also has its own part of {model.listed(others)}, and the matrix says "
            "whose part it meets."
        )
    yield "Nobody ages or moves to another group."


def unready_notice(model: Model) -> Component | None:
    """For rates that were typed after the split, or in a file."""
    if not (flows := flows_to_rewrite(model)):
        return None
    unmixed = unmixed_flows(model)
    faults = (
        f"Flow {k + 1} ({_title(model, k)}) "
        + ("infects only within a group." if k in unmixed else "gives every group its whole rate.")
        for k in flows
    )
    rewrite = Button("Rewrite for groups", {"model.groups.rewrite": ""})
    return blocks.notice(html.Span(" ".join(faults)), rewrite)


@model_cache(16)
def rewritten_card(model: Model) -> Component:
    before, met = joined(model), met_terms(model)
    changes = [
        _change(model, place, before.get(place), now)
        for place, now in formulas_of(model).items()
        if place in met or (place in before and shape(before[place]) != shape(now))
    ]
    return blocks.card(
        "The rates, rewritten for groups",
        unready_notice(model),
        *changes,
        blocks.hint(" ".join(_remarks(model))),
    )
