"""A class of 100 on loopback: gunicorn answers the requests that the page really sends.

Run as `python -m benchmarks.load [SECONDS]`. The students share the cores with the server.
"""

import asyncio
import gzip
import json
import random
import secrets
import sys
import tempfile
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import psutil
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from analysis.fitting.examples import EXAMPLES
from benchmarks.chromium import chromium_options, use_local_driver
from benchmarks.servers import GUNICORN, free_port, process
from components.views.fit.data import example_query

STUDENTS, MOVES_A_SECOND = 100, 2
MEMORY_REQUESTS = 50_000
CALLBACK = "/_dash-update-component"
RECORDER = """
const send = window.fetch;
window.recorded = [];
window.fetch = (address, options) => (window.recorded.push(options.body), send(address, options));
"""


def record_move(port: int) -> dict[str, Any]:
    """The request that Chromium sends for a move of the β slider."""
    use_local_driver()
    with webdriver.Chrome(chromium_options()) as browser:
        browser.get(f"http://127.0.0.1:{port}/")
        wait = WebDriverWait(browser, 30)
        slider = wait.until(lambda _: browser.find_element("css selector", "#slider-beta"))
        browser.execute_script(RECORDER)
        slider.send_keys(Keys.ARROW_RIGHT)
        return dict(json.loads(wait.until(lambda _: browser.execute_script("return recorded[0]"))))


class Connection:
    """HTTP/1.1 with keep-alive, and little else, so that the students cost little of the cores."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.reader, self.writer = reader, writer

    async def ask(self, method: str, path: str, content: object = None) -> bytes:
        body = json.dumps(content).encode() if content else b""
        head = (
            f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAccept-Encoding: gzip\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
        )
        self.writer.write(head.encode() + body)
        headers = (await self.reader.readuntil(b"\r\n\r\n")).lower()
        if not headers.startswith(b"http/1.1 200"):
            raise OSError(headers[:30].decode())
        reply = await self.reader.readexactly(int(headers.split(b"content-length:")[1].split()[0]))
        return gzip.decompress(reply) if b"content-encoding: gzip" in headers else reply


@dataclass
class Room:
    port: int
    move: dict[str, Any]
    waits: list[float] = field(default_factory=list)
    errors: int = 0
    fitting_seconds: float = 0.0

    async def connect(self) -> Connection:
        return Connection(*await asyncio.open_connection("127.0.0.1", self.port))

    async def student(self, moves: int, pause: float) -> None:
        """A wait counts from when the move was due, so a late reply counts against the next too."""
        connection, due = await self.connect(), time.monotonic() + random.uniform(0, pause)
        given = self.move["inputs"][0]
        for _ in range(moves):
            await asyncio.sleep(due - time.monotonic())
            edits = [{"beta": repr(random.uniform(0.001, 0.01))}]  # never in the cache
            move = self.move | {"inputs": [given | {"value": given["value"] | {"edits": edits}}]}
            try:
                self.errors += b"time-course" not in await connection.ask("POST", CALLBACK, move)
            except (OSError, EOFError):
                self.errors += 1
                connection = await self.connect()
            self.waits.append(time.monotonic() - due)
            due += pause * random.uniform(0.5, 1.5)
        connection.writer.close()

    async def fitter(self) -> None:
        """Runs memory tests with 64 starts, one after another, as the page would."""
        connection = await self.connect()
        while True:
            ticket, query = secrets.token_hex(16), example_query("memory", EXAMPLES["memory"])
            query += f"&fit.section=memory&fit.starts=64&fit.holdout={random.uniform(10, 20)}"
            while json.loads(await connection.ask("PUT", f"/jobs/{ticket}"))["position"]:
                await asyncio.sleep(1)
            job = {"id": "shell", "property": "job", "value": {"ticket": ticket, "query": query}}
            call = {"output": "shell.outcome", "outputs": {"id": "shell", "property": "outcome"}}
            whole = call | {"inputs": [job], "changedPropIds": ["shell.job"]}
            handles = json.loads(await connection.ask("POST", CALLBACK, whole))
            poll, reply = f"{CALLBACK}?cacheKey={handles['cacheKey']}&job={handles['job']}", b""
            while b'"outcome"' not in reply:
                began = time.monotonic()
                await asyncio.sleep(0.3)
                reply = await connection.ask("POST", poll, whole)
                self.fitting_seconds += time.monotonic() - began
            self.errors += b'"error"' in reply

    async def lesson(self, moves: int, pause: float, fits: int = 0) -> None:
        fitters = [asyncio.create_task(self.fitter()) for _ in range(fits)]
        await asyncio.gather(*(self.student(moves, pause) for _ in range(STUDENTS)))
        self.errors += sum(not fitter.cancel() for fitter in fitters)  # one that ended has failed


def megabytes(server: psutil.Process) -> float:
    return float(sum(one.memory_full_info().pss for one in (server, *server.children())) / 2**20)


def main() -> None:
    moves, port = MOVES_A_SECOND * int(sys.argv[1] if len(sys.argv) > 1 else 60), free_port()
    with (
        tempfile.TemporaryDirectory() as state,
        process([*GUNICORN, f"127.0.0.1:{port}"], port, {"FRACEPI_STATE_DIR": state}) as server,
    ):
        move = record_move(port)
        share = MEMORY_REQUESTS * moves // (120 * 5 * STUDENTS)
        for stage in range(1, 6):
            room, began = Room(port, move), time.monotonic()
            asyncio.run(room.lesson(share, 0))
            rate = len(room.waits) / (time.monotonic() - began)
            print(
                f"After {stage * share * STUDENTS:,} requests, at {rate:.0f} a second: "
                f"{megabytes(psutil.Process(server.pid)):.0f} MB, {room.errors} errors"
            )
        for fits in (0, 2):
            room = Room(port, move)
            asyncio.run(room.lesson(moves, 1 / MOVES_A_SECOND, fits))
            median, slow, worst = 1000 * np.quantile(room.waits, [0.5, 0.95, 1])
            print(
                f"{STUDENTS} students and {fits} fits ({room.fitting_seconds:.0f} s of fitting): "
                f"{len(room.waits):,} moves, {room.errors} errors, median {median:.0f} ms, "
                f"p95 {slow:.0f} ms, worst {worst:.0f} ms"
            )


if __name__ == "__main__":
    main()
