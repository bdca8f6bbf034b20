"""The way from a published file to a fit: periods, own rows, free changes and `fit --auto`."""

import json
import re
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from analysis.fitting.change_keys import moved_earlier
from analysis.fitting.examples import EXAMPLES
from analysis.fitting.guided import Assumptions, choose_wave, guided_fit
from analysis.fitting.observations import NEW, TOTAL, Target, Window
from analysis.fitting.suggestions import read_population
from analysis.fitting.verdict import Contender, MemoryTest
from analysis.progress import Progress
from casedata import Series
from components.views.fit.data import example_query
from models.scenario.link import read_scenario
from service.commands import cli
from tests.pages import figures, slots_of, text_of

FIELD = Path(__file__).parents[1] / "reference" / "field"
PUBLIC = Path(__file__).parents[3] / "shared" / "data"
SIR = ["--model-file", str(FIELD / "sir.toml")]
CASES = Target(NEW, "infections")


def outbreak(days, rates=(0.44, 0.16), dates=(25,), gamma=0.2, people=1e6, infected=20):
    """S, I and R at these days, by SciPy, with β stepping through `rates` at `dates`."""
    state, columns = [people - infected, infected, 0], []
    for beta, (first, last) in zip(rates, pairwise((0, *dates, days[-1] + 1)), strict=True):

        def slopes(_, y, beta=beta):
            return [
                -beta * y[0] * y[1] / people,
                (beta * y[0] / people - gamma) * y[1],
                gamma * y[1],
            ]

        run = solve_ivp(slopes, (first, last), state, dense_output=True, rtol=1e-11, atol=1e-9)
        columns += [run.sol(day) for day in days if first <= day < last]
        state = run.y[:, -1]
    return np.array(columns).T


def new_cases(last=90, **more):
    return -np.diff(outbreak(np.arange(last + 1), **more)[0])


def daily(values):
    return Series("made", np.arange(1.0, len(values) + 1), np.array(values, dtype=float), ())


@pytest.fixture
def fitted(tmp_path, monkeypatch, capsys):
    """Runs `fit` on cases.csv, which gets these rows."""
    monkeypatch.chdir(tmp_path)

    def run(heading, rows, *words):
        write("cases.csv", heading, rows)
        status = cli.run(None, ["fit", "cases.csv", *words])
        out, err = capsys.readouterr()
        return json.loads(out) if status == 0 else err

    return run


def write(name, heading, rows):
    Path(name).write_text("\n".join([heading, *(",".join(map(str, row)) for row in rows)]))


def dated(values):
    return [(date(2020, 3, 1) + timedelta(day), value) for day, value in enumerate(values)]


@pytest.mark.parametrize(
    "case", json.loads((FIELD / "answers.json").read_text()), ids=lambda case: case["arguments"][1]
)
def test_field_files(case, monkeypatch, capsys):
    monkeypatch.chdir(FIELD)
    status, out = cli.run(None, case["arguments"]), capsys.readouterr().out
    if isinstance(case["right"], dict):
        assert json.loads(out)["parameters"] == pytest.approx(case["right"], rel=5e-4)
    else:
        assert ("refused" if status == 2 else out.split()[1:]) == case["right"]


@pytest.mark.parametrize("kind", [NEW, TOTAL])
def test_months_of_their_own_lengths(fitted, kind):
    firsts = [date(2020, month, 1) for month in range(1, 13)]
    days = np.array([(first - firsts[0]).days for first in firsts])
    fallen = 999_980 - outbreak(days, (0.15,), (), 0.1)[0]
    values = np.diff(fallen) if kind == NEW else fallen[1:]
    rows = zip((first.strftime("%b-%y") for first in firsts), values, strict=False)
    words = "--observe", f"{kind}.infections=n", "--start", "2020-01-01", "--starts", "2"
    answer = fitted("month,n", rows, "init.S=999980&init.I=20&beta=0.2", *SIR, *words)
    assert list(answer["parameters"].values()) == pytest.approx([0.15, 0.1], rel=1e-5)


def test_the_factor_and_the_date_of_a_change_can_be_freed(fitted):
    rows = enumerate(new_cases(60, dates=(24.4,)), 1)
    scenario = "init.S=999980&init.I=20&gamma=0.2&change=beta,40,,0.8"
    words = (
        "--observe",
        "new.infections=n",
        "--start",
        "0",
        "--free",
        "beta,change.1,change.1.start",
    )
    answer = fitted("day,n", rows, scenario, *SIR, *words)
    assert list(answer["parameters"].values()) == pytest.approx([0.44, 0.16 / 0.44, 24.4], rel=1e-4)
    assert read_scenario(answer["query"]).changes[0].start == answer["parameters"]["change.1.start"]
    share = outbreak(np.array([60]), dates=(24.4,))[0, 0] / 1e6
    assert [answer["r0"], answer["rt_end"]] == pytest.approx([2.2, 0.8 * share], rel=1e-4)


def test_targets_from_several_files_fit_together(fitted):
    S, _, R = outbreak(np.arange(41), (0.5,), ())
    heading = ",".join(["country", *(str(day) for day, _ in dated(S))])
    write("recovered.csv", heading, [("B", *S), ("A", *R)])
    words = ["--observe", "total.infections=value", "R=@recovered.csv", "--where", "country=A"]
    rows = [("A", *(1e6 - S)), ("B", *R)]
    answer = fitted(heading, rows, "init.S=999980&init.I=20", *SIR, *words, "--increments")
    assert list(answer["parameters"].values()) == pytest.approx([0.5, 0.2], rel=1e-5)
    assert list(answer["rmse"]) == ["new.infections", "R"]


@pytest.mark.parametrize(
    ("heading", "made", "target"),
    [
        ("date,New_cases", lambda S, I: -np.diff(S), "new.infections"),
        ("date,confirmed", lambda S, I: 1e6 - S, "total.infections"),
        ("date,active", lambda S, I: I, "I"),
        ("date,deaths", lambda S, I: 0.01 * (1e6 - S - I), "total.deaths"),
    ],
)
def test_the_guided_fit_gives_back_an_outbreak(fitted, heading, made, target):
    S, I, _ = outbreak(np.arange(91))
    answer = fitted(heading, dated(made(S, I)), "--auto", "--population", "1e6")
    assert list(answer["observe"]) == [target]
    assert answer["r0"] == pytest.approx(2.2, rel=2e-3)
    assert answer["rt_end"] == pytest.approx(0.8 * S[-1] / 1e6, rel=5e-3)
    strongest = min(answer["changes"], key=lambda change: change["factor"])
    assert strongest["date"] == ("2020-03-25" if target == "new.infections" else "2020-03-26")
    assert strongest["factor"] == pytest.approx(0.16 / 0.44, rel=5e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_guided_fit_on_noisy_reports(seed):
    draw = np.random.default_rng(seed)
    r0, day = draw.uniform(1.8, 2.6), draw.uniform(22, 30)
    means = new_cases(rates=(r0 / 5, 0.15), dates=(day,), people=1e7) * np.resize(
        [1.1] * 5 + [0.75] * 2, 90
    )
    wave = choose_wave(CASES, daily(draw.negative_binomial(40, 40 / (40 + means))), Window())
    found = guided_fit(wave, Assumptions(1e7), Progress())
    assert found.r0_interval[0] < r0 < found.r0_interval[1]
    assert (found.fit.r0, found.fit.rt_end) == pytest.approx((r0, 0.75), rel=0.12)
    assert found.fit.curves[0].low.min() >= 0


def test_a_missed_report_is_left_out_with_a_warning():
    counts = new_cases()
    counts[22] = 0
    found = guided_fit(
        choose_wave(CASES, daily(counts), Window()), Assumptions(1e6), Progress()
    ).fit
    assert (found.r0, "missed report" in found.warnings[0]) == (pytest.approx(2.2, rel=1e-3), True)


def test_the_example_opens_on_a_fit_near_its_truth():
    view = slots_of(example_query("lockdown", EXAMPLES["lockdown"]))["view"]
    assert figures(view)["fitted-rt"].layout.xaxis.type == "date"
    low, high = re.search(r"Between (\S+) and (\S+), if", text_of(view)).groups()
    assert 1.9 < float(low) < 2.2 < float(high) < 2.5


def test_a_few_erratic_cases_give_no_wild_r0():
    wave = choose_wave(CASES, daily([1, 0, 16, 3, 3, 7, 4, 2, 3]), Window("1"))
    assert guided_fit(wave, Assumptions(63_000), Progress()).fit.r0 < 1.5


@pytest.mark.parametrize("text", ["60.36 million", "60,360,000", "60 360 000", "6.036e7"])
def test_a_population_as_people_write_it(text):
    assert read_population(text, "") == pytest.approx(60_360_000)


def test_the_stated_values_can_be_edited(fitted):
    rows = dated(0.1 * new_cases(60, rates=(0.3,), dates=(), gamma=0.1, people=1e5))
    words = "--population", "1e5", "--infectious-days", "10", "--share", "0.1", "--changes", "0"
    answer = fitted("date,cases", rows, "--auto", *words, "--start", "2020-02-29")
    assert (answer["r0"], answer["changes"]) == (pytest.approx(3, rel=1e-4), [])


def bump(middle, height, width=12):
    return height * np.exp(-(((np.arange(400) - middle) / width) ** 2) / 2)


@pytest.mark.parametrize(
    ("values", "start", "until"),
    [
        (bump(100, 500) + bump(300, 90_000), (60, 70), (130, 145)),
        (bump(20, 2, 3) + bump(200, 5000), (150, 165), (230, 245)),
        (bump(-10, 900) + bump(200, 400), (160, 170), (230, 245)),
        (bump(100, 500) + bump(160, 800) + 50, (0, 70), (120, 135)),
        (bump(200, 900, 40) + 9000 * (np.arange(400) == 130), (70, 90), (315, 330)),
    ],
    ids=["a small first wave", "a blip", "the tail of a wave", "a trough", "a backlog"],
)
def test_the_proposed_wave(values, start, until):
    window = choose_wave(CASES, daily(values), Window()).window
    assert start[0] <= float(window.start) <= start[1]
    assert until[0] <= float(window.until) <= until[1]


CLOSED = "alpha=1&Lambda=0&mu=0&eta=0&xi1=0&xi2=0&phi=0&gamma=0.2&beta=4e-7"
OBSERVE = "--observe new.infections=n --starts 2 --free"


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        ("--auto --population 5000", "more cases than people"),
        ("--auto --population 1e6 --start 2020-03-28", "counted before this wave"),
        ("--auto --population 1e6 --infectious-days 300", "above that of measles"),
        ("--auto --population 1e6 --infectious-days 40", "try a shorter one"),
        (f"{CLOSED}&init.I=0 --population 1e6 {OBSERVE} beta", "Nobody is infected on day 0"),
        (f"{CLOSED} --population 1e6 {OBSERVE} init.I,beta --bounds beta=0:1e-7", "below 1, yet"),
        (f"alpha=1 --population 1e6 {OBSERVE} beta", "refers to another population"),
    ],
)
def test_the_implausible_is_flagged(fitted, words, warning):
    answer = fitted("date,n", dated(new_cases().round()), *words.split())
    assert any(warning in text for text in answer["warnings"])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--auto", "--population"),
        ("", "--observe"),
        ("--auto --population 1e6 --free beta", "--free does not go with --auto"),
        ("--observe I=n --changes 2", "goes with --auto"),
        ("--auto --population 1e6 --observe new.R=n", "needs cases or deaths"),
        ("--auto --population 1e6 --until 2020-03-04", "at least 5"),
        ("--auto --population 1e6 --until 2020-03-20 --changes 3", "too short for 3 changes"),
        ("--observe I=n --free change.1", "no change number 1"),
        ("--observe I=n R=n", "same rows"),
        ("--observe I=n R=n@absent.csv", "absent.csv cannot be opened"),
    ],
)
def test_mistakes_are_named(fitted, words, cause):
    assert cause in fitted("date,n", dated(range(1, 40)), *words.split())


def test_changes_move_earlier_but_not_before_day_0():
    scenario = read_scenario("change=beta,30,,0.5&change=beta,3,20,0.9&change=beta,1,5,2")
    moved = [(change.start, change.end) for change in moved_earlier(scenario, 7).changes]
    assert moved == [(23, np.inf), (0, 13)]


@pytest.mark.parametrize(
    ("gain", "rival_gain", "held_out", "margin", "lowest", "verdict"),
    [
        (528.5, 20, 0.013, 796, 0.5, "unclear"),
        (50, 20, 0.013, 4, 0.5, "yes"),
        (50, 48, 0.013, 4, 0.5, "unclear"),
        (50, 20, 0.32, 4, 0.5, "unclear"),
        (50, 90, 0.013, 4, 0.5, "no"),
        (-2, 1, 0.32, 4, 0.97, "no"),
        (-2, 1, 0.32, 4, 0.6, "unclear"),
    ],
)
def test_the_verdict_is_no_only_where_the_data_say_so(
    gain, rival_gain, held_out, margin, lowest, verdict
):
    def one(gain, held_out=0.32):
        return Contender(
            "caputo", read_scenario(""), {}, (lowest, 1), -gain, 0.1, held_out, *[[]] * 4
        )

    test = MemoryTest(None, one(0), (one(gain, held_out),), one(rival_gain), 10, margin, margin > 4)
    assert test.verdict == verdict


def test_a_lockdown_in_a_running_total_is_not_taken_for_memory(fitted):
    means = new_cases(50, rates=(0.44, 0.2))
    rows = enumerate(np.random.default_rng(0).poisson(means).cumsum(), 1)
    words = "--observe total.infections=n --start 0 --free beta --loss poisson --starts 1 --memory"
    test = fitted("day,n", rows, "init.S=999980&init.I=20&gamma=0.2", *SIR, *words.split())[
        "memory"
    ]
    change = read_scenario(test["rival"]["query"]).changes[0]
    assert test["verdict"] == "no"
    assert (change.start, change.amount) == pytest.approx((25, 0.2 / 0.44), rel=0.03)


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public files are not here")
@pytest.mark.parametrize(
    "words",
    [
        "who_daily_bom.csv --where Country=Italy --population 60.36e6",
        "jhu_confirmed.csv --where Country/Region=Germany --population 83e6 --until 2020-06-30",
        "owid_long.csv --where location=Spain",
    ],
)
def test_first_waves_as_published(words, monkeypatch, capsys):
    monkeypatch.chdir(PUBLIC)
    assert cli.run(None, ["fit", "--auto", *words.split()]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert 1.5 < answer["r0"] < 5
    assert answer["rt_end"] < 1.15
    assert answer["pooled_error"] <= 0.13


@pytest.mark.parametrize(("rates", "share"), [((0.3, 0.3), 0.05), ((0.44, 0.16), 1)])
def test_a_wave_that_ends_by_immunity_is_not_passed_off_as_lockdowns(fitted, rates, share):
    counts = np.round(share * new_cases(240 if share < 1 else 90, rates=rates))
    warnings = " ".join(
        fitted("date,new_cases", dated(counts), "--auto", "--population=1e6")["warnings"]
    )
    assert ("If only 5% of infections were reported, R₀ = 1.5 fits" in warnings) == (share < 1)
    assert ("immunity" in warnings) == (share < 1)
