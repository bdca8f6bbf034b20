"""Fits of lags, orders and named series, and of models whose time is not in days."""

import json
import math
from datetime import date, timedelta

import pytest

from models.scenario.link import read_scenario
from service.commands import cli
from tests.models.test_equations import ANSWERS, FOLDER


@pytest.fixture
def fit(tmp_path, capsys):
    def run(columns, *options, equations=None):
        rows = [columns, *zip(*columns.values(), strict=True)]
        (tmp_path / "data.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        if equations:
            (tmp_path / "model.txt").write_text(equations)
            options += ("--model-file", str(tmp_path / "model.txt"))
        status = cli.run(None, ["fit", str(tmp_path / "data.csv"), *options, "--starts", "2"])
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else printed.err

    return run


def test_a_lag_and_an_order_are_recovered_from_the_reference(fit):
    case = next(case for case in ANSWERS if case["files"] == ["lag.txt"])
    options = "p.tau=4&alpha=0.97", "--observe", "S=S", "I=I", "--start", "0", "--free", "tau,alpha"
    text = (FOLDER / "lag.txt").read_text()
    answer = fit({"t": case["t"], **case["states"]}, *options, equations=text)
    assert answer["parameters"] == pytest.approx({"tau": 7, "alpha": 0.9}, rel=1e-4)


def test_each_compartments_order_is_recovered_from_the_reference(fit):
    case = next(case for case in ANSWERS if not case["files"])
    columns, free = {"t": case["t"], **case["states"]}, ("--free", "order.S,order.I")
    options = "operator=caputo&alpha=1", "--observe", "S=S", "I=I", "R=R", "--start", "0", *free
    answer = fit(columns, *options)
    assert answer["parameters"] == pytest.approx({"order.S": 0.9, "order.I": 0.8}, rel=1e-4)
    assert read_scenario(answer["query"]).orders == pytest.approx((0.9, 0.8, 1), rel=1e-4)
    assert "orders of their own" in fit(columns, *options, "--memory")


DECAY = "I' = -k*I\nseen = c*I(t - 1)\nk = 0.1, c = 1, n = 50\nI(0) = 2*n\nunit: weeks\nshow: seen"


@pytest.mark.parametrize(
    "times",
    [
        {"date": [date(2024, 1, 1) + timedelta(days=day) for day in range(0, 60, 3)]},
        {"day": range(0, 60, 3)},
        {"t": [day / 7 for day in range(0, 60, 3)]},
    ],
    ids=["dates", "days", "plain numbers"],
)
def test_a_named_series_is_fitted_in_the_models_unit(fit, times):
    seen = [30 * math.exp(-0.4 * max(0, day / 7 - 1)) for day in range(0, 60, 3)]
    answer = fit(times | {"y": seen}, "--observe", "seen=y", "--free", "k,n", equations=DECAY)
    assert answer["parameters"] == pytest.approx({"k": 0.4, "n": 15}, rel=1e-4)
