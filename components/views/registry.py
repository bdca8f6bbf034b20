"""The views in the order of their tabs, and every link key and kind of edit that they declare."""

from components.page.edits import FRAME_EDITS
from components.page.settings import Setting, one_of
from components.page.state import BASELINE
from components.page.view import view_named
from models.scenario.link import read_scenario
from models.scenario.view_names import VIEW_NAMES

VIEWS = {name: view_named(name) for name in VIEW_NAMES}

SETTINGS = {
    setting.key: setting
    for setting in (
        one_of("view", VIEWS),
        one_of("mode", ("full", "present", "embed")),
        Setting(BASELINE, "", read_scenario),
        *(setting for view in VIEWS.values() for setting in view.settings),
    )
}

EDIT_KINDS = (*FRAME_EDITS, *(kind for view in VIEWS.values() for kind in view.edit_kinds))
