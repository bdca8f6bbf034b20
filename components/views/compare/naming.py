"""A name for a pin, from what sets it apart."""

from collections.abc import Collection
from itertools import chain, count

from components.page.state import Page
from components.parts.differences import differences
from models.scenario.pins import LONGEST_NAME
from models.scenario.presets import presets_of
from models.scenario.scenario import Scenario


def name_for(page: Page, scenario: Scenario) -> str:
    model, baseline = scenario.model, page.baseline
    if baseline.model.source != model.source:
        baseline = Scenario.default(model)
    parts = differences(scenario, baseline)
    preset = presets_of(model).get(scenario)
    if not parts:
        is_first = all(pin.scenario == scenario for pin in page.pins)
        parts = [preset.label if preset and not is_first else "Baseline"]
    has_other_models = any(pin.scenario.model.name != model.name for pin in page.pins)
    prefix, room = f"{model.name}: " if has_other_models else "", LONGEST_NAME - len(" (8)")
    for shown in range(len(parts), 0, -1):
        rest = f" and {len(parts) - shown} more" if shown < len(parts) else ""
        if len(name := prefix + "; ".join(parts[:shown]) + rest) <= room:
            break
    return " ".join(name[:room].split())


def free_name(page: Page, taken: Collection[str]) -> str:
    """For the scenario on the sliders."""
    plain = name_for(page, page.scenario)
    numbered = (f"{plain} ({k})" for k in count(2))
    return next(name for name in chain([plain], numbered) if name not in taken)
