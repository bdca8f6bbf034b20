import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from analysis.outcomes import outcomes, overload
from analysis.planning.interventions import change_from, templates_of
from analysis.planning.targets import what_is_enough
from analysis.simulation import simulate
from analysis.study import Study
from components.shell.editing import apply_edits, open_link, write_link
from components.views.registry import SETTINGS
from models.declaration.catalogue import BUILT_IN
from models.errors import InputError
from models.scenario.file import read_scenario_file
from models.scenario.link import read_scenario

CLOSED = "alpha=1&xi1=0&xi2=0&phi=0&Lambda=0&mu=0&eta=0&gamma=0.1"


def test_overload_of_an_exponential_decay():
    days, person_days = overload(simulate(read_scenario(f"{CLOSED}&beta=0&days=50")), 2)
    assert days == pytest.approx(10 * math.log(3), rel=1e-6)
    assert person_days == pytest.approx(40 - 20 * math.log(3), rel=1e-6)


def test_total_infections_obey_the_final_size_relation():
    left = brentq(lambda s: math.log(s / 94) + 0.03 * (100 - s), 1e-3, 30)
    result = outcomes(Study(read_scenario(f"{CLOSED}&days=1000")))
    assert (result.infections, result.deaths) == (pytest.approx(94 - left, rel=1e-6), 0)


@pytest.mark.parametrize(
    ("key", "exact"),
    [("beta", 0.065 * 0.133 / 5), ("phi", 0.015 / 0.065 - 0.103), ("xi1", 0.003 / 0.133 - 0.01)],
)
def test_the_value_for_r0_below_1_is_the_closed_form(key, exact):
    answer = what_is_enough(read_scenario(""), key, "r0")
    assert answer == ("found", pytest.approx(exact, rel=1e-3))


def test_the_value_for_no_endemic_state_is_at_the_fold():
    infected = np.linspace(0.01, 30, 100_000)
    removal = 0.103 + 0.2 / (1 + 0.5 * infected)
    susceptible = (5 - removal * infected) / 0.05
    fold = (removal * (1 + 0.003 * susceptible + 0.002 * infected) / susceptible).min()
    answer = what_is_enough(read_scenario("phi=0.2&rho=0.5"), "beta", "endemic")
    assert fold * 0.999 < answer.value < fold


def test_the_value_for_a_peak_is_the_closed_form():
    def peak(beta):
        return 100 - 0.1 / beta * (1 + math.log(94 * beta / 0.1))

    answer = what_is_enough(read_scenario(CLOSED), "beta", "peak", 15)
    assert answer.value == pytest.approx(brentq(lambda b: peak(b) - 15, 0.0011, 0.003), rel=1e-3)


def test_controls_that_cannot_be_enough():
    assert what_is_enough(read_scenario(""), "xi2", "r0").kind == "no effect"
    assert what_is_enough(read_scenario(""), "beta", "peak", 3).kind == "out of reach"


@pytest.mark.parametrize("model", BUILT_IN)
@pytest.mark.parametrize(
    "template", templates_of(BUILT_IN["sir"]).values(), ids=lambda template: template.label
)
def test_a_template_changes_the_outcome_or_says_why_not(model, template):
    scenario = read_scenario(f"model={model}")
    change = change_from(template, scenario)
    if change is None:
        assert template.idle and scenario.get(template.key) == 0
        return
    assert (change.start, change.end) == (20, 80)
    before, after = (simulate(s).values for s in (scenario, replace(scenario, changes=(change,))))
    assert (np.abs(after - before).max(axis=0) / before.max(axis=0)).max() > 1e-3


def test_a_ninth_pin_is_refused():
    page, notices = open_link("&".join(f"pin={k}~beta=0.00{k}" for k in range(1, 10)), SETTINGS)
    assert (len(page.pins), len(notices)) == (8, 1)
    with pytest.raises(InputError, match="At most 8"):
        apply_edits(page, {"pin.add": ""}, SETTINGS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_scenario_file_opens_whole(encoding):
    query = (
        "v=1&model=sir&change=beta,20,,=0.001&view=compare&explore.control=phi"
        "&pin=Caf%C3%A9%20~%20B~v=1%26model=siq%26delta=0.5&capacity=12&compare.base=1"
    )
    text = f'{{\r\n  "fracepi": 1,\r\n  "link": "{query}"\r\n}}\r\n'
    page, notices = open_link(read_scenario_file(text.encode(encoding)), SETTINGS)
    assert (notices, page["view"], page.number("capacity")) == ([], "compare", 12)
    assert page.pins == (("Café ~ B", read_scenario("model=siq&delta=0.5")),)
    assert open_link(write_link(page, SETTINGS), SETTINGS) == (page, [])
