"""FracEpi: puts the page, the routes and the cache together. `app:server` is the WSGI app."""

import mimetypes
import sys
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from service.commands import cli
from service.settings import current_settings

if TYPE_CHECKING:
    from dash import Dash
    from flask import Flask

LARGEST_REQUEST = 2_000_000  # bytes


def create_app() -> "Dash":
    # Imported here, so that the commands start without the web stack.
    from dash import Dash
    from flask import Flask

    from components.shell import background, callback
    from components.shell.layout import layout
    from service.http import gate
    from service.http.compression import COMPRESSION, compress_a_callback
    from service.http.page_routes import create_page_routes
    from service.http.routes import create_routes
    from service.http.turns import in_turns
    from service.logs import start_logging
    from service.storage.cache import create_cache
    from teaching.lessons.files import all_lessons

    settings = current_settings()
    all_lessons(settings.lesson_folder)  # a mistake in one stops the start, not a student
    start_logging()
    # Some Windows machines call these text/plain, which a browser must then refuse.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    flask = Flask(__name__)
    flask.config.update(COMPRESSION, MAX_CONTENT_LENGTH=LARGEST_REQUEST)
    flask.json.sort_keys = False  # type: ignore[attr-defined]
    if settings.password:
        gate.require_password(flask, settings.password)
    dash = Dash(
        __name__,
        server=flask,  # type: ignore[arg-type]
        title="FracEpi",
        update_title=None,
        compress=True,
        assets_folder=str(Path(__file__).parent / "assets"),
        suppress_callback_exceptions=True,  # a view's components exist only while it is open
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{settings.prefix}/",
    )
    dash.index_string = dash.index_string.replace("<html>", '<html lang="en">')
    dash.layout = layout()
    # Dash loads plotly.js only for dcc.Graph, and our own charts need it too.
    dash.scripts.append_script(
        {"namespace": "plotly", "relative_package_path": "package_data/plotly.min.js"}
    )
    flask.after_request(compress_a_callback)  # the last added runs first
    answers = create_cache(flask, settings)
    callback.install(dash, answers, settings)
    background.install(dash, settings)
    flask.register_blueprint(create_routes(answers, settings))
    flask.register_blueprint(create_page_routes(settings))
    flask.wsgi_app = in_turns(flask.wsgi_app)  # type: ignore[method-assign,assignment]
    gate.guard(flask, settings, dash.csp_hashes())
    return dash


@cache
def _server() -> "Flask":
    server: Flask = create_app().server
    return server


def __getattr__(name: str) -> "Flask":
    """`server` is built when it is first asked for."""
    if name != "server":
        raise AttributeError(name)
    return _server()


def main() -> int:
    return cli.run(_server)


if __name__ == "__main__":
    sys.exit(main())
