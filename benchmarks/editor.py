"""From a keystroke in the equations to its chart; and a typed-in model against the built-in one.

Run as `python -m benchmarks.editor`.
"""

import statistics
import time
from functools import partial

from selenium import webdriver
from selenium.webdriver.support.ui import WebDriverWait

from benchmarks.chromium import chromium_options, use_local_driver
from benchmarks.latency import STOPWATCH, laps
from benchmarks.servers import running
from benchmarks.solver import best_time
from models.declaration.catalogue import BUILT_IN, TEMPLATES
from models.declaration.draft import own_copy
from models.declaration.packing import pack
from models.scenario.scenario import Scenario
from solvers.radau.solution import solve


def typing_laps(browser: webdriver.Chrome, address: str) -> list[float]:
    """Every keystroke makes a model that the server has never seen."""
    browser.get(address)
    wait = WebDriverWait(browser, 30, 0.2)
    wait.until(lambda _: browser.find_elements("css selector", "#preview .trace"))
    box = browser.find_element("css selector", '[id="box-model.equations"]')
    # To the end of the first equation, where digits then change a factor of its last term.
    end = (box.get_attribute("value") or "").index("\n")
    browser.execute_script("arguments[0].focus()", box)
    browser.execute_script("arguments[0].setSelectionRange(arguments[1], arguments[1])", box, end)
    box.send_keys("*1.0")
    time.sleep(1)
    browser.execute_script(STOPWATCH, "#preview")
    for digit in "31415926535897932384":
        box.send_keys(digit)
        time.sleep(0.6)
    return list(browser.execute_script("return window.laps"))


def main() -> None:
    built_in, typed = (
        best_time(partial(solve, Scenario.default(model).problem()))
        for model in (BUILT_IN["sir"], own_copy(BUILT_IN["sir"]))
    )
    print(f"A typed-in copy of sir takes {typed / built_in:.2f} × the built-in's time to solve")
    use_local_driver()
    options = chromium_options()
    options.add_argument("--window-size=1366,900")
    with (
        running("app.py", "--no-browser", "--port") as (address, _),
        webdriver.Chrome(options) as browser,
    ):
        slider = statistics.median(laps(browser, f"{address}?alpha=0.83", "#slider-beta"))
        queries = {key: f"model={key}" for key in ("sir", "seiqrpd")}
        queries |= {key: f"def={pack(TEMPLATES[key].source)}" for key in ("vector", "lag")}
        for model, query in queries.items():
            times = typing_laps(browser, f"{address}?{query}&view=editor")
            print(
                f"{model}: keystroke to chart in {statistics.median(times):.0f} ms (worst "
                f"{max(times):.0f}), "
                f"{statistics.median(times) / slider:.1f} × a slider's move; 100 ms of it is the "
                "pause for more typing"
            )


if __name__ == "__main__":
    main()
