"""Where Dash runs background callbacks: in processes of their own, or on Celery workers."""

import os
import secrets
import signal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import multiprocess
import psutil
from dash import CeleryManager, DiskcacheManager
from flask import Flask

from models.errors import UnavailableError
from service.jobs.priority import yielding_thread
from service.settings import Settings
from service.storage.disk import disk_cache
from service.storage.store import Store

HANDOVER_SECONDS = 600
SECRET_SECONDS = 30 * 86_400


def _without_credentials(context: Any) -> dict[str, Any]:
    """Dash hands a job the request's headers and cookies, and so the class password."""
    return dict(context) | {"headers": {}, "cookies": {}}


def _run_quietly(job: Callable[..., None], *arguments: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends it without a traceback
    job(*arguments)


class RedisManager(CeleryManager):
    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> Any:
        return super().call_job_fn(key, job_fn, args, _without_credentials(context))


class ProcessManager(DiskcacheManager):
    """Forks jobs from a warm, idle process: a fork of the server could inherit a held lock."""

    def __init__(self, settings: Settings, preload: list[str]) -> None:
        self.folder = settings.state_folder
        super().__init__(self.handle, expire=HANDOVER_SECONDS)
        can_fork = "forkserver" in multiprocess.get_all_start_methods()
        self.context = multiprocess.get_context("forkserver" if can_fork else "spawn")
        self.preload = preload

    @property
    def handle(self) -> Any:
        """Looked up each time, since the folder may have been deleted."""
        return disk_cache(self.folder)

    @handle.setter
    def handle(self, _cache: Any) -> None:
        """Dash's constructor sets it."""

    def progress_key(self, key: str) -> str:
        """Where Dash looks for a job's progress. It has no public name for this."""
        return str(self._make_progress_key(key))

    # Dash checks that a process exists and then looks it up, which fails if it has just ended.
    def terminate_job(self, job: Any) -> None:
        with suppress(psutil.NoSuchProcess):
            super().terminate_job(job)

    def job_running(self, job: Any) -> bool:
        with suppress(psutil.NoSuchProcess):
            return bool(super().job_running(job))
        return False

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> int:
        # The fork server starts with a path of its own, which would favour the current folder.
        root, path = str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")
        if root not in path.split(os.pathsep):
            os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, (root, path)))
        os.environ["PYTHONSAFEPATH"] = "1"
        if self.context.get_start_method() == "forkserver":
            self.context.set_forkserver_preload(self.preload)
        arguments = (key, self.progress_key(key), args, _without_credentials(context), self.expire)
        process = self.context.Process(target=_run_quietly, args=(job_fn, *arguments), daemon=True)
        with yielding_thread() as thread:  # the first job starts two Pythons, at its priority
            thread.submit(process.start).result()
        return int(process.pid)


def create_manager(settings: Settings, preload: list[str]) -> DiskcacheManager | CeleryManager:
    """`preload` names the modules that a job's process should have ready."""
    if not settings.redis_url:
        return ProcessManager(settings, preload)
    from celery import Celery

    celery = Celery("fracepi", broker=settings.redis_url, backend=settings.redis_url)
    celery.conf.update(
        result_expires=HANDOVER_SECONDS,
        task_time_limit=settings.job_seconds + 30,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_concurrency=settings.jobs,
        broker_connection_max_retries=None,
        redis_socket_connect_timeout=2,
        result_backend_transport_options={"retry_policy": {"max_retries": 1}},
    )
    return RedisManager(celery)


def share_signing_secret(server: Flask, store: Store) -> Callable[[], None]:
    """Dash signs a job's handle, and any process may be asked about it, so all need one secret.

    Returns a function that fetches it. Dash's own sharing would hold up the first page while
    Redis is away, and then keep a secret of its own for good.
    """
    server.secret_key = secrets.token_hex(32)

    def agree() -> None:
        with suppress(UnavailableError):
            if not store.add("secret", server.secret_key, SECRET_SECONDS):
                server.secret_key = store.get("secret") or server.secret_key

    return agree
