"""What sets a scenario apart from another of its model, in short phrases."""

from analysis.planning.interventions import templates_of
from analysis.planning.moves import move_between
from components.parts.intervention_words import name_of, period_of, strength_of
from components.widgets.numbers import number
from models.declaration.controls import is_main_control
from models.declaration.model import Model
from models.numbers import spell
from models.scenario.methods import METHODS
from models.scenario.scenario import Change, Scenario
from models.scenario.spans import quantities
from solvers.operators import OPERATORS


def _is_usual(change: Change, model: Model) -> bool:
    """Whether its name says enough, without its strength."""
    template = templates_of(model).get(change.key)
    return bool(change.values) or (template is not None and change.amount == template.factor)


def differences(scenario: Scenario, baseline: Scenario) -> list[str]:
    model, move = scenario.model, move_between(baseline, scenario)
    parts = [
        f"{name_of(change, model)}, {period_of(change, model)}"
        + (f", {strength_of(change, model)}" if not _is_usual(change, model) else "")
        for change in move.added
    ]
    if not move.added:
        parts += [f"Without “{name_of(change, model)}”" for change in move.removed]
    for key in move.numbers:
        quantity = quantities(model)[key]
        is_alone = move.size == 1 and is_main_control(quantity)
        label = f"{quantity.label.partition(' (')[0]}, " if is_alone else ""
        parts.append(f"{label}{quantity.symbol} = {spell(float(f'{scenario.get(key):.4g}'))}")
    others = {
        "operator": OPERATORS[scenario.operator],
        "method": METHODS[scenario.method].label
        + (f", step {scenario.step:g}" if scenario.step else ""),
        "model": ", ".join(choice.chosen for choice in model.choices).capitalize(),
    }
    parts += [others[name] for name in move.others]
    return parts + [f"{number(scenario.days)} {model.unit}"] * (scenario.days != baseline.days)
