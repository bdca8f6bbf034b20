"""A headless Chromium that reaches nothing but this machine, for benchmarks and tests."""

import os
import shutil

from selenium.webdriver.chrome.options import Options


def use_local_driver() -> None:
    if driver := shutil.which("chromedriver"):
        os.environ.setdefault("SE_CHROMEDRIVER", driver)
        os.environ.setdefault("SE_OFFLINE", "true")
    os.environ.setdefault("SE_AVOID_STATS", "true")


def chromium_options() -> Options:
    options = Options()
    if binary := shutil.which("chromium") or shutil.which("chromium-browser"):
        options.binary_location = binary
    for flag in (
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    return options
