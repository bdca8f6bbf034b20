import numpy as np
import pytest

from analysis.batches.metrics import REGIMES, measure
from analysis.outcomes import outcomes
from analysis.progress import Progress
from analysis.study import Study
from app import server
from models.scenario.link import read_scenario
from solvers.stopping import new_flag, watching

client = server.test_client()


@pytest.mark.parametrize("model", ["sir", "seir", "siq", "seiqrpd"])
def test_a_batch_gives_what_single_solves_give(model):
    scenario = read_scenario(f"model={model}&change=beta,20,60,0.5&change=beta,40,,=0.002")
    draw = np.random.default_rng(3)
    numbers = {
        "beta": scenario.get("beta") * draw.uniform(0.5, 2, 20),
        "alpha": draw.uniform(0.6, 1, 20),
        "init.I": draw.uniform(1, 50, 20),
    }
    members = [scenario.with_numbers({k: v[row] for k, v in numbers.items()}) for row in range(20)]
    singles = [outcomes(Study(member))._asdict() for member in members]
    for metric in singles[0]:
        batch = measure(scenario, numbers, metric, Progress())
        slack = 1e-5 if metric == "peak_day" else 1e-6
        assert batch == pytest.approx([one[metric] for one in singles], rel=slack, abs=1e-7), metric


def test_each_regime_is_recognised():
    numbers = {
        "beta": [0.001, 0.003, 0.003, 0.003, 0.003],
        "phi": [0.03, 0.03, 0.2, 0.3, 0],
        "rho": [0.002, 0.002, 0.5, 0.2, 0],
        "Lambda": [5, 5, 5, 2, 0],
        "mu": [0.05, 0.05, 0.05, 0.01, 0],
    }
    codes = measure(read_scenario("xi1=0&xi2=0"), numbers, "regime", Progress())
    assert [REGIMES[int(code)] for code in codes] == [*REGIMES, "Dies out"]


def test_abandoned_work_stops_early():
    shares = []

    def report(share):
        shares.append(share)
        raise KeyboardInterrupt

    progress = Progress(report)
    with watching(new_flag()) as flag, pytest.raises(KeyboardInterrupt):
        measure(read_scenario(""), {"beta": np.linspace(0, 0.01, 10**6)}, "peak", progress)
    assert (len(shares), shares[0] < 0.5, flag[0]) == (1, True, 1)


def test_the_map_route_has_rows_of_y_and_the_closed_form_of_r0():
    reply = client.get("/api/v1/map?x=beta,0.001,0.005,5&y=phi,0,0.2,3&metric=r0").json
    assert (reply["x"], reply["y"]) == ([0.001, 0.002, 0.003, 0.004, 0.005], [0, 0.1, 0.2])
    exact = [[5 * beta / (0.065 * (phi + 0.103)) for beta in reply["x"]] for phi in reply["y"]]
    assert np.array(reply["z"]) == pytest.approx(np.array(exact), rel=1e-10)


def test_the_map_route_gives_peaks_by_default():
    reply = client.get("/api/v1/map?model=siq&x=beta,0.3,0.4,2&y=alpha,0.8,1,2").json
    single = client.get("/api/v1/analyse?model=siq&beta=0.4&alpha=0.8").json
    assert reply["z"][0][1] == pytest.approx(single["peak"]["value"], rel=1e-6)


def test_a_cell_that_cannot_be_solved_is_null_and_counted():
    query = "phi=3&rho=1&init.I=0.1"
    reply = client.get(f"/api/v1/map?{query}&x=beta,0.01,0.07,4&y=alpha,0.5,1,3").json
    for alpha, row in zip(reply["y"], reply["z"], strict=True):
        for beta, cell in zip(reply["x"], row, strict=True):
            single = client.get(f"/api/v1/analyse?{query}&beta={beta}&alpha={alpha}")
            assert (cell is None) == (single.status_code == 422)
    assert reply["failed"] == sum(row.count(None) for row in reply["z"]) > 0


@pytest.mark.parametrize(
    ("query", "status", "field"),
    [
        ("y=alpha,0.5,1,3", 400, "x"),
        ("x=beta,0,1,202&y=alpha,0.5,1,3", 400, "x"),
        ("x=beta,1,0,3&y=alpha,0.5,1,3", 400, "x"),
        ("x=beta,0,1,3&y=alpha,0,1,3", 400, "y"),
        ("x=beta,0,1,3&y=p.beta,0,1,3", 400, "y"),
        ("x=bet,0,1,3&y=alpha,0.5,1,3", 400, "x"),
        ("x=beta,0,nan,3&y=alpha,0.5,1,3", 400, "x"),
        ("x=beta,0,1,3&y=alpha,0.5,1,3&metric=joy", 400, "metric"),
        ("model=seiqrpd&x=beta,0,1,3&y=alpha,0.5,1,3&metric=regime", 422, "metric"),
    ],
)
def test_the_map_route_refuses_by_name(query, status, field):
    reply = client.get(f"/api/v1/map?{query}")
    assert (reply.status_code, reply.json["field"]) == (status, field)
