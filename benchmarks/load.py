"""A class of 100 on loopback: gunicorn answers the requests that the page really sends.

Run as `python -m benchmarks.load`. The students share the cores with the server.
"""

import argparse
import asyncio
import itertools
import json
import random
import re
import secrets
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import orjson
import psutil
from isal import igzip
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from analysis.fitting.examples import EXAMPLES
from benchmarks.chromium import chromium_options, use_local_driver
from benchmarks.servers import GUNICORN, free_port, process
from benchmarks.worst_links import WORST_LINKS
from components.shell.editing import open_address, write_link
from components.views.fit.data import example_query
from components.views.registry import SETTINGS
from models.scenario.link import read_scenario
from service.http.paths import CALLBACK

TOWN = write_link(open_address("", SETTINGS)[0], SETTINGS)
IN_EXPLORE = [TOWN] * 100
MIXED = [
    *[TOWN] * 50,
    *["view=compare&pin=A~alpha=1&pin=B~alpha=0.7&pin=C~phi=0.2"] * 15,
    *["view=dynamics", "view=dynamics&dynamics.section=eigenvalues"] * 4,
    *["view=dynamics&dynamics.section=bifurcation"] * 2,
    *["view=sensitivity"] * 10,
    *["view=learn&learn.lesson=threshold"] * 15,
]
MOVES_A_DRAG = 5
AWAITED = re.compile(rb"awaited\W+([0-9a-f]{16})")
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

    def __init__(self, port: int) -> None:
        self.port = port
        self.streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def open(self) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
        return self.streams

    def close(self) -> None:
        if self.streams:
            self.streams[1].close()
        self.streams = None

    async def ask(self, method: str, path: str, content: object = None) -> bytes:
        body = orjson.dumps(content) if content else b""
        head = (
            f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAccept-Encoding: gzip\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
        )
        reader, writer = await self.open()
        writer.write(head.encode() + body)
        headers = (await reader.readuntil(b"\r\n\r\n")).lower()
        if not headers.startswith(b"http/1.1 200"):
            raise OSError(headers[:30].decode())
        reply = await reader.readexactly(int(headers.split(b"content-length:")[1].split()[0]))
        if b"connection: close" in headers:
            self.close()
        return igzip.decompress(reply) if b"content-encoding: gzip" in headers else reply


@dataclass
class Room:
    port: int
    move: dict[str, Any]
    waits: list[float] = field(default_factory=list)
    errors: int = 0
    deferred: int = 0

    async def connect(self) -> Connection:
        connection = Connection(self.port)
        await connection.open()
        return connection

    def request(
        self, query: str, edits: dict[str, str], browser: str, **more: object
    ) -> dict[str, Any]:
        given = self.move["inputs"][0]
        value = given["value"] | {"query": query, "edits": [edits], "browser": browser} | more
        return self.move | {"inputs": [given | {"value": value}]}

    async def student(self, query: str, moves: int, pause: float) -> None:
        """A wait counts from when the move was due, so a late reply counts against the next too."""
        connection, due = await self.connect(), time.monotonic() + random.uniform(0, pause)
        browser, usual = secrets.token_hex(16), read_scenario(query).get("beta")
        has = dict(self.move["inputs"][0]["value"]["has"])
        before, first = "", random.randrange(MOVES_A_DRAG)
        for count in range(first, first + moves):
            await asyncio.sleep(due - time.monotonic())
            edits = {"beta": repr(usual * random.uniform(0.3, 3))}  # never in the cache
            is_new = not before or count % MOVES_A_DRAG == 0
            move = self.request(query, edits, browser, has=has, before=before, isNewStep=is_new)
            try:
                whole = await connection.ask("POST", CALLBACK, move)
                reply = orjson.loads(whole)["response"]["shell"]["reply"]
                # The page hands these back with its next move.
                query, before = reply["query"], reply["before"]
                has |= {name: checksum for name, (checksum, _) in reply["slots"].items()}
                self.errors += b'"view"' not in whole
                self.deferred += bool(AWAITED.search(whole))
            except (OSError, EOFError):
                self.errors += 1
                connection.close()
            self.waits.append(time.monotonic() - due)
            due += pause * random.uniform(0.5, 1.5)
        connection.close()

    async def run_job(self, connection: Connection, query: str, awaited: str = "") -> bytes:
        """As the page does, with its questions while it queues and while the job runs."""
        ticket = secrets.token_hex(16)
        while json.loads(await connection.ask("PUT", f"/jobs/{ticket}"))["position"]:
            await connection.ask("POST", CALLBACK, self.request(query, {}, ticket))
            await asyncio.sleep(1)
        order = {"ticket": ticket, "query": query, "awaited": awaited}
        job = {"id": "shell", "property": "job", "value": order}
        call = {"output": "shell.outcome", "outputs": {"id": "shell", "property": "outcome"}}
        whole = call | {"inputs": [job], "changedPropIds": ["shell.job"]}
        handles = json.loads(await connection.ask("POST", CALLBACK, whole))
        poll = f"{CALLBACK}?cacheKey={handles['cacheKey']}&job={handles['job']}"
        try:
            for count in itertools.count():
                await asyncio.sleep(0.3)
                if count % 3 == 0:
                    await connection.ask("POST", f"/jobs/{ticket}")
                if b'"outcome"' in (reply := await connection.ask("POST", poll, whole)):
                    break
        finally:
            await (await self.connect()).ask("DELETE", f"/jobs/{ticket}")
        return reply

    async def fitter(self) -> None:
        """Runs memory tests with 64 starts, one after another."""
        connection = await self.connect()
        while True:
            query = example_query("memory", EXAMPLES["memory"])
            query += f"&fit.section=memory&fit.starts=64&fit.holdout={random.uniform(10, 20)}"
            self.errors += b'"error"' in await self.run_job(connection, query)

    async def holder(self, link: str) -> None:
        """Opens a slow link and waits for its job; then does so with another value."""
        connection, browser = await self.connect(), secrets.token_hex(16)
        while True:
            edits = {"init.S": repr(random.uniform(900, 1000))}
            reply = await connection.ask("POST", CALLBACK, self.request(link, edits, browser))
            query = json.loads(reply)["response"]["shell"]["reply"]["query"]
            await self.run_job(connection, query, b"".join(AWAITED.findall(reply)[:1]).decode())

    async def lesson(
        self, queries: Sequence[str], moves: int, pause: float, fits: int = 0,
        held: Sequence[str] = (),
    ) -> None:  # fmt: skip
        others = [asyncio.create_task(self.fitter()) for _ in range(fits)]
        others += [asyncio.create_task(self.holder(link)) for link in held]
        await asyncio.gather(*(self.student(query, moves, pause) for query in queries))
        self.errors += sum(not other.cancel() for other in others)  # one that ended has failed
        await asyncio.gather(*others, return_exceptions=True)


def megabytes(server: psutil.Process) -> float:
    return float(sum(one.memory_full_info().pss for one in (server, *server.children())) / 2**20)


def measure_memory(room: Room, server: psutil.Process, requests: int) -> None:
    for stage in range(1, 6):
        began, before = time.monotonic(), len(room.waits)
        asyncio.run(room.lesson(IN_EXPLORE, requests // (5 * len(IN_EXPLORE)), 0))
        rate = (len(room.waits) - before) / (time.monotonic() - began)
        print(
            f"After {stage * requests // 5:,} requests, at {rate:.0f} a second: "
            f"{megabytes(server):.0f} MB, {room.errors} errors"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60, help="of each class")
    parser.add_argument("--requests", type=int, default=50_000, help="of the test of memory")
    arguments, port = parser.parse_args(), free_port()
    with (
        tempfile.TemporaryDirectory() as state,
        process([*GUNICORN, f"127.0.0.1:{port}"], port, {"FRACEPI_STATE_DIR": state}) as server,
    ):
        move = record_move(port)
        measure_memory(Room(port, move), psutil.Process(server.pid), arguments.requests)
        for name, queries, rate, fits, held in (
            ("The class", IN_EXPLORE, 2, 0, ()),
            ("With five of the worst links", IN_EXPLORE, 2, 0, WORST_LINKS),
            ("A mixed class, with two fits", MIXED, 1, 2, ()),
        ):
            room = Room(port, move)
            asyncio.run(room.lesson(queries, rate * arguments.seconds, 1 / rate, fits, held))
            median, slow, worst = 1000 * np.quantile(room.waits, [0.5, 0.95, 1])
            print(
                f"{name}: {len(room.waits):,} moves, {room.errors} errors, "
                f"{room.deferred} left to a job, median {median:.0f} ms, p95 {slow:.0f} ms, "
                f"worst {worst:.0f} ms"
            )


if __name__ == "__main__":
    main()
