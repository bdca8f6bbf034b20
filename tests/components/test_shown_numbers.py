"""What the views print, against solutions in closed form."""

import math
import re
from urllib.parse import quote

import numpy as np
import pytest

from components.parts.series import INCIDENCE, series_of
from models.errors import InputError
from models.scenario.link import read_scenario
from service.results import analysis_of
from tests.pages import page_of, slots_of, text_of

PLAIN = "alpha=1&Lambda=0&mu=0&eta=0&xi1=0&xi2=0&phi=0&gamma=0.1&days=50"
DECAY = f"{PLAIN}&beta=0&init.S=500&init.R=0"  # I falls as exp(-t/10)


def test_time_above_capacity():
    shown = text_of(slots_of(f"{DECAY}&init.I=100&capacity=20")["view"])
    days, person_days = re.search(r"for (\S+) days, by (\S+) person-days", shown).groups()
    assert float(days) == pytest.approx(10 * math.log(5), rel=1e-3)
    assert float(person_days) == pytest.approx(800 - 200 * math.log(5), rel=1e-3)


def test_a_difference_is_the_scenario_less_the_reference():
    pin = quote(f"Fewer~{DECAY}&init.I=40", safe="")
    shown = text_of(slots_of(f"{DECAY}&init.I=100&view=compare&pin={pin}")["view"])
    assert "difference0+60" in shown


def test_new_infections_are_the_force_of_infection_times_the_susceptible():
    simulation = page_of(f"{PLAIN}&beta=0.001").simulation
    susceptible, infected = simulation.values[:, :2].T
    new = series_of(simulation, INCIDENCE).values
    np.testing.assert_allclose(new, 0.001 * susceptible * infected, rtol=1e-12)


def test_an_eigenvalue_is_its_real_and_then_its_imaginary_part():
    scenario = read_scenario(
        "alpha=1&Lambda=10&mu=0.01&eta=0&xi1=0&xi2=0&phi=0&gamma=0.1&beta=0.001"
    )
    endemic = analysis_of(scenario)["equilibria"][-1]
    r0 = 0.001 * 1000 / 0.11
    real = -0.01 * r0 / 2
    imaginary = math.sqrt(0.01 * 0.11 * (r0 - 1) - real**2)
    pair = sorted((value for value in endemic["eigenvalues"] if value[1]), key=lambda v: v[1])
    np.testing.assert_allclose(pair, [[real, -imaginary], [real, imaginary]], rtol=1e-6)


def test_a_change_of_no_length_is_refused():
    with pytest.raises(InputError, match="must end after it starts"):
        read_scenario("change=beta,10,10,0.5")
