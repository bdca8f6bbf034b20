"""The default command: serve the dashboard."""

import argparse
import gc
import logging
import signal
import sys
import threading
import webbrowser
from collections.abc import Callable
from typing import Any

import waitress

from models.errors import InputError
from service.readiness import announce_compilation, warm_up
from service.settings import current_settings

THREADS = 8
MOST_CONNECTIONS = 500  # what select() can watch on Windows


def _serve(arguments: argparse.Namespace, application: Callable[[], Any]) -> None:
    settings, host = current_settings(), arguments.host
    port = settings.port if arguments.port is None else arguments.port
    if not 0 < port < 65536:
        raise InputError(f"--port must be from 1 to 65535, not {port}.")
    flask = application()
    try:
        server = waitress.create_server(
            flask, host=host, port=port, threads=THREADS, connection_limit=MOST_CONNECTIONS
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "no such address"
        raise InputError(
            f"Cannot listen on {host}, port {port} ({reason}); choose another --host or --port."
        ) from None
    # A container's first process ignores SIGTERM unless it has a handler.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    # A short queue is normal while sliders move.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    announce_compilation()
    warm_up()
    gc.freeze()  # spares every later collection a walk through the libraries
    shown = "127.0.0.1" if host == "0.0.0.0" else f"[{host}]" if ":" in host else host
    address = f"http://{shown}:{port}{settings.prefix}/"
    print(f"FracEpi is ready at {address} (Ctrl+C stops it).", flush=True)
    if not arguments.no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()


def register(parser: argparse.ArgumentParser, application: Callable[[], Any]) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (%(default)s)")
    parser.add_argument("--port", type=int, help="port to listen on (PORT, or 8050)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run=lambda arguments: _serve(arguments, application))
