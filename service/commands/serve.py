"""The default command: serve the dashboard."""

import argparse
import gc
import logging
import signal
import sys
import threading
import webbrowser

import waitress
from flask import Flask

from models.errors import InputError
from service.readiness import announce_compilation, warm_up

THREADS = 8


def _serve(arguments: argparse.Namespace, application: Flask) -> None:
    host, port = arguments.host, arguments.port
    if not 0 < port < 65536:
        raise InputError(f"--port must be from 1 to 65535, not {port}.")
    try:
        server = waitress.create_server(application, host=host, port=port, threads=THREADS)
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
    address = f"http://{shown}:{port}/"
    print(f"FracEpi is ready at {address} (Ctrl+C stops it).", flush=True)
    if not arguments.no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()


def register(parser: argparse.ArgumentParser, application: Flask) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (%(default)s)")
    parser.add_argument("--port", type=int, default=8050, help="port to listen on (%(default)s)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run=lambda arguments: _serve(arguments, application))
