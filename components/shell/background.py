"""The background callback. It renders a link as the page would, and so stores its heavy results."""

import os
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

from dash import Dash, Input, Output
from flask import request

from components.shell.editing import open_link
from components.shell.equipment import with_tasks
from components.shell.layout import SESSION
from components.views.registry import SETTINGS, VIEWS
from models.errors import UserError
from service.jobs.admission import Admission
from service.jobs.managers import create_manager, share_signing_secret
from service.logs import start_logging
from service.settings import Settings
from service.storage.store import Store
from service.storage.uploads import read_secret

POLL_MILLISECONDS = 300
NICENESS = 15  # a job yields the cores to the sliders


def run_job(settings: Settings, show: Callable[[Any], None], job: dict[str, Any]) -> dict[str, Any]:
    start_logging()
    with suppress(AttributeError, OSError):
        os.setpriority(os.PRIO_PROCESS, 0, NICENESS)
    admission, ticket, beats = Admission(settings), job.get("ticket"), count()

    def report(share: float) -> None:
        show([{"ticket": ticket, "share": share, "beat": next(beats)}])

    try:
        with admission.running(read_secret(ticket, "ticket"), report) as progress:
            page, _ = open_link(str(job.get("query")), SETTINGS)
            page = with_tasks(page, admission.store, str(job.get("browser")), progress)
            VIEWS[page["view"]].render(page)
    except UserError as error:
        return {"ticket": ticket, "error": error.message}
    return {"ticket": ticket}


def install(app: Dash, settings: Settings) -> None:
    manager = create_manager(settings, [__name__, "service.jobs.preload"])
    app.server.extensions["jobs"] = manager
    agree_on_secret = share_signing_secret(app.server, Store(settings))

    @app.server.before_request
    def before_signing() -> None:
        is_callback = request.path == "/_dash-update-component"
        if request.path == "/" or (
            is_callback and f'"{SESSION}.outcome"'.encode() in request.get_data()
        ):
            agree_on_secret()

    @app.callback(
        Output(SESSION, "outcome"),
        Input(SESSION, "job"),
        background=True,
        manager=manager,
        interval=POLL_MILLISECONDS,
        progress=[Output(SESSION, "progress")],
        cancel=[Input(SESSION, "cancel")],
        prevent_initial_call=True,
    )
    def work(show: Callable[[Any], None], job: Any) -> dict[str, Any]:
        return run_job(settings, show, job if isinstance(job, dict) else {})
