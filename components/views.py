"""The views in the order of their tabs, and every link key that the page declares."""

from components import compare, explore
from components.dynamics import view as dynamics
from components.editor import view as editor
from components.fit import view as fit
from components.learn import view as learn
from components.page import BASELINE, Setting, one_of
from components.sensitivity import view as sensitivity
from models.link import read_scenario

VIEWS = {
    view.key: view
    for view in (
        explore.VIEW,
        compare.VIEW,
        dynamics.VIEW,
        sensitivity.VIEW,
        fit.VIEW,
        editor.VIEW,
        learn.VIEW,
    )
}

SETTINGS = {
    setting.key: setting
    for setting in (
        one_of("view", VIEWS),
        one_of("mode", ("full", "present", "embed")),
        Setting(BASELINE, "", read_scenario),
        *(setting for view in VIEWS.values() for setting in view.settings),
    )
}
