import math
import os
import random
import re
from dataclasses import replace

import numpy as np
import pytest
from pymittagleffler import mittag_leffler
from scipy.stats import gamma

from analysis.batches.metrics import measure
from analysis.equilibria.equilibrium import Fate
from analysis.equilibria.reproduction import reproduction_numbers
from analysis.progress import Progress
from analysis.simulation import simulate
from analysis.study import Study
from models.declaration.catalogue import BUILT_IN
from models.declaration.draft import Draft, own_copy
from models.declaration.packing import pack
from models.errors import InputError
from models.scenario.link import read_scenario
from models.scenario.scenario import Change, Scenario
from service.results import analysis_of, time_courses
from solvers.operators import OPERATORS
from solvers.radau.solution import solve
from tests.populations import CASES, scenario_of
from tests.textbook import own, source_of

SHAPES = [("stages", k) for k in (1, 2, 3.5, 9, 30)] + [("tail", a) for a in (0.2, 0.6, 0.97, 1)]
SLIDER = ("stages = 4", 'stages = "k"'), ("[parameters]", "[parameters]\nk = {value = 4}")


def with_stay(flow, stay, starts, values, flows, query="", **top):
    source = source_of(starts, values, flows, **top)
    assert f'rate = "{flow}"' in source
    source = source.replace(f'rate = "{flow}"', f'rate = "{flow}"\n{stay}')
    return read_scenario(f"def={pack(source)}&{query}")


def cohort(stay, pace=1.0, query=""):
    return with_stay("c * X", stay, {"X": 1.0, "Y": 0.0}, {"c": pace}, ["X -> Y: c * X"], query)


@pytest.mark.parametrize(
    ("name", "edits"), [("4 stages", ()), ("4 stages", SLIDER), ("long tail", ())]
)
def test_the_references(name, edits):
    case, scenario = CASES[name], scenario_of(name, "", *edits)
    states = time_courses(scenario, case["t"])["states"]
    assert list(states) == ["S", "I", "R"]
    for key, expected in case["states"].items():
        assert states[key] == pytest.approx(expected, abs=1e-6 * max(expected))
    assert analysis_of(scenario)["r0"] == pytest.approx(case["r0"], rel=1e-12)


@pytest.mark.parametrize("a", [0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.99999, 1])
def test_those_still_waiting_follow_mittag_leffler(a):
    times = np.geomspace(1e-4, 1e5, 40)
    found = simulate(cohort(f"tail = {a}", 4.0, "days=25000")).solution.at(times / 4)
    assert found[:, 0] == pytest.approx(mittag_leffler(-(times**a), a, 1).real, abs=5e-7)
    assert found[:, :2].sum(axis=1) == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize(("pace", "word"), [(1e-7, "very short"), (1e5, "very long"), (0.1, "")])
def test_a_tail_beyond_its_range_gives_the_size_of_its_error(pace, word):
    run = simulate(cohort("tail = 0.3", pace, "days=100"))
    exact = mittag_leffler(-((pace * run.times) ** 0.3), 0.3, 1).real
    stated = [float(re.search(r"off by (\S+)", one)[1]) for one in run.warnings if word in one]
    assert len(stated) == bool(word)
    assert np.abs(run.series("X") - exact).max() <= max([1e-6, *stated])


@pytest.mark.parametrize("k", [1, 2, 7, 50])
def test_those_still_waiting_follow_erlang(k):
    run = simulate(cohort(f"stages = {k}", 0.2, "days=40"))
    assert run.failure == ""
    assert run.series("X") == pytest.approx(gamma.sf(run.times, k, scale=5 / k), abs=5e-7)


def test_stages_that_are_not_whole_mix_their_neighbours_and_keep_the_mean():
    run = simulate(cohort("stages = 2.25", 0.2, "days=100"))
    two, three = (gamma.sf(run.times, k, scale=5 / 2.25) for k in (2, 3))
    assert run.series("X") == pytest.approx(0.75 * two + 0.25 * three, abs=5e-7)
    assert np.trapezoid(run.series("X"), run.times) == pytest.approx(5, rel=1e-5)


def test_a_change_of_pace_runs_the_clock_faster():
    run = simulate(cohort("tail = 0.6", query="days=20&change=c,5,,3"))
    clock = run.times + 2 * (run.times - 5).clip(0)
    assert run.series("X") == pytest.approx(mittag_leffler(-(clock**0.6), 0.6, 1).real, abs=5e-7)


VALUES = {"b": 0.0006, "g": 0.25, "w": 0.02, "phi": 0.1}
INFECTION = ["S => I: b * S * I", "I -> R: g * I", "I -> R: phi * min(I, 30)"]


@pytest.mark.parametrize("query", ["", "alpha=0.8", "alpha=0.9&operator=abc", "order.I=0.9"])
def test_stages_equal_the_chain_written_out(query):
    starts = {"S": 990.0, "I*": 10.0}
    folded = with_stay("w * R", "stages = 3", starts | {"R": 5.0}, VALUES,
                       [*INFECTION, "R -> S: w * R"], query)  # fmt: skip
    chain = ["R -> R2: 3 * w * R", "R2 -> R3: 3 * w * R2", "R3 -> S: 3 * w * R3"]
    source = source_of(starts | {"R": 5.0, "R2": 0.0, "R3": 0.0}, VALUES, INFECTION + chain)
    one, other = Study(folded), Study(read_scenario(f"def={pack(source)}&{query}"))
    assert one.simulation.series("R") == pytest.approx(
        other.simulation.values[:, 2:5].sum(axis=1), abs=1e-3
    )
    assert one.simulation.peak == pytest.approx(other.simulation.peak, rel=1e-5)
    assert one.threshold.r0 == pytest.approx(other.threshold.r0)
    for ours, theirs in zip(one.equilibria.points, other.equilibria.points, strict=True):
        assert ours.state == pytest.approx([*theirs.state[:2], theirs.state[2:].sum()])
        assert ours.stable == theirs.stable
        if ours.endemic:
            assert ours.eigenvalues == pytest.approx(theirs.eigenvalues, abs=1e-9)


def test_stages_of_immunity_unsettle_an_equilibrium_without_moving_it():
    flows, values = [*INFECTION[:2], "R -> S: w * R"], {"b": 0.001, "g": 0.5, "w": 0.01}
    starts = {"S": 990.0, "I*": 10.0, "R": 0.0}
    plain = Study(own(starts, values, flows)).equilibria
    staged = Study(with_stay("w * R", "stages = 20", starts, values, flows)).equilibria
    assert staged.points[-1].state == pytest.approx(plain.points[-1].state)
    assert (plain.fate, staged.fate) == (Fate.ENDEMIC, Fate.RESTLESS)


@pytest.mark.parametrize("name", ["4 stages", "long tail"])
def test_the_endemic_state_follows_from_the_mean_stay(name):
    scenario, r0 = scenario_of(name), CASES[name]["r0"]
    outlook = Study(scenario).outlook
    (point,) = outlook.equilibria.endemic
    assert point.state[:2] == pytest.approx([1000 / r0, 0.005 * (r0 - 1) / 0.0003])
    assert (point.stable, outlook.warnings) == (True, [])
    assert reproduction_numbers(scenario, np.zeros(1), point.state[None]) == pytest.approx(1)


def test_a_tail_without_deaths_has_no_r0_and_no_rest():
    study = Study(scenario_of("long tail", "p.mu=0"))
    assert study.threshold.r0 is None
    assert "long tail" in study.threshold.note
    assert (study.outlook.equilibria.fate, study.equilibria.points) == (Fate.CREEPS, ())


def test_a_batch_varies_the_shape():
    scenario, stages = scenario_of("4 stages", "", *SLIDER), np.array([1.0, 2.5, 10.0])
    peaks = measure(scenario, {"p.k": stages}, "peak", Progress())
    singly = [simulate(scenario.with_numbers({"p.k": k})).peak[1] for k in stages]
    assert peaks == pytest.approx(singly, rel=1e-5)
    lasting = [(1 + 0.005 / (0.1 * k)) ** -k for k in (1, 10)]
    r0 = measure(scenario, {"p.k": stages[::2]}, "r0", Progress())
    assert r0 == pytest.approx([0.3 * (1 - chance) / 0.005 for chance in lasting])
    assert math.isclose(scenario.model.parameter("k").maximum, 10)


@pytest.mark.parametrize(
    ("old", "new", "query", "cause"),
    [
        ("stages = 4", "stages = 0", "", "from 1 to 50"),
        ("stages = 4", "tail = 1.5", "", "from 0.1 to 1"),
        ("stages = 4", 'tail = "a"', "", "name of a parameter"),
        ("stages = 4", "stages = 4, tail = 0.5", "", "not both"),
        ("gamma * I", "gamma * I * S", "", r"must be c \* I"),
        ("gamma * I", "min(I, 5)", "", r"must be c \* I"),
        ('"mu * I"', '"mu * I", tail = 0.5', "", "Two flows out of I"),
        ('"mu * 1000"', '"mu * 1000", tail = 0.5', "", "needs a from"),
        ("stages = 4", 'stages = "gamma"', "", "holds a flow's stages"),
        ("stages = 4", 'tail = "gamma"', "change=gamma,1,2,2", "fixed in time"),
        ("stages = 4", 'tail = "gamma"', "p.gamma=0.01", "0.1"),
        ("stages = 4", "stages = 4", "method=pece", "default solver"),
    ],
)
def test_a_stay_that_cannot_be_names_the_cause(old, new, query, cause):
    with pytest.raises(InputError, match=cause):
        scenario_of("4 stages", query, (old, new))


@pytest.mark.parametrize("seed", range(int(os.environ.get("STAY_SEEDS", 13))))
def test_any_stay_in_a_built_in_model_is_solved_to_six_digits(seed):
    draw = random.Random(seed)
    model = own_copy(draw.choice(list(BUILT_IN.values())))
    draft, (kind, shape) = Draft.of(model), draw.choice(SHAPES)
    draft.declare("parameters", "shape", {"value": shape})
    linear = [
        k
        for k, flow in enumerate(model.flows)
        if str(draft.document["flows"][k]["rate"]).endswith(f" * {flow.source}")
    ]
    draft.document["flows"][draw.choice(linear)][kind] = draw.choice([shape, "shape"])
    numbers = {
        f"p.{one.key}": one.value * draw.uniform(0.5, 1.5)
        for one in model.parameters
        if one.maximum > 1
    }
    numbers["alpha"] = draw.choice([1, 1, 0.95, 0.8, 0.5])
    operator, change = draw.choice(list(OPERATORS)), Change("beta", 20, 60, 0.4)
    plain, shaped = (
        replace(Scenario.default(one).with_numbers(numbers), operator=operator, changes=(change,))
        for one in (model, draft.model())
    )
    usual = Study(plain).simulation_if_any
    if usual is None or usual.failure:
        return
    run, size = simulate(shaped), len(model.names)
    assert run.failure == ""
    finer = solve(shaped.problem(), tolerance=1e-9).at(run.times)[:, :size]
    assert (np.abs(run.values[:, :size] - finer) <= 1e-6 * finer.max(axis=0) + 1e-12).all()
