"""Plain interventions, as changes that fit the scenario they are added to."""

from typing import NamedTuple

from models.scenario.scenario import Change, Scenario


class Template(NamedTuple):
    label: str
    key: str
    factor: float
    share_of_range: float = 0.0  # what a parameter at 0 is set to, as a share of its slider
    idle: str = ""  # why there is nothing to do when the parameter is 0


TEMPLATES = (
    Template("Lockdown", "beta", 0.4, idle="There is no transmission to lower."),
    Template("Masks", "xi1", 3, 0.25),
    Template("Isolation", "xi2", 30, 0.1),
    Template("More treatment", "phi", 2, 0.25),
    Template("More capacity", "rho", 0.2, idle="Capacity is already unlimited (ρ is 0)."),
    Template("Border closure", "Lambda", 0, idle="Nobody is arriving (Λ is 0)."),
)


def usual_period(scenario: Scenario) -> tuple[float, float]:
    """Days 20 to 80, or less of a short horizon. They are plain days from then on."""
    scale = min(1.0, scenario.days / 100)
    return float(f"{20 * scale:.2g}"), float(f"{80 * scale:.2g}")


def change_from(template: Template, scenario: Scenario) -> Change | None:
    """None where the template could do nothing. A factor on 0 would not act, so that is set."""
    if scenario.get(f"p.{template.key}") > 0:
        return Change(template.key, *usual_period(scenario), template.factor)
    if template.idle:
        return None
    value = float(f"{template.share_of_range * scenario.model.parameter(template.key).high:.3g}")
    return Change(template.key, *usual_period(scenario), value, sets=True)
