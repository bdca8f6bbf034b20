"""Starts servers on this machine, for benchmarks and tests."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from urllib.request import urlopen

ROOT = Path(__file__).parent.parent
GUNICORN = (sys.executable, "-m", "gunicorn", "--bind")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def process(
    words: Sequence[str], port: int | None, environment: Mapping[str, str] | None = None,
    log: IO[bytes] | None = None, folder: Path = ROOT,
) -> Iterator["subprocess.Popen[bytes]"]:  # fmt: skip
    """A program that, once entered, listens on the port."""
    whole = os.environ | dict(environment or {})
    with subprocess.Popen(
        words, cwd=folder, env=whole, stdout=log or subprocess.DEVNULL, stderr=log
    ) as started:
        try:
            deadline = time.monotonic() + 180
            while port is not None:
                try:
                    socket.create_connection(("127.0.0.1", port)).close()
                    break
                except OSError:
                    if started.poll() is not None or time.monotonic() > deadline:
                        raise
                    time.sleep(0.05)
            yield started
        finally:
            started.terminate()


@contextmanager
def running(*words: str) -> Iterator[tuple[str, float]]:
    """The address of Python run with these words and a port, and its seconds to start."""
    port, began = free_port(), time.perf_counter()
    with process([sys.executable, *words, str(port)], port):
        address = f"http://127.0.0.1:{port}/"
        urlopen(address).close()
        yield address, time.perf_counter() - began
