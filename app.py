"""FracEpi: puts the page, the routes and the cache together. `app:server` is the WSGI app."""

import sys
from pathlib import Path

from dash import Dash
from flask import Flask, Response

from components import frame
from service import cli
from service.cache import create_cache
from service.routes import create_routes

LARGEST_REQUEST = 2_000_000  # bytes


def create_app() -> Dash:
    flask = Flask(__name__)
    flask.config.update(MAX_CONTENT_LENGTH=LARGEST_REQUEST, COMPRESS_ALGORITHM="gzip")
    # flask-compress never closes a file that it streams, and ours are small.
    flask.config.update(COMPRESS_LEVEL=1, COMPRESS_STREAMS=False)
    flask.json.sort_keys = False  # type: ignore[attr-defined]
    dash = Dash(
        __name__,
        server=flask,  # type: ignore[arg-type]
        title="FracEpi",
        update_title=None,
        compress=True,
        assets_folder=str(Path(__file__).parent / "assets"),
    )
    dash.index_string = dash.index_string.replace("<html>", '<html lang="en">')
    cache = create_cache(flask)
    frame.install(dash, cache)
    flask.register_blueprint(create_routes(cache))
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(dash.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:"
    )

    @flask.after_request
    def add_security_headers(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    return dash


server: Flask = create_app().server


def main() -> int:
    return cli.run(server)


if __name__ == "__main__":
    sys.exit(main())
