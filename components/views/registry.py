"""The views in the order of their tabs, and every link key that the page declares."""

from components.page import BASELINE, Setting, one_of
from components.views.compare import view as compare
from components.views.dynamics import view as dynamics
from components.views.editor import view as editor
from components.views.explore import view as explore
from components.views.fit import view as fit
from components.views.learn import view as learn
from components.views.sensitivity import view as sensitivity
from models.scenario.link import read_scenario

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
