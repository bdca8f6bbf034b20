"""`page` drives the real app in Chromium, and fails a test that leaves the console unclean."""

import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
from dash.testing.browser import Browser
from selenium.common import StaleElementReferenceException, TimeoutException
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait
from werkzeug.serving import make_server

from app import create_app
from benchmarks.chromium import chromium_options, use_local_driver
from service.readiness import warm_up

CLOSED_MENU = """const menu = arguments[0].closest('.menu:not([open]) > div');
    return menu?.previousElementSibling"""


class Driver:
    def __init__(self, duo, address):
        self.duo, self.browser, self.address = duo, duo.driver, address

    def open(self, query="v=1", during_job=False):
        """By default the format's defaults. An empty query is the bare address."""
        self.browser.get(f"{self.address}/?{query}")
        self.settle(during_job)

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def until(self, condition, seconds=60):
        """A long wait asks less often, so that it leaves the cores to what it waits for."""

        def wait(limit, pause):
            waiting = WebDriverWait(self.browser, limit, pause, [StaleElementReferenceException])
            return waiting.until(lambda _: condition())

        with suppress(TimeoutException):
            return wait(1.5, 0.04)
        return wait(seconds, 0.2)

    def settle(self, during_job=False):
        """Wait for the last reply and any job, and for every chart to be drawn."""
        ready = """return document.querySelector('#page[data-busy=false]') !== null &&
            (arguments[0] || !document.querySelector('progress')) &&
            [...document.querySelectorAll('.chart > div')].every(chart => chart._fullData)"""
        self.until(lambda: self.run(ready, during_job))

    def find(self, selector):
        return self.duo.find_element(selector)

    def text(self, selector):
        return self.find(selector).text

    def click(self, selector):
        self.reveal(self.find(selector))
        self._click(self.find(selector))

    def press(self, label):
        """Click the button or link whose own text is this."""
        path = f'//*[self::button or self::a or self::summary][text()="{label}"]'
        element = self.browser.find_element("xpath", path)
        self.reveal(element)
        self._click(element)

    def reveal(self, element):
        """Open the menu that holds it, as a user would."""
        if summary := self.run(CLOSED_MENU, element):
            self._click(summary)

    def _click(self, element):
        self.run("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()
        self.settle()

    def click_chart(self, chart, across, up):
        """Click at these shares of the plot's width and height."""
        script = """const area = document.querySelector(`#${arguments[0]} .nsewdrag`);
            area.scrollIntoView({block: 'center'}); return area.getBoundingClientRect()"""
        box = self.run(script, chart)
        place = {"x": box["left"] + across * box["width"], "y": box["bottom"] - up * box["height"]}
        for kind in ("mousePressed", "mouseReleased"):
            event = {"type": kind, "button": "left", "clickCount": 1} | place
            self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", event)
        self.settle()

    def box(self, selector):
        return self.run("return arguments[0].getBoundingClientRect()", self.find(selector))

    def drag(self, selector, across=0, down=0, touch=False, start=(0.5, 0.5), moves=6):
        """By this many pixels. Returns how many different charts were drawn on the way."""
        box, drawings = self.box(selector), []
        x, y = box["x"] + start[0] * box["width"], box["y"] + start[1] * box["height"]

        def send(stage, share):
            place = {"x": x + share * across, "y": y + share * down}
            if touch:
                kind = ("touchStart", "touchMove", "touchEnd")[stage]
                event = {"type": kind, "touchPoints": [place] * (stage < 2)}
                self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)
            else:
                kind = ("mousePressed", "mouseMoved", "mouseReleased")[stage]
                event = {"type": kind, "button": "left", "buttons": int(stage < 2), "clickCount": 1}
                self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", event | place)
            self.browser.execute_async_script("requestAnimationFrame(arguments[0])")
            self.settle()

        send(0, 0)
        for move in range(1, moves + 1):
            send(1, move / moves)
            drawings.append(
                self.run("return JSON.stringify(document.querySelector('.chart > div').data)")
            )
        send(2, 1)
        return len(set(drawings))

    def type(self, key, text):
        box = self.find(f'[id="box-{key}"]')
        box.send_keys(Keys.CONTROL, "a")
        box.send_keys(text, Keys.ENTER)
        self.settle()

    def choose(self, key, label):
        Select(self.find(f'[id="select-{key}"]')).select_by_visible_text(label)
        self.settle()

    def value(self, key):
        return self.find(f'[id="box-{key}"]').get_attribute("value")

    def link(self):
        query = parse_qs(urlsplit(self.browser.current_url).query)
        return {key: values[0] for key, values in query.items()}

    def traces(self, chart="time-course"):
        """The drawn y values by trace name; of traces that share a name, the first."""
        script = """return document.getElementById(arguments[0])._fullData
            .map(trace => [trace.name, Array.from(trace.y, y => isNaN(y) ? null : y)])"""
        return dict(reversed(self.run(script, chart)))

    def download(self, label):
        """Press a button, and return the bytes of the file that it saves."""
        folder = Path(tempfile.mkdtemp(dir=self.duo.download_path))
        behaviour = {"behavior": "allow", "downloadPath": str(folder)}
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
        self.press(label)
        saved = self.until(lambda: [p for p in folder.glob("fracepi-*") if "crdown" not in p.name])
        return self.until(saved[0].read_bytes)

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    use_local_driver()
    folder = str(tmp_path_factory.mktemp("downloads"))
    options = chromium_options()
    # One process serves page after page, which is quicker than a new one for each.
    options.add_argument(
        "--disable-features=BackForwardCache,RenderDocument,SpareRendererForSitePerProcess"
    )
    options.add_argument("--disable-site-isolation-trials")
    with Browser("Chrome", headless=True, options=options, download_path=folder) as duo:
        yield duo


@pytest.fixture(scope="session")
def address():
    warm_up()
    server = make_server("127.0.0.1", 0, create_app().server, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.port}"
    server.shutdown()
    server.server_close()


@pytest.fixture
def page(browser, address):
    driver = Driver(browser, address)
    driver.resize(1366, 768)
    driver.browser.get(f"{address}/healthz")
    driver.run("localStorage.clear(); localStorage.setItem('fracepi-tour', 'seen')")
    yield driver
    messages = [entry["message"] for entry in driver.browser.get_log("browser")]
    assert messages == []
