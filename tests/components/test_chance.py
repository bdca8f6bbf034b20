"""Random outbreaks in Explore, and their lesson."""

import re

import pytest
from scipy import stats

from analysis.chance.dying_out import dying_out
from analysis.chance.outbreaks import Draw, draw_outbreaks
from analysis.simulation import simulate
from analysis.study import Study
from models.declaration.catalogue import TEMPLATES
from models.declaration.packing import pack
from models.errors import SolveError
from models.scenario.link import read_scenario
from models.scenario.scenario import Scenario
from teaching.lessons.files import all_lessons
from tests.components.test_combinations import PAIRS, query_with
from tests.pages import elements, figures, notices_in, page_of, slots_of, text_of
from tests.populations import CASES, query_of

ON = "explore.chance=1"


def edits_of(view, label):
    def buttons(node):
        if isinstance(node, list):
            if node[0] == "Action" and text_of(node) == label:
                yield node[1]["edits"]
            for child in node[2]:
                yield from buttons(child)

    return next(buttons(view))


def test_nothing_is_drawn_until_the_switch_is_on():
    view = slots_of("alpha=1")["view"]
    assert list(figures(view)) == ["time-course"]
    assert "die out" not in text_of(view)


def test_the_sentence_defines_and_counts_the_early_ends():
    view = slots_of(query_of("chance", f"{ON}&explore.runs=2000&explore.show=I"))["view"]
    count = int(re.search(r"\((\d+) of 2,000 random outbreaks\)", text_of(view))[1])
    assert stats.binomtest(count, 2000, sum(CASES["chance"]["final_size"][:5])).pvalue > 1e-3
    assert "gone after fewer than 5 new cases" in text_of(view)
    drawn = figures(view)
    assert list(drawn) == ["time-course", "chance-size", "chance-peak"]
    assert {"9 in 10 outbreaks", "Single outbreaks"} < {t.name for t in drawn["time-course"].data}
    assert sum(sum(bars.y) for bars in drawn["chance-size"].data) == pytest.approx(100)


def test_a_link_gives_the_same_picture_until_it_is_drawn_again():
    query = f"alpha=1&{ON}&explore.runs=20"
    view = slots_of(query)["view"]
    again = slots_of(query, edits_of(view, "Draw again"))["view"]
    assert view == slots_of(query)["view"]
    assert list(elements(view, "Chart")) != list(elements(again, "Chart"))


@pytest.mark.parametrize("remedy", ["Set α = 1", "Give recovery a long tail"])
@pytest.mark.parametrize("memory", ["", "alpha=1&order.I=0.8"])
def test_memory_is_refused_with_remedies_that_work(memory, remedy):
    query = f"{memory}&{ON}&explore.runs=20"
    view = slots_of(query)["view"]
    assert "no random outbreaks under a fractional order" in notices_in(view)[0]
    edits = edits_of(view, remedy)
    assert "chance-size" in figures(slots_of(query, edits)["view"])
    assert bool(page_of(query, edits).scenario.model.waits) == ("tail" in remedy)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        (f"def={pack(TEMPLATES['lag'].source)}", "A rate with a lag"),
        ("alpha=1&init.I=0", "Nobody is infected"),
        ("alpha=1&explore.show=r-t", "Choose a compartment"),
        ("alpha=1&init.S=900&init.I=60&explore.log=1", "Start from one case"),
        ("alpha=1&days=0.5", "still small but not over"),
        (query_of("three ages", "init.S=900&init.I=1&explore.show=I.old"), "not a whole number"),
    ],
    ids=range(6),
)
def test_odd_cases_are_said_in_words(query, words):
    view = slots_of(f"{query}&{ON}&explore.runs=20")["view"]
    assert words in text_of(view)
    assert figures(view)


@pytest.mark.parametrize("pair", PAIRS, ids="+".join)
def test_each_pair_of_features_is_drawn_or_says_why_not(pair):
    scenario = read_scenario(f"{query_with(*pair)}&init.S=1e8&init.I=1e6&init.R=1e6")
    scenario = scenario.with_numbers({"days": 25})
    reasons = {"memory": "fractional order", "orders": "fractional order", "lag": "with a lag"}
    if pair[0] in reasons:
        with pytest.raises(SolveError, match=reasons[pair[0]]):
            draw_outbreaks(scenario, Draw(1))
    else:
        curves = Study(scenario).simulation.values[-1, : len(scenario.start)]
        assert draw_outbreaks(scenario, Draw(1)).final[:, 0] == pytest.approx(curves, rel=0.01)


def test_the_lesson_and_the_library_model_tell_the_truth():
    lesson = all_lessons(None)["chance"]
    for scenario, r0 in ((lesson.scenario, 3), (lesson.solution, 0.3 / 0.21)):
        assert lesson.mark(Study(scenario)).values[0] == pytest.approx(100 / r0, abs=5)
    ship = Scenario.default(TEMPLATES["ship"])
    assert Study(ship).threshold.r0 == pytest.approx(2)
    assert dying_out(simulate(ship), draw_outbreaks(ship, Draw(2000))).chance == pytest.approx(
        0.5, abs=0.04
    )
