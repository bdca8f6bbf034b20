"""The recipe in docs/contributing.md, followed in a copy of the project."""

import json
import re
import shutil
import sys
from urllib.request import urlopen

import pytest

from benchmarks.servers import ROOT, free_port, process
from service.storage.store import PACKAGES
from solvers.jit import cache_root

RECIPE = re.search(
    r"```python\n(.*?)```", (ROOT / "docs" / "contributing.md").read_text("utf-8"), re.DOTALL
)[1]
AWKWARD = """
from dash import ALL, Input, Output, callback, html
from components.page.view import View

def render(page):
    if page.scenario.alpha < 1:
        return html.Div(html.P("x", style="not a mapping"))
    button = html.Button("Count", id={"kind": "counter", "place": 0}, n_clicks=0)
    return html.Div(["head", [html.P("a", id="nested"), button], html.P(id="counts")])

@callback(Output("counts", "children"), Input({"kind": "counter", "place": ALL}, "n_clicks"))
def count(clicks):
    return str(clicks)

VIEW = View("Final", (), render)
"""


@pytest.fixture
def extended(tmp_path, request):
    for folder in (*PACKAGES, "assets"):
        shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    shutil.copy(ROOT / "app.py", tmp_path)
    view = tmp_path / "components" / "views" / "final"
    view.mkdir()
    (view / "__init__.py").touch()
    (view / "view.py").write_text(request.param, "utf-8")
    names = tmp_path / "models" / "scenario" / "view_names.py"
    names.write_text(names.read_text().replace('"learn",\n', '"learn",\n    "final",\n'))
    port = free_port()
    words = [sys.executable, "app.py", "--no-browser", "--port", str(port)]
    variables = {"NUMBA_CACHE_DIR": str(cache_root()), "PYTHONPATH": str(tmp_path)}
    with process(words, port, variables, folder=tmp_path):
        yield f"http://127.0.0.1:{port}"


@pytest.mark.parametrize("extended", [RECIPE], indirect=True, ids=["recipe"])
def test_a_view_is_one_folder_and_one_line_and_may_hold_stock_components(extended, page):
    def drawn_type():
        return page.run(
            "return document.querySelector('#picture .js-plotly-plot')?.data?.[0]?.type"
        )

    page.address = extended
    page.open("alpha=1")
    page.press("Final")
    assert page.text("#last") == "18.00"
    page.until(lambda: drawn_type() == "bar")
    page.click("#kind")
    page.until(lambda: page.find("[role=option]:last-child")).click()
    page.until(lambda: drawn_type() == "scatter")

    page.click('[id="check-final.rounded"]')
    page.type("beta", "0.001")
    assert (page.text("#last"), page.text("#caption")) == ("0", "A scatter chart")
    page.until(lambda: page.link().get("beta") == "0.001")
    link = page.browser.current_url
    with urlopen(link.replace("/?", "/api/v1/analyse?")) as reply:
        assert json.load(reply)["r0"] < 1

    page.press("Explore")
    page.press("Final")
    page.until(lambda: page.text("#caption") == "A bar chart")
    page.browser.get(link)
    page.settle()
    assert (page.text("#notices"), page.text("#last")) == ("", "0")
    page.browser.get("about:blank")


@pytest.mark.parametrize("extended", [AWKWARD], indirect=True, ids=["awkward"])
def test_nested_lists_pattern_ids_and_a_fault_in_one_view(extended, page):
    page.address = extended
    page.open("alpha=1")
    for _ in range(2):
        page.press("Final")
        page.until(lambda: page.text("#counts") == "[0]")
        page.press("Count")
        page.until(lambda: page.text("#counts") == "[1]")
        assert page.text("#nested") == "a"
        page.press("Explore")

    page.type("alpha", "0.9")
    page.press("Final")
    assert "cannot be drawn" in page.text("#view")
    page.press("Explore")
    page.until(lambda: page.find("#view .js-plotly-plot"))
    page.browser.get("about:blank")
    page.browser.get_log("browser")  # React logs the fault
