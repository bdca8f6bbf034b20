"""The background callback. It renders a link as the page would, and so stores its heavy results."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

from dash import Dash, Input, Output
from flask import request

from components.shell.editing import open_link, write_link
from components.shell.equipment import tasks_for
from components.shell.layout import SESSION
from components.shell.slow_pages import page_key, render_in_job
from components.views.registry import SETTINGS
from models.errors import UserError
from service.http.paths import CALLBACK
from service.jobs.admission import Admission
from service.jobs.managers import create_manager, share_signing_secret
from service.jobs.priority import yield_to_sliders
from service.jobs.running import running
from service.logs import start_logging
from service.settings import Settings
from service.storage.store import Store
from service.storage.uploads import read_secret

POLL_MILLISECONDS = 300
_OUTCOME = f'"{SESSION}.outcome"'.encode()


def run_job(settings: Settings, show: Callable[[Any], None], job: dict[str, Any]) -> dict[str, Any]:
    start_logging()
    yield_to_sliders()
    admission, ticket, beats = Admission(settings), job.get("ticket"), count()

    def report(share: float) -> None:
        show([{"ticket": ticket, "share": share, "beat": next(beats)}])

    try:
        page, _ = open_link(str(job.get("query")), SETTINGS)
        page = replace(page, tasks=tasks_for(page, admission.store, str(job.get("browser"))))
        key, secret = page_key(page, write_link(page, SETTINGS)), read_secret(ticket, "ticket")
        with running(admission, secret, key, report, owns_process=True) as progress:
            page = replace(page, tasks=replace(page.tasks, progress=progress))
            render_in_job(page, key, str(job.get("awaited")), admission.store)
    except UserError as error:
        return {"ticket": ticket, "error": error.message}
    return {"ticket": ticket}


def install(app: Dash, settings: Settings) -> None:
    manager = create_manager(settings, ["service.jobs.preload", __name__])
    app.server.extensions["jobs"] = manager
    agree_on_secret = share_signing_secret(app.server, Store(settings))

    @app.server.before_request
    def before_signing() -> None:
        path = request.path
        if path == "/" or (path == CALLBACK and _OUTCOME in request.get_data()):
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
