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
    others = [one for one in found.points if one.endemic == point.endemic and one is not point]
    if not others:
        return []
    here, *alike = (
        {k for k, level in enumerate(one.levels) if level > 0} for one in (point, *others)
    )
    fuller = set[int]().union(*(present for present in alike if present >= here))
    members = model.members.items()
    return [name for name, own in members if here.isdisjoint(own) and not fuller.isdisjoint(own)]


def kind_of(point: Equilibrium, found: Equilibria, model: Model) -> str:
    if not model.infected:
        return "At rest"
    if not point.untouched and not any(level > 0 for level in point.levels):
        return "Nobody left"
    kind = "Endemic" if point.endemic else "Disease-free"
    empty = _empty(point, found, model)
    if point.endemic and model.level_in(point.levels) == 0:
        empty = [model.watch, *empty]
    return f"{kind} without {empty[0]}" if empty else kind


def name_of(point: Equilibrium, found: Equilibria, model: Model) -> str:
    kind = kind_of(point, found, model)
    if point.endemic:
        for name in (model.watch, *(model.names[k] for k in model.infected)):
            if (level := model.level_in(point.levels, name)) > 0:
                return f"{kind} at {name} = {number(level)}"
    return kind
