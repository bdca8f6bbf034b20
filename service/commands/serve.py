"""The default command: serve the dashboard."""

import argparse
import logging
import signal
import sys
import threading
import webbrowser
from collections.abc import Callable
from typing import Any

import waitress

from models.errors import InputError
from service.http.ports import bound_sockets
from service.http.threads import THREADS
from service.readiness import is_compiled, spare_the_collector, warm_up
from service.settings import current_settings

MOST_CONNECTIONS = 500  # what select() can watch on Windows


def _serve(arguments: argparse.Namespace, application: Callable[[], Any]) -> None:
    settings, host = current_settings(), arguments.host
    port = settings.port if arguments.port is None else arguments.port
    if not 0 < port < 65536:
        raise InputError(f"--port must be from 1 to 65535, not {port}.")
    flask = application()
    server = waitress.create_server(
        flask,
        sockets=bound_sockets(host, port, "choose another --host or --port"),
        threads=THREADS,
        connection_limit=MOST_CONNECTIONS,
        channel_request_lookahead=1,  # so that a route can tell that its caller has left
    )
    # A container's first process ignores SIGTERM unless it has a handler.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    # A short queue is normal while sliders move.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    shown = "127.0.0.1" if host == "0.0.0.0" else f"[{host}]" if ":" in host else host
    address = f"http://{shown}:{port}{settings.prefix}/"

    def announce_readiness() -> None:
        spare_the_collector()
        print(f"FracEpi is ready at {address} (Ctrl+C stops it).", flush=True)

    if is_compiled():
        warm_up()
        announce_readiness()
    else:
        # Imported here, so that the other commands start without the web stack.
        from service.http.first_start import compile_behind_a_progress_page

        print(f"Compiling the solver, once. {address} shows how far it is.", file=sys.stderr)
        compile_behind_a_progress_page(flask, announce_readiness)
    if not arguments.no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()


def register(parser: argparse.ArgumentParser, application: Callable[[], Any]) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (%(default)s)")
    parser.add_argument("--port", type=int, help="port to listen on (PORT, or 8050)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run=lambda arguments: _serve(arguments, application))
