"""The ready-made scenarios of a built-in model. The first is the one that the page opens."""

from models.declaration.caches import model_cache
from models.declaration.catalogue import BUILT_IN
from models.declaration.elements import Preset
from models.declaration.model import Model
from models.scenario.link import read_scenario
from models.scenario.scenario import Scenario


@model_cache(32)
def presets_of(model: Model) -> dict[Scenario, Preset]:
    """Only a built-in model's are trusted to be valid."""
    presets = model.presets if model.key in BUILT_IN else ()
    return {read_scenario(f"model={model.key}&{preset.query}"): preset for preset in presets}


def opening_scenario(model: Model) -> Scenario:
    return next(iter(presets_of(model)), Scenario.default(model))
