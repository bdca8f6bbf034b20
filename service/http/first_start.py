"""What the page shows while the solver is compiled for the first time."""

import threading
from collections.abc import Callable

from flask import Flask, Response, request

from analysis.study import Study
from models.scenario.link import read_scenario
from service.readiness import warm_up

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>FracEpi</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><meta http-equiv="refresh" content="1">
<link rel="icon" href="data:,"></head>
<body style="font: 1rem/1.5 system-ui; max-width: 30rem; margin: 25vh auto; padding: 0 1rem">
<h1>FracEpi is starting</h1>
<p role="status">Step {step} of {steps}: compiling {what}.</p>
<progress value="{done}" max="{steps}" aria-label="Compiling" style="width: 100%"></progress>
<p>This happens once, and takes about two minutes. The dashboard then opens by itself.</p>
</body></html>"""


def compile_behind_a_progress_page(server: Flask, when_done: Callable[[], None]) -> None:
    """The dashboard opens once Explore can be drawn. The rest is compiled after that."""
    study = Study(read_scenario(""))
    stages: list[tuple[str, Callable[[], object]]] = [
        ("the solver", lambda: study.simulation),
        ("R₀", lambda: study.threshold),
        ("the search for equilibria", lambda: study.outlook),
        ("the charts' numbers", server.extensions["draw_first_page"]),
    ]
    done = 0

    @server.before_request
    def show_progress() -> Response | None:
        if request.path != "/" or (now := done) == len(stages):
            return None
        page = _PAGE.format(step=now + 1, steps=len(stages), what=stages[now][0], done=now + 0.5)
        return Response(page, headers={"Cache-Control": "no-store"})

    def compile_all() -> None:
        nonlocal done
        try:
            for _, stage in stages:
                stage()
                done += 1
        finally:
            done = len(stages)
        warm_up()
        when_done()

    threading.Thread(target=compile_all, daemon=True).start()
