"""Slow links and mishaps, against real servers."""

import os
import shutil
import signal
import socket
import subprocess
import sys

import psutil
import pytest

from benchmarks.servers import ROOT, free_port, process
from benchmarks.worst_links import SUMUDU, WORST_LINKS
from solvers.jit import cache_folder, cache_root
from tests.browser.test_deployment import site  # noqa: F401
from tests.browser.test_dynamics import HEAVY_MAP
from tests.textbook import query_of


def jobs_of(server):
    """Their processes: the children of a fork server, which has a low priority."""
    found = []
    for one in psutil.Process(server.pid).children(recursive=True):
        try:
            found += [one] * (
                one.parent().nice() > os.nice(0) and one.status() != psutil.STATUS_ZOMBIE
            )
        except psutil.NoSuchProcess:
            continue
    return found


@pytest.fixture
def served(page, site):  # noqa: F811
    port = free_port()
    server = site.gunicorn(port)
    page.address = f"http://127.0.0.1:{port}"
    return server, port


def test_a_slow_page_becomes_a_job_and_arrives_whole(page):
    page.open(f"{SUMUDU}&beta=0.0031", during_job=True)
    assert "Computing this scenario" in page.text(".progress")
    page.settle()
    slow, r0 = page.traces(), page.text("#r0")
    page.run(
        "document.getElementById('select-method').closest('details')?.setAttribute('open', '')"
    )
    page.choose("method", "Accurate (default)")
    assert page.text("#r0") == r0
    assert slow["Infected"][-1] == pytest.approx(page.traces()["Infected"][-1], rel=1e-4)


def test_the_worst_link_can_be_cancelled_and_left_by_the_controls(page):
    page.open(WORST_LINKS[0], during_job=True)
    page.press("Cancel")
    assert "Cancelled" in page.text("main .notice")
    page.choose("model", "SEIR")
    assert float(page.text("#r0")) > 0
    assert page.run("return document.querySelector('main .stale')") is None


def test_an_outdated_view_is_dimmed_on_a_phone_and_gone_under_another_tab(page):
    page.resize(390, 844)
    page.open(f"{SUMUDU.replace('iterations=200', 'iterations=3')}&beta=0.0042")
    page.run("document.getElementById('box-iterations').closest('details').open = true")
    page.find("#box-iterations").send_keys("\b200\n")
    page.until(lambda: page.run("return document.querySelector('.progress')"))
    page.press("Cancel")
    page.run("scrollTo(0, 0)")
    assert (
        page.run("return document.querySelector('main [role=alert]').getBoundingClientRect().top")
        < 400
    )
    dimming = """let share = 1;
        for (let one = document.getElementById('time-course'); one; one = one.parentElement) {
            const style = getComputedStyle(one);
            if (style.display !== 'contents') share *= style.opacity;
        }
        return share"""
    assert page.run(dimming) == pytest.approx(0.45)
    page.browser.find_element("xpath", "//button[text()='Compare']").click()
    page.until(lambda: not page.run("return document.getElementById('time-course')"))
    page.browser.get("about:blank")


def test_a_killed_job_offers_another_try_and_an_unwatched_one_stops(page, served):
    server, _ = served
    page.open(WORST_LINKS[0], during_job=True)
    (job,) = page.until(lambda: jobs_of(server))
    page.until(lambda: job.num_threads() > 1)
    job.kill()
    page.until(lambda: "stopped answering" in page.text("main"), seconds=25)

    page.run(
        "[...document.querySelectorAll('button')].find(b => b.innerText == 'Try again').click()"
    )
    page.until(lambda: jobs_of(server))
    page.run("window.fetch = () => new Promise(() => {})")  # as when a laptop is shut
    page.until(lambda: not jobs_of(server), seconds=25)


def test_a_route_stops_when_its_caller_leaves(page, served):
    server, port = served
    (worker,) = page.until(psutil.Process(server.pid).children)

    def is_computing():
        return any(os.getpriority(os.PRIO_PROCESS, one.id) > os.nice(0) for one in worker.threads())

    query = WORST_LINKS[4].partition("&view")[0] + "&x=p.beta,0.2,1,201&y=alpha,0.5,1,201"
    with socket.create_connection(("127.0.0.1", port)) as caller:
        caller.sendall(f"GET /api/v1/map?{query} HTTP/1.1\r\nHost: x\r\n\r\n".encode())
        page.until(is_computing)
    page.until(lambda: not is_computing(), seconds=25)


@pytest.mark.long
def test_jobs_work_after_the_state_folder_is_deleted(page, site, served):  # noqa: F811
    page.open("view=fit")
    shutil.rmtree(site.folder / str(served[1]))
    page.open(HEAVY_MAP.replace("cells=201", "cells=90"))
    assert len(page.traces("map")["Peak (people)"]) == 90


def test_a_long_link_without_the_slash_passes_nginx(page, site):  # noqa: F811
    port = free_port()
    site.gunicorn(port, FRACEPI_PREFIX="/epi")
    page.browser.get(f"{site.nginx(port)}?xi1=0&beta=0.00266&utm_source={'x' * 7000}")
    page.settle()
    assert page.text("#r0") == "2"


def test_pins_of_an_own_model_follow_a_link(page):
    page.open(query_of("sir_births_muN"))
    page.click("#pin")
    page.press("Learn")
    page.press("Claims")
    page.click("#view a[href^='?']")
    page.press("Compare")
    assert (page.text("#notices"), len(page.browser.find_elements("css selector", ".pin"))) == (
        "",
        1,
    )


@pytest.mark.long
def test_ctrl_c_during_a_job_prints_no_traceback(page, tmp_path):
    port = free_port()
    words = [sys.executable, "app.py", "--no-browser", "--port", str(port)]
    with subprocess.Popen(
        words, cwd=ROOT, env=os.environ | {"FRACEPI_STATE_DIR": str(tmp_path)}, text=True,
        stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:  # fmt: skip
        try:
            assert "ready" in server.stdout.readline()
            page.address = f"http://127.0.0.1:{port}"
            page.open(WORST_LINKS[0], during_job=True)
            page.until(lambda: jobs_of(server))
        finally:
            os.killpg(server.pid, signal.SIGINT)
        assert "Traceback" not in server.communicate(timeout=60)[1]
    page.browser.get("about:blank")
    page.browser.get_log("browser")  # the lost requests


@pytest.mark.long
def test_the_first_start_shows_its_progress_and_then_explore(page, tmp_path):
    missing = cache_folder("solvers.radau.integrator").name
    compiled = tmp_path / "compiled"
    shutil.copytree(cache_root(), compiled, ignore=shutil.ignore_patterns(missing))
    port = free_port()
    words = [sys.executable, "app.py", "--no-browser", "--port", str(port)]
    with process(words, port, {"NUMBA_CACHE_DIR": str(compiled)}):
        page.browser.get(f"http://127.0.0.1:{port}/?xi1=0&beta=0.00266")
        page.until(lambda: "Step 1 of 4" in page.run("return document.body?.innerText ?? ''"))
        page.until(lambda: page.run("return document.getElementById('r0')"), seconds=180)
        assert page.text("#r0") == "2"
        page.browser.get("about:blank")
