"""Each cell of the table in docs/models.md: a combination works, or one sentence says why not."""

from itertools import combinations

import pytest

from analysis.planning.question import Control, Question
from analysis.planning.search import improve, usual_starts
from analysis.planning.transcription import Transcription
from analysis.simulation import simulate
from benchmarks.by_age import seir_by_age
from models.declaration.catalogue import BUILT_IN
from models.declaration.draft import own_copy
from models.declaration.packing import pack
from models.errors import InputError
from models.scenario.link import read_scenario
from service.results import analysis_of
from tests.pages import figures, notices_in, slots_of, text_of
from tests.populations import query_of

WANING = '{from = "R", to = "S", rate = "0.02 * R"}, {from = "I", to = "S", rate = "0.01 * I"}'
# What each feature adds to the link, and changes in the model file.
FEATURES = {
    "memory": ("alpha=0.9&operator=abc", []),
    "orders": ("order.R=0.8", []),
    "lag": ("", [("0.02 * R", "0.02 * R * (1 + I(t - 2) / 1e6)")]),
    "time": ("change=beta,20,40,0.5", [("0.01 * I", "0.01 * (1 + sin(t / 9)) * I")]),
    "stages": ("", [('"gamma * I"', '"gamma * I", stages = 3')]),
    "tail": ("", [('"gamma * I"', '"gamma * I", tail = 0.8')]),
    "groups": ("", []),
}
UNSPLIT = [
    ("[groups]", "#"), ("\nnames", "#"), ("\nshares", "#"), ("\ncontacts", "#"),
    ("contact(", "12 * ("), ("[0.25, 0.2, 0.125]", "0.2"),
]  # fmt: skip
NEW = ("stages", "tail", "groups")
PAIRS = [
    pair for pair in combinations(FEATURES, 2) if pair[1] in NEW and pair != ("stages", "tail")
]


def query_with(*features):
    edits = [("flows = [", f"flows = [{WANING}, "), *([] if "groups" in features else UNSPLIT)]
    edits += [edit for feature in features for edit in FEATURES[feature][1]]
    return query_of("three ages", "&".join(FEATURES[one][0] for one in features), *edits)


@pytest.mark.parametrize("pair", PAIRS, ids="+".join)
def test_curves_r0_and_the_long_run(pair):
    answer = analysis_of(read_scenario(query_with(*pair)))
    assert 1.5 < answer["r0"] < 5
    notes = " ".join(answer["notes"])
    if "time" in pair:
        assert "change with time" in notes
    elif "tail" in pair and {"orders", "lag"} & set(pair):
        assert "judged for at most 40 states" in notes
    elif "orders" in pair:
        assert "different orders" in notes
    else:
        assert [one["stable"] for one in answer["equilibria"]] == [False, True]
        assert answer["warnings"] == []
    slots = slots_of(query_with(*pair))
    assert figures(slots["view"])
    assert slots["failure"] is None


@pytest.mark.parametrize("pair", PAIRS, ids="+".join)
def test_a_plans_cost_and_gradient(pair):
    scenario = read_scenario(query_with(*pair)).with_numbers({"days": 45})
    question = Question(scenario, (Control("beta", 0.02, 0.04),), 2, "infections")
    question.check()
    middle = usual_starts(question)[0]

    def infections(positions):
        return simulate(question.planned(question.schedules(positions))).series("infections")[-1]

    mesh = Transcription(question, simulate(question.planned(question.schedules(middle))))
    assert mesh.solve(middle)[0] == pytest.approx(infections(middle), rel=5e-3)
    slope = (infections(middle + 0.01) - infections(middle - 0.01)) / 0.02
    assert mesh.gradient(1.0, 0.0).sum() == pytest.approx(slope, rel=1e-2)


def test_a_plan_keeps_one_group_below_a_limit():
    scenario = read_scenario(query_with("groups"))
    controls = (Control("contacts.old", 0.0, 1.0),)
    question = Question(scenario, controls, 5, "effort", limits=(("I.old", 15000.0),))
    plan = improve(question, usual_starts(question)[0])
    assert simulate(scenario).series("I.old").max() > 20000
    highest = simulate(question.planned(plan.schedules)).series("I.old").max()
    assert highest == pytest.approx(15000, rel=2e-3)


VIEWS = [
    "compare&pin=A~alpha=1",
    *(f"dynamics&dynamics.section={one}" for one in ("phase", "eigenvalues", "bifurcation")),
    *(f"dynamics&dynamics.section={one}" for one in ("sweep", "map")),
    *(f"sensitivity&sensitivity.section={one}" for one in ("elasticities", "prcc", "bands")),
]  # fmt: skip


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("feature", NEW)
def test_every_view_draws(feature, view):
    small = "dynamics.cells=5&sensitivity.samples=64"
    drawn = slots_of(f"{query_with(feature)}&view={view}&{small}")["view"]
    assert figures(drawn), text_of(drawn)
    assert [one for one in notices_in(drawn) if not one.startswith("Still rising")] == []


@pytest.mark.parametrize("feature", NEW)
def test_the_papers_methods_say_why_not(feature):
    slots = slots_of(f"{query_with(feature)}&view=learn&learn.section=methods")
    assert "groups, stages or tails" in text_of(slots.get("view")) + text_of(slots["failure"])


def test_no_theorem_applies_to_a_papers_model_with_stages():
    source = own_copy(BUILT_IN["seir"]).source
    staged = source.replace('rate = "sigma * E"', 'rate = "sigma * E"\nstages = 2')
    for text, applies in ((source, True), (staged, False)):
        view = slots_of(f"def={pack(text)}&view=learn&learn.section=theorems")["view"]
        assert ("No theorem applies" not in text_of(view)) == applies


def test_a_plan_with_a_tail_keeps_its_limit_under_the_default_solver():
    scenario = read_scenario(query_with("tail")).with_numbers({"days": 80})
    question = Question(scenario, (Control("beta", 0.01, 0.04),), 3, "effort", limits=(("I", 5e4),))
    plan = improve(question, usual_starts(question)[0])
    assert simulate(question.planned(plan.schedules)).peak[1] == pytest.approx(5e4, rel=1e-3)


def test_a_plan_for_too_many_states_says_so():
    scenario = read_scenario(f"def={pack(seir_by_age(16))}")
    with pytest.raises(InputError, match="at most 50 states"):
        Question(scenario, (Control("beta", 0.02, 0.04),), 2, "infections").check()
