"""An equilibrium and its stability, in a few words."""

from analysis.equilibria.equilibrium import Equilibria, Equilibrium
from components.widgets.numbers import number
from models.declaration.model import Model


def stability(point: Equilibrium, alpha: float) -> str:
    word = "neutral" if point.neutral else "stable" if point.stable else "unstable"
    if point.critical_alpha is None:
        return word
    other, side = (
        "unstable" if point.stable else "stable",
        "above" if point.critical_alpha > alpha else "below",
    )
    return f"{word} ({other} {side} α = {point.critical_alpha:.4f})"


def _empty(point: Equilibrium, found: Equilibria, model: Model) -> list[str]:
    """What is missing here, and present at a fuller equilibrium of the same kind."""
    here, *alike = (
        {k for k, level in enumerate(one.state.tolist()) if level > 0}
        for one in (point, *found.points)
        if one.endemic == point.endemic
    )
    fuller = set[int]().union(*(present for present in alike if present >= here))
    members = model.members.items()
    return [name for name, own in members if here.isdisjoint(own) and not fuller.isdisjoint(own)]


def kind_of(point: Equilibrium, found: Equilibria, model: Model) -> str:
    if not model.infected:
        return "At rest"
    if not point.untouched and not (point.state > 0).any():
        return "Nobody left"
    kind = "Endemic" if point.endemic else "Disease-free"
    empty = _empty(point, found, model)
    if point.endemic and model.level(point.state) == 0:
        empty = [model.watch, *empty]
    return f"{kind} without {empty[0]}" if empty else kind


def name_of(point: Equilibrium, found: Equilibria, model: Model) -> str:
    kind = kind_of(point, found, model)
    names = (model.watch, *(model.names[k] for k in model.infected))
    name = next((name for name in names if model.level(point.state, name) > 0), None)
    if not point.endemic or name is None:
        return kind
    return f"{kind} at {name} = {number(float(model.level(point.state, name)))}"
