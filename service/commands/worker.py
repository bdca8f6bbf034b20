"""The `worker` command: runs background jobs from Redis."""

from collections.abc import Callable
from typing import Any

from models.errors import InputError
from service.readiness import announce_compilation, warm_up
from service.settings import current_settings


def _work(application: Callable[[], Any]) -> None:
    if not current_settings().redis_url:
        raise InputError("A worker needs REDIS_URL; without Redis, the server runs its own jobs.")
    celery = application().extensions["jobs"].handle
    announce_compilation()
    warm_up()
    celery.worker_main(
        ["--quiet", "worker", "--loglevel=INFO", "--without-gossip", "--without-mingle"]
    )


def register(subparsers: Any, application: Callable[[], Any]) -> None:
    summary = "run the long jobs of servers that share a Redis"
    parser = subparsers.add_parser("worker", help=summary, description=summary)
    parser.set_defaults(run=lambda _: _work(application))
