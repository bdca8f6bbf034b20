import json

import numpy as np
import pytest

from analysis.schemes.trials import successive_iterates, trial
from analysis.simulation import simulate
from components.views.learn.gallery import figure_card
from models.scenario.link import read_scenario
from teaching.papers.gallery import FIGURES, occurs
from tests.pages import packed

# What a paper describes and its model does not do.
NOT_SEEN = {
    ("joshi", 2, "I", "gap"),
    ("swati", 2, "S", "gap"),
    ("swati", 8, "S", "end"),
    ("raza", 1, "I", "end"),
}
EVERY = [(paper, figure) for paper, figures in FIGURES.items() for figure in figures]


def test_every_figure_is_there():
    counts = {paper: len(figures) for paper, figures in FIGURES.items()}
    assert counts == {"joshi": 8, "swati": 12, "farman": 7, "raza": 6, "karaoglu": 11}


@pytest.mark.parametrize(("paper", "figure"), EVERY, ids=[f"{p}-{f.number}" for p, f in EVERY])
def test_each_figure_is_drawn_and_shows_what_the_paper_describes(paper, figure):
    assert '"Link"' in json.dumps(packed(figure_card(paper, figure)))
    for effect in figure.effects:
        assert occurs(figure, effect) != ((paper, figure.number, *effect[:2]) in NOT_SEEN), effect


def test_joshis_seven_starts_reach_one_equilibrium():
    ends = [simulate(scenario).values[-1, :2] for scenario in FIGURES["joshi"][0].members("")]
    assert np.array(ends) == pytest.approx(np.tile([52.4966, 17.9995], (7, 1)), rel=0.01)


def test_the_trusted_window_is_right_and_the_error_falls_with_the_step():
    accurate = simulate(read_scenario("model=seiqrpd&iterations=40"))
    iterates, trusted = successive_iterates(accurate.scenario)
    assert 20 <= trusted < 50
    day = np.array([trusted])
    assert iterates[40].at(day) == pytest.approx(accurate.solution.at(day), rel=0.01)
    coarse, fine = (trial(accurate, "toufik-atangana", steps).error for steps in (300, 1200))
    assert fine < coarse / 3
