"""Random outbreaks against exact laws. Seeds are fixed, so a test that passes always passes."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from analysis.chance.dying_out import dying_out
from analysis.chance.obstacles import caveats
from analysis.chance.outbreaks import Draw, draw_outbreaks
from analysis.progress import Progress
from analysis.simulation import simulate
from models.declaration.catalogue import BUILT_IN, TEMPLATES
from models.declaration.packing import pack
from models.errors import SolveError
from models.scenario.link import read_scenario
from models.scenario.scenario import Scenario
from solvers.chance import runs
from tests.populations import CASES, scenario_of
from tests.textbook import own

UNLIKELY = 1e-3  # a p-value
FAR = stats.norm.isf(UNLIKELY / 2)  # as unlikely, in standard errors


def flowing(flows, more="", days=10, **starts):
    """A model of X and Y with these flows, and the parameter c = 0.1."""
    compartments = "\n".join(
        f"{name} = {{initial = {start}}}" for name, start in ({"X": 0, "Y": 0} | starts).items()
    )
    source = f"watch = 'X'\nflows = [{flows}]\n[compartments]\n{compartments}\n"
    source += "[parameters]\nc = {value = 0.1}"
    return read_scenario(f"def={pack(source)}&days={days}&{more}")


def assert_moments(drawn, mean, variance):
    assert abs(drawn.mean() - mean) < FAR * math.sqrt(variance / drawn.size)
    error = math.sqrt((2 + stats.kurtosis(drawn)) / drawn.size)
    assert abs(drawn.var(ddof=1) / variance - 1) < FAR * error


@pytest.mark.parametrize("name", ["chance", "chance, 4 stages", "chance, long tail"])
def test_final_sizes_follow_the_exact_distribution(name):
    found = draw_outbreaks(scenario_of(name), Draw(40_000))
    exact = np.array(CASES[name]["final_size"])
    seen = np.bincount(found.infections.astype(int), minlength=41)
    assert found.is_exact and (found.final[0] + found.infections == 40).all()
    assert stats.chisquare(seen, 40_000 * exact / exact.sum()).pvalue > UNLIKELY


def test_the_chance_of_dying_out_early_and_its_interval():
    scenario = scenario_of("chance")
    early = dying_out(simulate(scenario), draw_outbreaks(scenario, Draw(5000)))
    exact = sum(CASES["chance"]["final_size"][:5])
    wilson = stats.binomtest(early.died.sum(), 5000).proportion_ci(method="wilson")
    assert (early.limit, early.undecided) == (5, 0)
    assert stats.binomtest(early.died.sum(), 5000, exact).pvalue > UNLIKELY
    assert early.interval == pytest.approx(tuple(wilson))


def test_one_case_among_millions_dies_out_as_a_branching_process_does():
    scenario = scenario_of("chance", "init.S=1e7&p.beta=3e-8")
    found = draw_outbreaks(scenario, Draw(1000))
    died = dying_out(simulate(scenario), found).died
    assert stats.binomtest(died.sum(), 1000, 1 / 3).pvalue > UNLIKELY
    assert not found.is_exact and (found.final.sum(axis=0) == 1e7 + 1).all()
    assert (found.final >= 0).all()


def test_the_peak_is_seen_between_the_recorded_times():
    """A birth-and-death process from 2 reaches k with the gambler's chance."""
    scenario = flowing(
        '{to = "X", rate = "c * X"}, {from = "X", rate = "2 * c * X"}', days=30000, X=2
    )
    peak = draw_outbreaks(scenario, Draw(5000)).peak
    for k in (3, 4, 6):
        assert stats.binomtest((peak >= k).sum(), 5000, 3 / (2**k - 1)).pvalue > UNLIKELY


@pytest.mark.parametrize("size", [10, 1e8])
@pytest.mark.parametrize(
    ("rate", "more", "integral"),
    [
        ("c * (1 + sin(t))", "", 0.1 * (11 - math.cos(10))),
        ("c * (1 + if(3.01 < t < 3.02, 500, 0))", "", 1.5),
        ("c + 100 * exp(-((t - 7.31) / 0.002)^2)", "", 1 + 0.2 * math.sqrt(math.pi)),
        ("c * mod(t, 3)", "", 1.4),
        ("c * sin(t)^2 / t^2", "", 0.1 * (special.sici(20)[0] - math.sin(10) ** 2 / 10)),
        ("c * t", "change=c,2,4,0&change=c,9,,=1", 0.1 * (2 + 32.5) + 9.5),
        ("c", "schedule=c,1,4,1,0,2&change=c,20,30,5", 3.7),
    ],
)
def test_arrivals_follow_time_and_interventions(rate, more, integral, size):
    scenario = flowing(f'{{to = "X", rate = "{size} * ({rate})"}}', more, X=100 * size)
    arrived = draw_outbreaks(scenario, Draw(1000 if size < 100 else 50)).final[0] - 100 * size
    assert_moments(arrived, size * integral, size * integral)


@pytest.mark.parametrize("size", [30, 10**7])
@pytest.mark.parametrize(
    ("stay", "survival"),
    [
        ("", lambda clock: math.exp(-clock)),
        (", stages = 4", lambda clock: special.gammaincc(4, 4 * clock)),
        (", stages = 2.25", lambda clock: special.gammaincc([2, 3], 2.25 * clock) @ [0.75, 0.25]),
        (", tail = 0.5", lambda clock: special.erfcx(math.sqrt(clock))),
    ],
)
def test_a_stay_competes_with_other_ways_out_and_follows_its_clock(stay, survival, size):
    flows = f'{{from = "X", to = "Y", rate = "c * X"{stay}}}, {{from = "X", rate = "0.08 * X"}}'
    scenario = flowing(flows, "change=c,5,,2", X=size, Y=size)
    found = draw_outbreaks(scenario, Draw(3000 if size < 100 else 60))
    left = survival(1.5) * math.exp(-0.8)
    assert_moments(found.final[0], size * left, size * left * (1 - left))
    assert found.is_exact == (size < 100)


@pytest.mark.parametrize("stay", ["", ", stages = 3", ", tail = 0.7"])
def test_leaping_agrees_with_the_exact_method(stay):
    scenario = scenario_of(
        "chance", "init.S=20000&init.I=5&p.beta=1.5e-5&change=beta,20,40,0.7",
        ('"gamma * I"}', f'"gamma * I"{stay}}}, {{from = "I", rate = "0.03 * I"}}'),
    ).with_numbers({"days": 90})  # fmt: skip
    leapt, exact = (draw_outbreaks(scenario, Draw(120, k, k == 1)) for k in (1, 2))
    assert (leapt.is_exact, exact.is_exact) == (False, True)
    for one, other in zip(*([*r.final, r.peak, r.peak_time] for r in (leapt, exact)), strict=True):
        assert stats.ks_2samp(one, other, method="asymp").pvalue > UNLIKELY


def test_leaps_do_not_miss_the_top_of_the_noise():
    scenario = flowing('{to = "X", rate = "3000"}, {from = "X", rate = "X"}', days=3, X=3000)
    leapt, exact = (draw_outbreaks(scenario, Draw(480, k, k == 1)) for k in (1, 2))
    assert not leapt.is_exact
    assert stats.ks_2samp(leapt.peak, exact.peak, method="asymp").pvalue > UNLIKELY


def test_one_stay_hands_on_to_the_next():
    """Two stages and then three, all at one speed, are five."""
    flows = '{from = "X", to = "Y", rate = "3 * c * X", stages = 2}, '
    flows += '{from = "Y", to = "Z", rate = "2 * c * Y", stages = 3}'
    found = draw_outbreaks(flowing(flows, X=1e5, Z=1e5), Draw(100))
    done = special.gammainc(5, 6)
    assert_moments(found.final[2] - 1e5, 1e5 * done, 1e5 * done * (1 - done))


def test_the_final_size_of_a_hundred_million_has_the_normal_limit():
    """The mean and variance are those of the threshold theorem, with 1% infected at first."""
    size, first, r0 = 1e8, 0.01, 2.0
    scenario = scenario_of("chance", f"init.S={size}&init.I={first * size}&p.beta={0.2 / size}")
    z = optimize.brentq(lambda z: 1 - z - math.exp(-r0 * (z + first)), 0.1, 1, xtol=1e-14)
    variance = (z * (1 - z) + (r0 * (1 - z)) ** 2 * (z + first)) / (1 - r0 * (1 - z)) ** 2
    assert_moments(draw_outbreaks(scenario, Draw(200)).infections, size * z, size * variance)


@pytest.mark.parametrize("name", ["4 stages", "long tail", "three ages"])
def test_a_large_population_follows_the_reference_curves(name):
    if name == "three ages":
        scale, scenario = 1e5, scenario_of(name, "init.S=999990e5&init.I=10e5")
    else:
        more = "init.S=990e5&init.I=10e5&p.beta=3e-9"
        scale, scenario = 1e5, scenario_of(name, more, ("mu * 1000", "mu * 1e8"))
    case = CASES[name]
    found = draw_outbreaks(scenario, Draw(7), list(case["states"]))
    places = np.rint(np.array(case["t"]) / found.times[1]).astype(int)
    for key, values in case["states"].items():
        median = found.quantiles[key][2, places] / scale
        assert median == pytest.approx(values, abs=2e-3 * max(values))


def test_nobody_leaves_an_empty_compartment_even_in_a_leap():
    found = draw_outbreaks(flowing('{from = "X", to = "Y", rate = "1e6"}', X=3e6), Draw(20), ["X"])
    assert found.final.T.tolist() == [[0, 3e6]] * 20
    assert found.examples["X"].min() == 0


def test_a_start_that_is_not_whole_keeps_its_total_and_its_average():
    scenario = scenario_of("three ages", "init.S=1000&init.I=1&p.beta=0&p.gamma=0")
    found = draw_outbreaks(scenario, Draw(2000))
    assert (found.final[3:6].sum(axis=0) == 1).all()
    assert stats.chisquare(found.final[3:6].sum(axis=1), [400, 1200, 400]).pvalue > UNLIKELY
    assert "The start of I is not a whole number" in caveats(scenario)[0]


def test_a_seed_gives_the_same_outbreaks_on_any_number_of_threads():
    scenario = scenario_of(
        "4 stages",
        "init.S=20&init.I=2&p.beta=0.01&p.mu=0",
        ("beta * S", "(1 + sin(t)) * beta * S"),
    )
    one, three, other = (
        draw_outbreaks(scenario, Draw(1100, seed), ["I"], Progress(threads=threads))
        for seed, threads in ((1, 1), (1, 3), (2, 1))
    )
    assert (one.peak_time == three.peak_time).all() and (one.peak != other.peak).any()
    assert (one.quantiles["I"] == three.quantiles["I"]).all()
    assert (draw_outbreaks(scenario, Draw(30)).final == one.final[:, :30]).all()


@pytest.mark.parametrize("key", [*BUILT_IN, *TEMPLATES])
def test_every_model_is_drawn_or_says_why_not(key):
    scenario = Scenario.default((BUILT_IN | TEMPLATES)[key]).without_memory()
    scenario = scenario.with_numbers({"days": scenario.days / 5})
    reason = {"lag": "with a lag", "cholera": "cells per ml", "virus": "doses per ml"}.get(key)
    if reason:
        with pytest.raises(SolveError, match=reason):
            draw_outbreaks(scenario, Draw(2))
    else:
        final = draw_outbreaks(scenario, Draw(2)).final
        assert (final >= 0).all() and not (final % 1).any()


SPLIT = '{from = "S", to = "I", rate = "beta * S * I", infection = true}'
APART = '{from = "S", rate = "beta * S * I"}, {to = "I", rate = "beta * S * I", infection = true}'


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (read_scenario(""), "set α = 1, or give a stay a long tail"),
        (read_scenario("alpha=1&order.R=0.9"), "under a fractional order"),
        (read_scenario("alpha=1&init.S=0.99&init.I=0.01"), "shares of 1"),
        (scenario_of("chance", "", (SPLIT, APART)), "write one flow from S to I"),
        (flowing('{to = "X", rate = "X * (1 - X / 20.5)"}', X=20, days=999), "flow 1 is below 0"),
        (flowing('{to = "X", rate = "9 * sin(t)"}', X=5), r"on day 3\..*flow 1 is below 0"),
        (flowing('{to = "X", rate = "sqrt(4 - t)"}', X=5), "infinite or undefined"),
        (flowing('{to = "X", rate = "1 / Y"}', X=5), "infinite or undefined"),
        (flowing('{to = "X", rate = "X^2"}', X=5), "X passes 9e15"),
    ],
)
def test_what_cannot_be_drawn_says_why(scenario, reason):
    with pytest.raises(SolveError, match=reason):
        draw_outbreaks(scenario, Draw(50), (), Progress())


def test_a_run_without_end_uses_up_its_budget(monkeypatch):
    monkeypatch.setattr(runs, "MOST_STEPS", 10_000)
    flows = '{from = "X", to = "Y", rate = "1e9 * X"}, {from = "Y", to = "X", rate = "1e9 * Y"}'
    with pytest.raises(SolveError, match="budget"):
        draw_outbreaks(flowing(flows, X=5), Draw(5))


def test_a_wave_within_a_small_group_is_no_early_end():
    flows = ["S => I: 0.5 * S * I / 500", "I -> R: 0.2 * I"]
    core = own({"S": 499.0, "I*": 1.0, "R": 0.0, "rest": 9500.0}, {}, flows)
    early = dying_out(simulate(core), draw_outbreaks(core, Draw(2000)))
    assert early.chance == pytest.approx(1 / 2.5, abs=0.03)


def test_below_the_threshold_every_outbreak_dies_out():
    flows = ["S => I: 0.16 * S * I / N", "I -> R: 0.2 * I"]
    fading = own({"S": 100.0, "I*": 5.0, "R": 0.0}, {}, flows, days=1000)
    assert dying_out(simulate(fading), draw_outbreaks(fading, Draw(200))).chance == 1
