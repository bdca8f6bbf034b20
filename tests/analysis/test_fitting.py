import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit, least_squares

from analysis.fitting import losses
from analysis.fitting.examples import EXAMPLES, IN_BED, PLAIN_SIR, SYNTHETIC
from analysis.fitting.memory import compare_orders
from analysis.fitting.observations import Window, align, read_target
from analysis.fitting.problem import FitProblem
from analysis.fitting.report import fit
from analysis.fitting.search import search
from analysis.fitting.standard_errors import standard_errors
from analysis.fitting.suggestions import start_from_data, usual_bounds, usual_free
from analysis.progress import Progress
from benchmarks.fit import FREE, italy_problem
from benchmarks.recovery import synthetic_problem
from casedata import Series
from models.declaration.catalogue import TEMPLATES
from models.scenario.link import read_scenario
from models.scenario.spans import Span
from service.commands import cli
from solvers.least_squares import minimise

ITALY = Path(__file__).parents[3] / "shared" / "data" / "italy_dpc_national.csv"
SCHOOL = "alpha=1&Lambda=0&mu=0&eta=0&xi1=0&xi2=0&phi=0&init.S=762&init.I=1"


def problem_for(query, series, free, loss="squares", start="0", **more):
    scenario = read_scenario(query)
    matched = [(read_target(key, scenario.model, ""), one) for key, one in series.items()]
    spans = tuple(key if isinstance(key, Span) else usual_bounds(scenario, key) for key in free)
    return FitProblem(scenario, align(matched, Window(start), {}), spans, loss, **more)


def made(days, values):
    return Series("made", np.array(days, dtype=float), np.array(values, dtype=float), ())


def sir(days, beta, gamma, start=(762, 1)):
    """S, I and the total of infections, by SciPy."""

    def slopes(_, y):
        return [-beta * y[0] * y[1], beta * y[0] * y[1] - gamma * y[1], beta * y[0] * y[1]]

    return solve_ivp(slopes, (0, days[-1]), [*start, 0], t_eval=days, rtol=1e-11, atol=1e-11).y


@pytest.fixture
def run(tmp_path, capsys):
    path = tmp_path / "school.csv"
    path.write_bytes(EXAMPLES["school"].table())

    def run(*words):
        status = cli.run(None, ["fit", str(path), SCHOOL, "--start", "1978-01-21", *words])
        out, err = capsys.readouterr()
        return json.loads(out) if status == 0 else (status, err)

    return run


def test_the_command_fits_the_boarding_school(run):
    answer = run("--observe", "I=in_bed", "--free", "beta,gamma", "--memory")
    assert answer["parameters"] == {
        "beta": pytest.approx(0.002188, abs=5e-7),
        "gamma": pytest.approx(0.4435, abs=1e-4),
    }
    assert answer["rmse"] == {"I": pytest.approx(17.16, abs=0.005)}
    assert read_scenario(answer["query"]).get("gamma") == answer["parameters"]["gamma"]
    assert (answer["warnings"], answer["memory"]["verdict"]) == ([], "no")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--observe X=in_bed", "cannot be observed"),
        ("--observe I=ill", "ill"),
        ("--observe in_bed", "I=in_bed"),
        ("--observe I=in_bed --free bet", "bet"),
        ("--observe I=in_bed --free reported.R", "no column"),
        ("--observe I=in_bed --free beta --bounds beta=2:1", "below its upper"),
        ("--observe I=in_bed --until 1978-01-24", "3 data points"),
        ("--observe I=in_bed --until 24/1/78", "2020-02-24"),
        ("--observe I=in_bed --start 1990-01-01", "no value above 0"),
        ("--observe I=in_bed --free init.S --population 763", "population decides"),
        ("--observe I=in_bed --population 0.5", "population"),
        ("--observe I=in_bed --memory --hold-out 12", "held out"),
    ],
)
def test_the_command_names_what_is_wrong(run, words, cause):
    status, message = run(*words.split())
    assert (status, cause in message, message.count("\n")) == (2, True, 1)


def test_intervals_are_scipys_or_a_little_wider():
    days = np.arange(1.0, 15)
    found = fit(problem_for(SCHOOL, {"I": made(days, IN_BED)}, ["beta", "gamma"]), 4, Progress())
    best, covariance = curve_fit(lambda t, b, g: sir(t, b, g)[1], days, IN_BED, (0.002, 0.4))
    margins = stats.t.ppf(0.975, 12) * np.sqrt(np.diag(covariance))
    for estimate, value, margin in zip(found.estimates, best, margins, strict=True):
        assert estimate.value == pytest.approx(value, rel=1e-4)
        assert 0.999 * margin < (estimate.high - estimate.low) / 2 < 1.6 * margin


def test_the_classical_standard_errors_are_scipys():
    days = np.arange(1.0, 15)
    problem = problem_for(SCHOOL, {"I": made(days, IN_BED)}, ["beta", "gamma"])
    of_logarithms, _ = standard_errors(search(problem, 4, Progress())[0], Progress())
    best, covariance = curve_fit(lambda t, b, g: sir(t, b, g)[1], days, IN_BED, (0.002, 0.4))
    assert of_logarithms.classical == pytest.approx(np.sqrt(np.diag(covariance)) / best, rel=2e-3)


@pytest.mark.parametrize("loss", losses.LOSSES)
def test_weekly_new_counts_with_a_reporting_fraction_give_back_their_parameters(loss):
    days = np.arange(0.0, 85, 7)
    counts = 0.3 * np.diff(sir(days, 3e-5, 0.12, (9990, 10))[2])
    query = f"{PLAIN_SIR}&alpha=1&init.I=10&beta=1e-5&gamma=0.3"
    series, free = (
        {"new.infections": made(days[1:], counts)},
        ["beta", "gamma", "reported.new.infections"],
    )
    found = fit(problem_for(query, series, free, loss, population=10_000), 8, Progress())
    assert list(found.numbers.values()) == pytest.approx([3e-5, 0.12, 0.3], rel=1e-4)
    assert found.scenario.get("init.S") == 9990


def test_a_running_total_goes_on_from_what_was_reported_and_gets_a_warning():
    days = np.arange(0.0, 15)
    S, I, _ = sir(days, 0.002, 0.4)
    found = fit(
        problem_for(SCHOOL, {"total.R": made(days, 500 + 763 - S - I)}, ["beta", "gamma"]),
        8,
        Progress(),
    )
    assert list(found.numbers.values()) == pytest.approx([0.002, 0.4], rel=1e-4)
    assert "too narrow" in found.warnings[-1]


def test_missing_values_gaps_and_negative_corrections():
    series = {"new.I": made([1, 2, 3, 4, 9, 10, 11], [2, np.nan, -1, 8, 5, 4, 3])}
    problem = problem_for(SCHOOL, series, ["beta"], "log")
    assert problem.data.observations[0].since.tolist() == [0, 2, 3, 8, 9, 10]
    assert any("1 left out" in warning for warning in fit(problem, 2, Progress()).warnings)


def test_what_the_data_cannot_tell_is_flagged():
    series = {"I": made(range(1, 15), IN_BED)}
    twins = fit(
        problem_for(
            f"{SCHOOL}&eta=0.1&rho=1".replace("eta=0&", ""), series, ["beta", "gamma", "eta", "rho"]
        ),
        4,
        Progress(),
    )
    assert [e.determined for e in twins.estimates] == [True, False, False, False]
    held = fit(problem_for(SCHOOL, series, ["beta", Span("gamma", 0.1, 0.3)]), 4, Progress())
    assert (held.estimates[1].bound, "upper bound" in held.warnings[0]) == ("upper", True)


def test_the_negative_binomial_is_scipys():
    draw, means, k = np.random.default_rng(0), np.linspace(1, 400, 2000), 7.0
    counts = draw.negative_binomial(k, k / (k + means)).astype(float)
    exact = -2 * stats.nbinom.logpmf(counts, k, k / (k + means)).sum()
    assert losses.count_misfit(counts, means, k) == pytest.approx(exact, rel=1e-10)
    deviance = (losses.residuals("negbin", counts, means, k) ** 2).sum()
    assert deviance == pytest.approx(exact - losses.count_misfit(counts, counts, k), rel=1e-8)
    assert losses.best_dispersion(counts, means) == pytest.approx(k, rel=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_the_minimiser_agrees_with_scipy_within_bounds(seed):
    low, high = np.array([-2, -2.0]), np.random.default_rng(seed).uniform(0.3, 1.5, 2)

    def valley(points):
        return np.column_stack([10 * (points[:, 1] - points[:, 0] ** 2), 1 - points[:, 0]])

    start = np.array([-1.2, 0.2])
    exact = least_squares(lambda x: valley(x[None])[0], start, bounds=(low, high), gtol=1e-14)
    point, converged = minimise(valley, start, low, high, 1e-9, 200)
    assert (point, converged) == (pytest.approx(exact.x, abs=1e-4), True)


@pytest.mark.parametrize("loss", ["log", "squares"])
def test_a_known_order_is_recovered_within_its_interval(loss):
    orders = [
        fit(synthetic_problem(0.8, seed, loss), 3, Progress()).estimates[2] for seed in range(10)
    ]
    assert sum(order.low < 0.8 < order.high for order in orders) >= 9
    assert all(order.high - order.low < 0.06 for order in orders)


def test_memory_is_found_where_it_is():
    test = compare_orders(synthetic_problem(0.8, 1, "log"), 3, None, Progress())
    low, high = test.best.interval
    assert (test.verdict, test.best.operator, low < 0.8 < high < low + 0.02) == (
        "yes",
        "caputo",
        True,
    )


@pytest.mark.parametrize(("seed", "loss"), [(1, "log"), (2, "log"), (3, "squares")])
def test_data_without_memory_get_the_verdict_no(seed, loss):
    test = compare_orders(synthetic_problem(1, seed, loss), 3, None, Progress())
    assert test.verdict == "no"
    assert all(one.profile.min() <= 0 for one in test.with_memory)


def test_a_suggested_start_is_on_the_scale_of_the_data():
    problem = problem_for(f"{PLAIN_SIR}&gamma=0.1", {"I": made([0, 5, 10], [40, 900, 9000])}, [])
    start = start_from_data(problem.scenario, problem.data, 1e6)
    assert (start.start, start.get("beta")) == ((999_960, 40, 0), pytest.approx(2.5e-7))


@pytest.mark.skipif(not ITALY.exists(), reason="Italy's national file is not beside the project")
def test_italy_is_fitted_and_a_free_order_is_no_worse():
    problem = italy_problem(str(ITALY))
    plain = fit(problem, 8, Progress())
    freed = replace(problem, free=italy_problem(str(ITALY), f"{FREE},alpha").free)
    assert fit(freed, 8, Progress()).pooled_error <= plain.pooled_error <= 0.015


def test_a_small_gain_on_errors_that_come_in_runs_is_not_memory():
    days = np.arange(1.0, 81)
    drift = 1 + 0.15 * np.sin(days / 4)
    series = made(days, sir(days, 4e-5, 0.1, (9980, 20))[1] * drift)
    problem = problem_for(f"{SYNTHETIC}&beta=4e-5&gamma=0.1", {"I": series}, ["beta", "gamma"])
    test = compare_orders(problem, 2, None, Progress())
    assert (test.verdict, test.margin > 40, "in runs" in test.reason) == ("unclear", True, True)


def test_a_seasonal_model_frees_its_transmission_and_not_its_seasons():
    assert usual_free(TEMPLATES["seasonal"]) == ["p.beta", "p.gamma"]
