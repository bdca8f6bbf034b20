import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from models.errors import InputError, SolveError, TimeLimitError, UnavailableError
from service.jobs import admission as leases
from service.jobs.admission import Admission
from service.jobs.deadlines import TooSlowError
from service.jobs.managers import ProcessManager, create_manager
from service.jobs.running import running, trouble_with
from service.jobs.tasks import Tasks, quickly
from service.settings import read_settings


@pytest.fixture
def admission(tmp_path):
    limits = {"FRACEPI_JOBS": "1", "FRACEPI_QUEUE": "2", "FRACEPI_JOB_SECONDS": "1"}
    return Admission(read_settings(limits | {"FRACEPI_STATE_DIR": str(tmp_path)}))


def endless(progress):
    while True:
        time.sleep(0.01)
        progress.report(0.001)


def test_jobs_take_turns_in_order_and_a_full_queue_says_so(admission):
    assert [admission.admit(ticket) for ticket in "abcab"] == [0, 1, 2, 0, 1]
    with pytest.raises(UnavailableError, match=r"queue .* is full"):
        admission.admit("d")
    admission.release("a")
    assert [admission.admit(ticket) for ticket in "cbc"] == [2, 0, 1]


def test_the_slot_of_a_vanished_job_lapses(admission, monkeypatch):
    monkeypatch.setattr(leases, "SLOT_SECONDS", 0.05)
    admission.admit("a")
    time.sleep(0.1)
    assert admission.admit("b") == 0


def test_a_job_ends_at_the_time_limit_and_frees_its_slot(admission):
    shares = []
    admission.admit("a")
    with pytest.raises(TimeLimitError), running(admission, "a", "work", shares.append) as progress:
        endless(progress)
    assert (0.001 in shares, admission.admit("b")) == (True, 0)


def test_a_released_job_stops_and_none_runs_without_a_slot(admission):
    admission.admit("a")
    with (
        pytest.raises(UnavailableError, match="stopped"),
        running(admission, "a", "work", print) as progress,
    ):
        admission.release("a")
        endless(progress)
    with (
        pytest.raises(UnavailableError, match="lost track of the job"),
        running(admission, "z", "work", print),
    ):
        pass


def test_slow_work_is_left_to_a_job_which_hands_over_results_and_refusals(admission):
    def refuse(_progress):
        raise SolveError("No.", "x")

    page = Tasks(admission.store)
    with pytest.raises(TooSlowError) as too_slow:
        page.result("slow", endless)
    assert too_slow.value.awaited
    admission.admit("a")
    with running(admission, "a", "work", print) as progress:
        job = Tasks(admission.store, progress=progress)
        job.result("slow", lambda _: 42)
        with pytest.raises(SolveError):
            job.result("refused", refuse)
    assert page.result("slow", endless) == 42
    with pytest.raises(SolveError, match="No"):
        page.result("refused", endless)


@pytest.mark.parametrize(
    ("name", "text"),
    [("PORT", "eighty"), ("FRACEPI_JOBS", "0"), ("FRACEPI_PREFIX", "/a b"), ("REDIS_URL", "cache")],
)
def test_a_bad_setting_is_named(name, text):
    with pytest.raises(InputError, match=name):
        read_settings({name: text})


def test_work_that_proved_slow_is_not_tried_on_the_spot_again(admission):
    for compute in (endless, lambda _: 1):
        with pytest.raises(TooSlowError):
            Tasks(admission.store).result("known to be slow", compute)


def test_a_crowd_of_batches_cannot_take_all_the_threads():
    release, outcomes = threading.Event(), []

    def ask():
        try:
            outcomes.append(quickly(lambda _: release.wait()))
        except TooSlowError:
            outcomes.append(False)
            if outcomes.count(False) == 7:
                release.set()

    crowd = [threading.Thread(target=ask) for _ in range(8)]
    for thread in crowd:
        thread.start()
    for thread in crowd:
        thread.join()
    assert outcomes == [False] * 7 + [True]


def test_dash_finds_progress_under_the_key_that_a_job_is_given(tmp_path):
    manager = ProcessManager(read_settings({"FRACEPI_STATE_DIR": str(tmp_path)}), [])
    manager.handle.set(manager.progress_key("job"), [0.5])
    assert manager.get_progress("job") == [0.5]


def test_a_job_lasts_only_while_somebody_waits(admission, monkeypatch):
    monkeypatch.setattr(leases, "SLOT_SECONDS", 1.5)
    admission.job_seconds = 600
    admission.admit("a")
    with (
        pytest.raises(UnavailableError, match="lost touch with the server"),
        running(admission, "a", "work", print) as progress,
    ):
        for _ in range(20):
            time.sleep(0.1)
            admission.renew("a")
        assert (admission.slot_of("a"), trouble_with(admission.store, "a")) == ("slot:0", "")
        endless(progress)


def test_a_job_whose_state_folder_is_deleted_says_so(admission, tmp_path):
    admission.job_seconds = 600
    admission.admit("a")
    with pytest.raises(UnavailableError), running(admission, "a", "work", print) as progress:
        shutil.rmtree(tmp_path)
        endless(progress)
    assert "lost touch with the server" in trouble_with(admission.store, "a")


def test_two_jobs_for_one_link_compute_it_once(tmp_path):
    admission, computed = Admission(read_settings({"FRACEPI_STATE_DIR": str(tmp_path)})), []

    def compute(_progress):
        time.sleep(0.5)
        computed.append(1)
        return 42

    def job(ticket):
        admission.admit(ticket)
        with running(admission, ticket, "one link", print) as progress:
            return Tasks(admission.store, progress=progress).result("key", compute)

    with ThreadPoolExecutor(2) as pool:
        assert (list(pool.map(job, "ab")), computed) == ([42, 42], [1])


DEAF_JOB = """
import time
from service.jobs.admission import Admission
from service.jobs.running import running
from service.settings import read_settings

settings = read_settings({{"FRACEPI_STATE_DIR": {folder!r}, "FRACEPI_JOB_SECONDS": "1"}})
admission = Admission(settings)
admission.admit("a")
with running(admission, "a", "work", print, owns_process=True):
    time.sleep(600)
"""


def test_work_that_ignores_the_flag_is_ended_at_the_limit_too(admission, tmp_path):
    script = DEAF_JOB.format(folder=str(tmp_path))
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 1
    assert "limit of 1 seconds" in trouble_with(admission.store, "a")
    assert admission.admit("b") == 0


def test_the_class_password_is_not_sent_to_celery():
    manager, sent = create_manager(read_settings({"REDIS_URL": "redis://127.0.0.1:1"}), []), []
    task = SimpleNamespace(delay=lambda *given: sent.append(given) or SimpleNamespace(task_id=1))
    context = {"headers": {"Authorization": "secret"}, "cookies": {"a": "secret"}, "path": "/"}
    manager.call_job_fn("key", task, [], context)
    assert sent[0][-1] == {"headers": {}, "cookies": {}, "path": "/"}


def test_a_job_may_end_just_as_it_is_cancelled(tmp_path, monkeypatch):
    manager = ProcessManager(read_settings({"FRACEPI_STATE_DIR": str(tmp_path)}), [])
    with subprocess.Popen([sys.executable, "-c", ""]) as job:
        pass
    monkeypatch.setattr("psutil.pid_exists", lambda _: True)
    manager.terminate_job(job.pid)
    assert not manager.job_running(job.pid)
