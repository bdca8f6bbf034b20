"""All computing can be stopped, and a request's is."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import islice

import numpy as np
import pytest

from analysis.batches.metrics import measure
from analysis.cores import allowed_cores, keep_to_core
from analysis.progress import Progress
from analysis.study import Study
from app import server
from benchmarks.worst_links import SUMUDU
from models.errors import TimeLimitError, UnavailableError
from models.scenario.link import read_scenario
from models.scenario.methods import METHODS
from service.http.patience import as_a_job, patiently
from service.http.threads import PAGES_AT_ONCE, ROUTE_CALLERS, SLOW_ROUTES_AT_ONCE, THREADS
from service.http.turns import Turns
from service.jobs.admission import Admission
from service.jobs.deadlines import CROWD, THRONG, TooSlowError, deadline
from service.jobs.priority import yield_to_sliders
from service.readiness import warm_up
from service.settings import read_settings
from service.storage.cache import shared
from solvers import stopping
from solvers.jit import compiled_long
from solvers.radau.control import Control
from solvers.radau.integrator import integrate
from solvers.stopping import StoppedError, watching

RAISED = np.ones(1, dtype=np.int64)


def solve_for_ever():
    while True:
        Study(read_scenario("")).simulation  # noqa: B018


@pytest.mark.parametrize("key", METHODS)
def test_a_stopped_solve_gives_no_result_and_leaves_none_behind(key):
    study = Study(read_scenario(f"operator={METHODS[key].operators[0]}&method={key}&days=1"))
    with pytest.raises(StoppedError), watching(RAISED):
        study.simulation  # noqa: B018
    assert study.simulation.solution.end > 0


def test_batches_and_the_search_for_equilibria_stop():
    scenario = read_scenario("")
    with pytest.raises(StoppedError), watching(RAISED):
        measure(scenario, {"beta": np.linspace(0, 0.01, 10**6)}, "peak", Progress())
    with pytest.raises(StoppedError), watching(RAISED):
        Study(scenario).equilibria  # noqa: B018


def test_the_integrator_itself_watches_the_flag():
    problem = read_scenario("").problem()
    assert len(integrate(problem, Control(), RAISED)[2]) == 0
    assert len(integrate(problem, Control(), stopping.new_flag())[2]) > 10


def test_a_long_loop_cannot_be_declared_without_the_flag():
    with pytest.raises(TypeError, match="needs a last parameter, stop"):
        compiled_long(lambda steps: steps)


def test_a_deadline_counts_work_and_not_waiting():
    warm_up()
    with deadline(0.1):
        time.sleep(0.3)
        assert Study(read_scenario("")).simulation.failure == ""
    with pytest.raises(TooSlowError), deadline(0.1):
        solve_for_ever()


def test_a_long_deadline_shortens_in_a_crowd():
    with pytest.raises(TooSlowError), deadline(3600):
        for _ in range(CROWD):
            with deadline():
                pass
        solve_for_ever()


def test_even_the_oldest_request_stops_in_a_throng(monkeypatch):
    monkeypatch.setattr("service.jobs.deadlines.OLDEST_SECONDS", 3600)
    with pytest.raises(TooSlowError), deadline(3600):
        for _ in range(THRONG):
            with deadline():
                pass
        solve_for_ever()


@pytest.mark.skipif(len(allowed_cores()) < 2, reason="it needs cores to choose from")
def test_batches_and_jobs_use_all_cores_though_their_worker_keeps_to_one(monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    every = allowed_cores()

    def as_a_worker():
        keep_to_core(max(every))
        found = [allowed_cores(), *Progress().map(lambda _: allowed_cores(), [0])]
        yield_to_sliders()
        return [*found, allowed_cores()]

    with ThreadPoolExecutor(1) as own_thread:
        assert own_thread.submit(as_a_worker).result() == [{max(every)}, every, every]


def test_identical_requests_in_flight_share_one_computation():
    computed, all_have_asked = [], threading.Barrier(4)

    def compute():
        time.sleep(1)
        computed.append(1)
        return 42

    def ask(_):
        all_have_asked.wait()
        return shared("key", compute)

    with ThreadPoolExecutor(4) as pool:
        assert (list(pool.map(ask, range(4))), computed) == ([42] * 4, [1])


def test_a_route_stops_at_the_job_limit():
    with server.test_request_context(), pytest.raises(TimeLimitError, match="limit of 1 seconds"):
        patiently("endless", solve_for_ever, 1)


def test_a_burst_of_slow_routes_waits_in_line_and_leaves_threads_for_the_pages():
    computing, may_end = [], threading.Event()

    def ask(k):
        tried = []

        def compute():
            if not tried:
                tried.append(True)
                raise StoppedError  # as a solve does at the end of its trial
            computing.append(k)
            may_end.wait(60)
            return k

        with server.test_request_context():
            return patiently(f"burst {k}", compute, 60)

    with ThreadPoolExecutor(THREADS) as pool:
        futures = [pool.submit(ask, k) for k in range(THREADS)]
        refused = list(islice(as_completed(futures, 60), PAGES_AT_ONCE))
        time.sleep(0.3)
        at_once = len(computing)
        may_end.set()
    assert all(isinstance(future.exception(), UnavailableError) for future in refused)
    assert 0 < at_once <= SLOW_ROUTES_AT_ONCE
    assert len({future.result() for future in futures if future not in refused}) == ROUTE_CALLERS


def test_a_route_still_answers_what_passes_the_deadline():
    query = SUMUDU.replace("iterations=200", "iterations=150")
    reply = server.test_client().get(f"/api/v1/simulate?{query}&t=1")
    exact = Study(read_scenario("operator=abc&alpha=0.9")).simulation.solution.at(np.ones(1))
    assert reply.json["states"]["I"] == pytest.approx(exact[:, 1], rel=1e-5)


def test_identical_slow_maps_share_one_slot(tmp_path):
    settings = read_settings({"FRACEPI_STATE_DIR": str(tmp_path), "FRACEPI_JOBS": "1"})
    admission, finished = Admission(settings), []

    def compute(progress):
        for step in range(20):
            time.sleep(0.1)
            progress.report(step / 20)
        finished.append(1)
        return 42

    def ask(_):
        with server.test_request_context():
            return as_a_job("a map", compute, admission)

    with ThreadPoolExecutor(2) as pool:
        assert (list(pool.map(ask, range(2))), finished) == ([42, 42], [1])


def test_a_long_turn_does_not_hold_up_the_next():
    turns, order = Turns(), []

    def quick():
        with turns.take():
            order.append("quick")

    with ThreadPoolExecutor(3) as pool, turns.take():
        for future in [pool.submit(quick) for _ in range(3)]:
            future.result(timeout=30)
        order.append("long")
    quick()
    assert order == ["quick"] * 3 + ["long", "quick"]


def test_only_so_many_turns_run_at_once():
    turns, begun, may_end = Turns(), [], threading.Event()

    def slow():
        with turns.take():
            begun.append(True)
            may_end.wait(60)

    with ThreadPoolExecutor(PAGES_AT_ONCE + 2) as pool:
        for _ in range(PAGES_AT_ONCE + 2):
            pool.submit(slow)
        while len(begun) < PAGES_AT_ONCE:
            time.sleep(0.02)
        time.sleep(0.2)
        at_once = len(begun)
        may_end.set()
    assert (at_once, len(begun)) == (PAGES_AT_ONCE, PAGES_AT_ONCE + 2)
