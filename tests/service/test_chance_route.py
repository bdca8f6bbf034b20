import time

import numpy as np
import pytest
from scipy import stats

from analysis.chance.outbreaks import Draw, draw_outbreaks
from app import server
from models.scenario.link import read_scenario
from service.jobs.deadlines import TooSlowError, deadline
from tests.populations import CASES, query_of

client = server.test_client()


def test_final_values_and_quantiles():
    reply = client.get(f"/api/v1/chance?{query_of('chance')}&runs=5000&seed=7").json
    exact = np.array(CASES["chance"]["final_size"])
    seen = np.bincount(40 - np.array(reply["final"]["S"]), minlength=41)
    assert stats.chisquare(seen, 5000 * exact / exact.sum()).pvalue > 1e-3
    assert (reply["t"][0], reply["t"][-1], reply["exact"]) == (0, 36500, True)
    for share, course in reply["quantiles"]["S"].items():
        last = np.quantile(reply["final"]["S"], float(share), method="inverted_cdf")
        assert (len(course), course[0], course[-1]) == (len(reply["t"]), 40, last)
    assert reply["dies_out_early"]["chance"] == seen[:5].sum() / 5000


def test_groups_are_named_beside_their_totals():
    query = query_of("three ages", "init.S=500&init.I=5&runs=20")
    reply = client.get(f"/api/v1/chance?{query}").json
    groups = [reply["final"][f"R.{name}"] for name in ("child", "adult", "old")]
    assert np.sum(groups, axis=0).tolist() == reply["final"]["R"]
    assert reply["quantiles"].keys() == reply["final"].keys()


@pytest.mark.parametrize(
    ("query", "status", "field"),
    [
        ("alpha=1&runs=100001", 400, "runs"),
        ("alpha=1&runs=0", 400, "runs"),
        ("alpha=1&runs=2.5", 400, "runs"),
        ("alpha=1&seed=-1", 400, "seed"),
        ("alpha=1&exact=yes", 400, "exact"),
        ("alpha=0.9", 422, "alpha"),
    ],
)
def test_refusals_name_their_field(query, status, field):
    reply = client.get(f"/api/v1/chance?{query}")
    assert (reply.status_code, reply.json["field"]) == (status, field)


def test_a_deadline_stops_a_single_long_run():
    scenario = read_scenario("model=siq&alpha=1&days=36500")
    draw_outbreaks(scenario.with_numbers({"days": 1}), Draw(1))
    began = time.process_time()
    with pytest.raises(TooSlowError), deadline(0.05):
        draw_outbreaks(scenario, Draw(1, may_leap=False))
    assert time.process_time() - began < 1
