"""How gunicorn serves FracEpi to a class. Run `gunicorn` in this folder."""

import os
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parent))

from analysis.cores import allowed_cores, keep_to_core
from models.errors import UserError
from service.http.ports import bound_sockets
from service.http.threads import THREADS
from service.readiness import announce_compilation, spare_the_collector, warm_up
from service.settings import current_settings

try:
    _settings = current_settings()
    from app import server as _server  # here, so that a bad lesson is one line too
except UserError as error:
    print(error.message, file=sys.stderr)
    sys.exit(2)

wsgi_app = "app:server"
bind = f"0.0.0.0:{_settings.port}"
workers = _settings.workers
worker_class = "service.http.gunicorn_worker.Worker"
threads = THREADS
preload_app = True
keepalive = 30
graceful_timeout = 5
limit_request_line = 0  # a link may hold a model and eight pins
control_socket_disable = True
worker_tmp_dir = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
accesslog = "-" if os.environ.get("FRACEPI_ACCESS_LOG") == "1" else None
access_log_format = (
    "%(t)s %(h)s %(m)s %(U)s %(s)s %(M)s ms"  # without the query, which is the user's
)


def _refuse_a_port_in_use(arbiter: Any) -> None:
    """In one line, where gunicorn would retry."""
    if arbiter.master_pid:  # it is taking over from itself, after SIGUSR2
        return
    try:
        for host, port in (one for one in arbiter.cfg.address if isinstance(one, tuple)):
            for probe in bound_sockets(host, port, "choose another PORT"):
                probe.close()
    except UserError as error:
        print(error.message, file=sys.stderr)
        sys.exit(2)


def on_starting(arbiter: Any) -> None:
    """Before the workers are forked, so that they share the compiled code."""
    _refuse_a_port_in_use(arbiter)
    announce_compilation()
    warm_up()
    _server.extensions["draw_first_page"]()
    _refuse_a_port_in_use(arbiter)  # another may have started meanwhile
    spare_the_collector()


def pre_fork(arbiter: Any, worker: Any) -> None:
    """With no core to spare, each worker gets its own.

    Its threads wake one another several times a request. Left free, they often wake behind
    another worker while a core idles, which doubled a class's waits.
    """
    cores = allowed_cores()
    free = cores - {other.core for other in arbiter.WORKERS.values()}
    worker.core = min(free) if free and len(cores) == arbiter.num_workers else None


def post_fork(_arbiter: Any, worker: Any) -> None:
    if worker.core is not None:
        keep_to_core(worker.core)


def when_ready(arbiter: Any) -> None:
    arbiter.log.info("FracEpi is ready at %s%s/", arbiter.cfg.bind[0], _settings.prefix)
