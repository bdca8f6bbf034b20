"""The views in the order of their tabs, and every link key and kind of edit that they declare."""

from components.page.edits import FRAME_EDITS
from components.page.settings import Setting, one_of
from components.page.state import BASELINE, LOOKS, SLIDERS
from components.page.view import view_named
from models.declaration.model import Model, link_key
from models.scenario.link import read_option, read_scenario, write_scenario
from models.scenario.view_names import VIEW_NAMES


def _check_sliders(text: str, model: Model) -> None:
    known = ["alpha", *(link_key(model, key) for key in model.keys)]
    for key in text.split(","):
        read_option(key, SLIDERS, known)


VIEWS = {name: view_named(name) for name in VIEW_NAMES}

SETTINGS = {
    setting.key: setting
    for setting in (
        one_of("view", VIEWS),
        one_of("mode", ("full", "present", "embed")),
        Setting(BASELINE, "", read_scenario, edit=lambda page, *_: write_scenario(page.scenario)),
        Setting(SLIDERS, "", str, fits=_check_sliders, travels=True),
        *(Setting(key, "", str) for key in LOOKS),
        *(setting for view in VIEWS.values() for setting in view.settings),
    )
}

EDIT_KINDS = (*FRAME_EDITS, *(kind for view in VIEWS.values() for kind in view.edit_kinds))
