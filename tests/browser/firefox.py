"""Drives Firefox through WebDriver BiDi, which it speaks itself. Debian has no geckodriver."""

import json
import shutil
import time
from contextlib import contextmanager
from itertools import count

import websocket

from benchmarks.servers import free_port, process

BINARY = shutil.which("firefox-esr") or shutil.which("firefox")
# With no name resolved, Firefox reaches nothing but the address that it is given.
PREFERENCES = 'user_pref("network.dns.disabled", true);\n'
SETTLED = """document.querySelector('#page[data-busy=false]') && !document.querySelector('progress')
    && [...document.querySelectorAll('.chart > div')].every(chart => chart._fullData)"""


class Firefox:
    def __init__(self, socket):
        self.socket, self.serials, self.complaints = socket, count(1), []
        self.call("session.new", capabilities={})
        self.call("session.subscribe", events=["log.entryAdded"])
        self.context = self.call("browsingContext.create", type="tab")["context"]

    def call(self, method, **params):
        serial = next(self.serials)
        self.socket.send(json.dumps({"id": serial, "method": method, "params": params}))
        while (reply := json.loads(self.socket.recv())).get("id") != serial:
            if reply["params"]["level"] in ("warn", "error"):
                self.complaints.append(reply["params"]["text"])
        assert reply["type"] == "success", reply
        return reply["result"]

    def run(self, body):
        expression = f"JSON.stringify((() => {{ {body} }})() ?? null)"
        target = {"context": self.context}
        reply = self.call(
            "script.evaluate", expression=expression, target=target, awaitPromise=False
        )
        assert reply["type"] == "success", (reply, self.complaints)
        return json.loads(reply["result"]["value"])

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not self.run(f"return Boolean({condition})"):
            assert time.monotonic() < deadline, condition
            time.sleep(0.03)

    def open(self, address, width, height):
        size = {"width": width, "height": height}
        self.call("browsingContext.setViewport", context=self.context, viewport=size)
        # The old page's last write to the address bar can pass for the end of the navigation.
        self.run("window.isLeaving = true")
        self.call("browsingContext.navigate", context=self.context, url=address, wait="complete")
        self.until(f"!window.isLeaving && {SETTLED}")

    def _perform(self, kind, actions):
        source = {"type": kind, "id": kind, "actions": actions}
        self.call("input.performActions", context=self.context, actions=[source])
        self.until(SETTLED)

    def box(self, selector):
        return self.run(f"return document.querySelector({selector!r}).getBoundingClientRect()")

    def drag(self, selector, across=0, down=0):
        """Without a distance, a click."""
        box = self.box(selector)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        first, *moves = (
            {"type": "pointerMove", "x": round(x + share * across), "y": round(y + share * down)}
            for share in (0, 0.5, 1)
        )
        press, release = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        self._perform("pointer", [first, press, *moves, release])

    def keys(self, *held):
        strokes = [("keyDown", key) for key in held] + [("keyUp", key) for key in reversed(held)]
        self._perform("key", [{"type": kind, "value": key} for kind, key in strokes])

    def value(self, key):
        return self.run(f"return document.getElementById('box-{key}').value")

    def text(self, selector):
        return self.run(f"return document.querySelector({selector!r}).innerText")


@contextmanager
def firefox(profile):
    (profile / "user.js").write_text(PREFERENCES)
    port = free_port()
    words = [BINARY, "--headless", "--profile", str(profile), f"--remote-debugging-port={port}"]
    with (profile / "log").open("wb") as log, process(words, port, {"HOME": str(profile)}, log):
        for _ in range(100):  # it listens a moment before it answers
            try:
                address = f"ws://127.0.0.1:{port}/session"
                socket = websocket.create_connection(address, 120, suppress_origin=True)
                break
            except websocket.WebSocketBadStatusException:
                time.sleep(0.1)
        try:
            yield Firefox(socket)
        finally:
            socket.close()
