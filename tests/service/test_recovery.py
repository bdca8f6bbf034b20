"""The server on an awkward machine, and after a mishap."""

import json
import mimetypes
import os
import resource
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.request import urlopen

import psutil
import pytest

from analysis.cores import allowed_cores, usable_cores
from app import create_app
from benchmarks.servers import GUNICORN, ROOT, free_port, process
from models.errors import UnavailableError
from service.http.paths import CALLBACK
from service.logs import log
from service.settings import read_settings
from service.storage.cache import MOST_BYTES, BoundedCache
from service.storage.store import Store
from tests.service.test_commands import SIS


@pytest.fixture
def logged(monkeypatch):
    lines = []
    monkeypatch.setattr(log, "warning", lambda text, *values: lines.append(text % values))
    return lines


def test_scripts_are_scripts_whatever_the_system_calls_them():
    mimetypes.add_type("text/plain", ".js")
    with create_app().server.test_client().get("/assets/slots.js") as reply:
        assert reply.mimetype == "text/javascript"


def test_a_write_that_fails_leaves_no_file_and_is_logged(tmp_path, logged):
    store = Store(read_settings({"FRACEPI_STATE_DIR": str(tmp_path)}))
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**24, usual[1]))  # fails midway, as a full disk
    try:
        with pytest.raises(UnavailableError, match="full"):
            store.set("upload", bytes(2**25), 60)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert list(tmp_path.rglob("*.val")) == []
    assert logged == ["The state folder cannot be used: File too large"]
    store.set("upload", b"small", 60)
    assert store.get("upload") == b"small"


def test_a_deleted_state_folder_is_made_again_and_logged(tmp_path, logged):
    folder = tmp_path / "state"
    store = Store(read_settings({"FRACEPI_STATE_DIR": str(folder)}))
    store.set("old", 1, 60)
    shutil.rmtree(folder)
    store.set("new", 2, 60)
    assert (store.get("old"), store.get("new"), folder.stat().st_mode & 0o777) == (None, 2, 0o700)
    assert ["was deleted" in line for line in logged] == [True]


def test_the_cache_of_answers_is_bounded_in_bytes():
    cache = BoundedCache()
    for key in "abcde":
        cache.set(key, bytes(MOST_BYTES // 3 - 100))
    cache.set("f", bytes(MOST_BYTES + 1))
    assert [key for key in "abcdef" if cache.get(key)] == list("cde")


def test_gunicorn_refuses_the_port_of_another(tmp_path):
    port, state = free_port(), {"FRACEPI_STATE_DIR": str(tmp_path), "FRACEPI_WORKERS": "1"}
    words = [*GUNICORN, f"127.0.0.1:{port}"]
    with process(words, port, state):
        second = subprocess.run(
            words, cwd=ROOT, env=os.environ | state, capture_output=True, text=True, timeout=120
        )
    assert second.returncode == 2
    assert f"Cannot listen on 127.0.0.1, port {port} (Address already" in second.stderr


def opening(k):
    """The body of the page's request for a scenario of its own."""
    request = {"serial": 1, "query": f"days={100 + k}", "edits": [], "has": {}, "browser": str(k)}
    given = [{"id": "shell", "property": "request", "value": request}]
    wanted = {"id": "shell", "property": "reply"}
    return json.dumps({"output": "shell.reply", "outputs": wanted, "inputs": given})


def test_idle_connections_hold_no_thread_and_are_spread_over_the_workers(tmp_path):
    port, state = free_port(), {"FRACEPI_STATE_DIR": str(tmp_path), "FRACEPI_WORKERS": "2"}
    with process([*GUNICORN, f"127.0.0.1:{port}"], port, state) as server, ExitStack() as idle:
        master = psutil.Process(server.pid)
        while len(master.children()) < 2 or min(w.num_threads() for w in master.children()) < 2:
            urlopen(f"http://127.0.0.1:{port}/healthz").close()  # until both have answered
        for _ in range(200):
            idle.enter_context(socket.create_connection(("127.0.0.1", port)))
        # At five seconds each, these would hold all the threads for longer than this waits.
        urlopen(f"http://127.0.0.1:{port}/healthz", timeout=12).close()
        assert min(len(worker.net_connections()) for worker in master.children()) > 50

        # A request that takes a moment to end must not cost its connection.
        slow = idle.enter_context(closing(HTTPConnection("127.0.0.1", port, timeout=30)))
        slow.putrequest("GET", "/healthz")
        slow.putheader("Content-Length", "1")
        slow.endheaders()
        slow.getresponse().read()
        time.sleep(0.05)
        slow.send(b"x")
        slow.request("GET", "/healthz")
        assert slow.getresponse().status == 200

        # Workers that fall behind end some connections, each after a whole reply.
        students = [HTTPConnection("127.0.0.1", port, timeout=60) for _ in range(80)]
        for student in students:
            idle.enter_context(closing(student)).connect()
        for k, student in enumerate(students):
            student.request("POST", CALLBACK, opening(k), {"Content-Type": "application/json"})
        replies = [student.getresponse() for student in students]
        assert all("view" in json.load(r)["response"]["shell"]["reply"]["slots"] for r in replies)
        assert 0 < sum(reply.will_close for reply in replies) < len(replies)
        if len(allowed_cores()) == 2:
            cores = sorted(worker.cpu_affinity() for worker in master.children())
            assert cores == [[core] for core in sorted(allowed_cores())]


def test_output_is_utf_8_under_a_windows_code_page(tmp_path):
    (tmp_path / "greek.toml").write_text(SIS.replace("S", "Σ"), "utf-8")
    words = [sys.executable, ROOT / "app.py", "simulate", "--model-file", tmp_path / "greek.toml"]
    output = subprocess.check_output(words, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert output.decode().startswith("t,Σ,I")


@pytest.mark.parametrize(
    ("files", "quota"),
    [
        ({"cpu.max": "50000 100000\n"}, 1),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 2),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        ({}, 64),
    ],
)
def test_a_containers_quota_bounds_the_cores(files, quota, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == quota
