import json
from pathlib import Path

import pytest

from app import server
from service.http import routes

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/trajectories.json").read_text())
client = server.test_client()


def test_simulate_gives_the_reference_at_the_asked_times():
    case = REFERENCE["overlapping changes, ABC"]
    reply = client.get(f"/api/v1/simulate?{case['query']}&t={','.join(map(str, case['t']))}").json
    assert reply["t"] == case["t"]
    assert list(reply["states"]) == ["S", "I", "R"]
    assert reply["states"]["I"] == pytest.approx(case["states"]["I"], rel=1e-6)
    assert "jump" in reply["notes"][0]


def test_simulate_as_csv():
    reply = client.get("/api/v1/simulate?model=siq&format=csv&t=0&view=learn&fbclid=x")
    assert (reply.mimetype, reply.text) == ("text/csv", "t,S,I,Q\n0.0,34000000.0,1.0,0.0\n")


def test_analyse_lists_equilibria_by_rising_infection():
    reply = client.get("/api/v1/analyse?phi=0.2&rho=0.5").json
    assert reply["r0"] == pytest.approx(0.761614623)
    found = [(point["state"]["I"], point["stable"]) for point in reply["equilibria"]]
    assert found == [
        (0, True),
        (pytest.approx(1.45395362), False),
        (pytest.approx(22.022422), True),
    ]


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("beta=-1", "beta"),
        ("beta=nan", "beta"),
        ("alpha=0.05", "alpha"),
        ("days=36501", "days"),
        ("model=sirs", "model"),
        ("model=custom&def=%FF", "def"),
        ("betta=1", "betta"),
        ("v=2", "v"),
        ("t=301", "t"),
        ("t=", "t"),
        ("format=xml", "format"),
        ("change=alpha,1,2,0.5", "change"),
        ("&".join(["change=beta,1,2,1"] * 51), "change"),
    ],
)
def test_bad_input_is_refused_by_name(query, field):
    reply = client.get(f"/api/v1/simulate?{query}")
    assert (reply.status_code, reply.json["field"]) == (400, field)
    assert reply.json["error"].endswith(".")


@pytest.mark.parametrize("route", ["simulate", "analyse"])
def test_a_scenario_without_a_solution_gets_422(route):
    reply = client.get(f"/api/v1/{route}?alpha=0.5&beta=0.05&phi=3&rho=1&init.I=0.1")
    assert reply.status_code == 422
    assert "no continuous solution" in reply.json["error"]


def test_equal_scenarios_share_a_cached_result(monkeypatch):
    first = client.get("/api/v1/analyse?beta=0.0042").json
    monkeypatch.setattr(routes, "analysis_of", None)
    assert client.get("/api/v1/analyse?model=sir&p.beta=4.2e-3").json == first


def test_health_and_security_headers():
    assert client.get("/healthz").status_code == 200
    assert "default-src 'self'" in client.get("/").headers["Content-Security-Policy"]
