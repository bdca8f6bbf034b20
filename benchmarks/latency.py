"""Key press to paint, against a Dash app that computes nothing; and the time to start.

Run as `python -m benchmarks.latency`.
"""

import logging
import statistics
import sys
import time
from typing import Any

import waitress
from dash import Dash, Input, Output, dcc, html
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from benchmarks.chromium import chromium_options, use_local_driver
from benchmarks.servers import running
from components.parts.series import ALL
from components.shell.editing import open_link
from components.views.explore.time_course import time_course
from components.views.registry import SETTINGS

ROUNDS, PRESSES = 8, 10  # short rounds, since a shared machine's speed drifts within seconds
PINS = "&".join(f"pin={k}~beta=0.00{k}" for k in range(1, 9))

# From the key going down to the end of the first frame after plotly has redrawn.
STOPWATCH = """
window.laps = [];
let pressed = null;
addEventListener('keydown', event => { pressed = event.timeStamp; }, true);
document.querySelector(arguments[0]).on('plotly_afterplot', () => {
  if (pressed === null) return;
  const since = pressed;
  pressed = null;
  requestAnimationFrame(() => setTimeout(() => window.laps.push(performance.now() - since)));
});
"""


def _explore_figure(query: str) -> dict[str, Any]:
    """FracEpi's own chart for a link, without the legend, which FracEpi draws outside plotly."""
    page, _ = open_link(query, SETTINGS)
    chart = time_course(page, ALL)
    return {"data": chart.data, "layout": chart.layout | {"showlegend": False}}


def serve_peer(kind: str, port: int) -> None:
    """One slider, and one chart that was computed beforehand: FracEpi's, or three bare curves."""
    figures = [_explore_figure(f"beta={beta}") for beta in (0.0035, 0.004)]
    if kind == "bare":
        figures = [{"data": figure["data"][:3]} for figure in figures]
    peer = Dash(__name__, assets_ignore=".*", update_title=None)
    slider = dcc.Slider(0, 200, 1, value=0, marks=None, updatemode="drag", id="slider")
    peer.layout = html.Div([slider, dcc.Graph(id="chart", style={"width": 950, "height": 430})])

    @peer.callback(Output("chart", "figure"), Input("slider", "value"))
    def redraw(position: int) -> dict[str, Any]:
        return figures[position % 2]

    logging.getLogger("waitress").setLevel(logging.ERROR)
    waitress.serve(peer.server, host="127.0.0.1", port=port)


def laps(browser: webdriver.Chrome, address: str, slider: str) -> list[float]:
    browser.get(address)
    wait = WebDriverWait(browser, 30, 0.2)
    wait.until(lambda _: browser.find_elements("css selector", ".scatterlayer .trace"))
    handle = wait.until(lambda _: browser.find_element("css selector", slider))
    browser.execute_script(STOPWATCH, ".js-plotly-plot")
    for _ in range(PRESSES):
        handle.send_keys(Keys.ARROW_RIGHT)
        time.sleep(0.2)
    return list(browser.execute_script("return window.laps"))[2:]


def main() -> None:
    use_local_driver()
    options = chromium_options()
    options.add_argument("--window-size=1366,900")
    with (
        running("app.py", "--no-browser", "--port") as (ours, start),
        running("-m", "benchmarks.latency", "same") as (peer, _),
        running("-m", "benchmarks.latency", "bare") as (bare, _),
        webdriver.Chrome(options) as browser,
    ):
        cases = {
            "peer, three bare curves": (f"{bare}?", "[role=slider]"),
            "peer, same chart": (f"{peer}?", "[role=slider]"),
            "sir": (f"{ours}?model=sir", "#slider-beta"),
            "seiqrpd": (f"{ours}?model=seiqrpd", "#slider-beta"),
            "Compare, no pins": (f"{ours}?view=compare", "#slider-beta"),
            "Compare, 8 pins": (f"{ours}?view=compare&{PINS}", "#slider-beta"),
        }
        times: dict[str, list[float]] = {name: [] for name in cases}
        for turn in range(ROUNDS):
            for name, (address, slider) in cases.items():
                # Each round has an order of its own, so no reply comes from the cache.
                times[name].append(
                    statistics.median(laps(browser, f"{address}&alpha=0.8{turn}", slider))
                )
    print(f"FracEpi was ready {start:.1f} s after its start")
    medians = {name: statistics.median(measured) for name, measured in times.items()}
    for name, median in medians.items():
        print(f"{name}: median {median:.0f} ms of {ROUNDS} rounds")
    for name, other in (
        ("sir", "peer, same chart"),
        ("sir", "peer, three bare curves"),
        ("seiqrpd", "peer, same chart"),
        ("Compare, 8 pins", "sir"),
        ("Compare, 8 pins", "Compare, no pins"),
    ):
        ratios = sorted(a / b for a, b in zip(times[name], times[other], strict=True))
        spread = f"{ratios[0]:.2f} to {ratios[-1]:.2f}"
        print(f"{name} / {other}: {statistics.median(ratios):.2f} ({spread})")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        serve_peer(sys.argv[1], int(sys.argv[2]))
    else:
        main()
