"""Setting a flow's stay in the Model view, and how it is shown."""

import numpy as np
import pytest
from scipy.special import erfcx
from scipy.stats import gamma

from analysis.simulation import simulate
from analysis.stay_lengths import StayLength, stay_lengths
from benchmarks.by_age import seir_by_age
from models.declaration.packing import pack
from models.errors import InputError
from tests.components.test_editor import edited
from tests.components.test_group_editor import BY_AGE, SIR, view_of
from tests.pages import elements, figures, slots_of, text_of

STAGES, SLIDER = ("stay.1.kind", "stages"), ("stay.1.slider", "1")


def test_the_picture_has_the_known_distributions():
    times = np.linspace(0, 40, 81)
    erlang = gamma(4, scale=1 / 0.8)
    assert StayLength("stages", 4, 0.2).waiting(times) == pytest.approx(erlang.sf(times))
    assert StayLength("stages", 4, 0.2).median == pytest.approx(erlang.median(), rel=1e-4)
    mixed = 0.75 * gamma.sf(0.45 * times, 2) + 0.25 * gamma.sf(0.45 * times, 3)
    assert StayLength("stages", 2.25, 0.2).waiting(times) == pytest.approx(mixed)
    half = erfcx(np.sqrt(0.2 * times))  # the Mittag-Leffler function of order 1/2
    assert StayLength("tail", 0.5, 0.2).waiting(times) == pytest.approx(half, abs=1e-6)


def test_a_built_in_model_gets_a_stay_and_keeps_its_sliders():
    query = "model=seir&sigma=0.25&beta=0.2"
    scenario = edited(query, ("stay.2.kind", "stages"), ("stay.2.shape", "5"))
    assert (stay_lengths(scenario, 2), scenario.get("p.beta")) == ([("stages", 5, 0.25)], 0.2)
    view = view_of(query, "stays", ("stay.2.kind", "stages"), ("stay.2.shape", "5"))
    assert [one.name for one in figures(view)["stay-2"].data] == ["5 stages", "Plain (exponential)"]
    for words in (f"after {gamma.median(5, scale=0.8):.3g} days", "other ways out of E", "α = 1"):
        assert words in text_of(view)


def test_a_stay_becomes_a_slider_and_a_number_again():
    slots = slots_of(SIR, *({f"model.{key}": text} for key, text in (STAGES, SLIDER)))
    (slider,) = (one for one in elements(slots["controls"], "Slider") if one["name"] == "p.k_I")
    assert (slider["value"], slider["low"], slider["high"], slider["whole"]) == ("3", 1, 10, True)
    assert "with k" in text_of(slots["model"]) and "when they arrived" in text_of(slots["model"])
    query = f"def={pack(edited(SIR, STAGES, SLIDER).model.source)}&p.k_I=7"
    fixed = edited(query, ("stay.1.slider", "0")).model
    assert (fixed.flows[1].stay, fixed.keys) == (("stages", 7), ("beta", "gamma"))
    assert edited(query, ("stay.1.kind", "plain")).model.waits == []
    renamed = edited(query, ("compartment.1.name", "Y"))
    assert stay_lengths(renamed, 1) == [("stages", 7, 0.1)]
    with pytest.raises(InputError, match="cannot be changed"):
        edited(query, ("parameter.remove", "k_I"))


@pytest.mark.parametrize("query", ["operator=cf", "operator=abc&alpha=0.5"])
def test_a_slider_gives_the_curve_of_its_number_where_the_start_jumps(query):
    steps = [BY_AGE, ("stay.2.kind", "stages")]
    fixed, free = (
        simulate(edited(query, *steps, *more)) for more in ([], [("stay.2.slider", "1")])
    )
    assert free.series("I") == pytest.approx(fixed.series("I"), rel=1e-5)


def test_a_slider_offers_as_many_stages_as_there_is_room_for():
    steps = ("stay.2.kind", "stages"), ("stay.2.slider", "1")
    assert edited(f"def={pack(seir_by_age(16))}", *steps).model.parameter("k_I").maximum == 9
    longer = edited(SIR, STAGES, SLIDER, ("parameter.k_I.high", "12"))
    assert longer.model.parameter("k_I").maximum == 12


def test_each_group_has_a_curve_if_their_stays_differ():
    steps = BY_AGE, STAGES, SLIDER, ("groups.value.differ", "k_I"), ("groups.value.k_I.2", "6")
    assert [one.shape for one in stay_lengths(edited(SIR, *steps), 1)] == [3, 3, 6]
    assert len(figures(view_of(SIR, "stays", *steps))["stay-1"].data) == 4


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ([("stay.1.kind", "stages")], "its rate must be c"),
        ([("stay.2.kind", "stages"), ("stay.4.kind", "tail")], "Two flows out of I"),
        ([("stay.2.kind", "stages"), ("stay.2.shape", "51")], "stages must be a number from 1 to"),
        ([("stay.2.kind", "tail"), ("stay.2.shape", "0")], "tail must be a number from 0.1 to 1"),
        ([("stay.2.shape", "2")], "no longer there"),
    ],
)
def test_a_bad_stay_names_its_cause(edits, cause):
    with pytest.raises(InputError, match=cause):
        edited("model=sir", *edits)


def test_a_stay_is_never_shown_as_a_plain_flow():
    tail = ("stay.1.kind", "tail")
    paper = text_of(view_of(SIR, "paper", tail))
    assert r"R &= \operatorname{tail}_{0.8}\left(\gamma I\right)" in paper and "E_a(" in paper
    assert "has lengths of stay, which typed" in text_of(view_of(SIR, "equations", tail))
    assert "With a long tail (0.8)" in text_of(view_of(SIR, "form", tail))
