"""What a request computes, caches and sends."""

import gc
import json
import pickle
import re
import time
import weakref
from collections import Counter
from dataclasses import replace

import pytest
from dash import dcc, html
from flask import Flask
from flask_caching.backends import NullCache

from analysis import study
from analysis.study import RecentStudies, Studies, Study
from casedata import AmbiguityError, read_table
from components.page.view import View
from components.shell.callback import Responder
from components.shell.editing import write_link
from components.shell.layout import layout
from components.shell.packing import Packer
from components.shell.slots import awaiting_slots
from components.shell.slow_pages import SlowPages, page_key, render_in_job
from components.views.registry import SETTINGS, VIEWS
from components.widgets.displays import Job, Table
from components.widgets.inputs import Button, Select, Slider
from models.declaration.packing import pack
from models.scenario.link import read_scenario
from service.jobs.deadlines import TooSlowError
from service.settings import read_settings
from service.storage.cache import create_cache
from service.storage.store import Store
from service.storage.uploads import save_upload
from tests.pages import elements, packed, page_of, slots_of

ANNA, BEN = "a" * 32, "b" * 32


@pytest.fixture
def responder(tmp_path):
    settings, server = read_settings({"FRACEPI_STATE_DIR": str(tmp_path)}), Flask(__name__)
    with server.app_context():
        cache, store = create_cache(server, settings), Store(settings)
        yield Responder(cache, store, Packer(), RecentStudies(), SlowPages(store))


def ask(responder, query, *edits, browser=ANNA):
    request = {"serial": 1, "query": query, "edits": list(edits), "has": {}, "browser": browser}
    return responder.answer(request)


def view_of(responder, query, browser=ANNA):
    return json.dumps(
        json.loads(ask(responder, query, browser=browser)["slots"]["view"][1]), ensure_ascii=False
    )


def test_a_widget_is_a_dash_component_that_checks_its_props():
    select = Select("model", "Model", "sir", {"sir": "SIR"})
    assert select.to_plotly_json() == {
        "type": "Select",
        "namespace": "fracepi_widgets",
        "props": {"name": "model", "label": "Model", "value": "sir", "options": [("sir", "SIR")]},
    }
    assert html.Div([Button("Go", {}, id="go")])["go"].children == "Go"
    with pytest.raises(TypeError, match="nmae"):
        Slider(nmae=1)


def test_the_layout_is_the_frame():
    assert [type(part).__name__ for part in layout().children] == [
        "Header",
        "TourOffer",
        "Aside",
        "Main",
    ]


def test_only_what_needs_dashs_renderer_is_handed_to_it():
    tree = html.Div(
        [html.P("plain", id="a"), html.P(id="wired"), dcc.Graph(), Table(["x"], [["1"]])]
    )
    _, _, children = json.loads(Packer({"wired"}).pack(tree).text)
    assert [child[0] for child in children] == ["p", "Stock", "Stock", "Grid"]
    assert packed(html.Span("x", className="y")) == ["span", {"className": "y"}, ["x"]]


def test_a_request_computes_each_result_once_and_the_next_keeps_the_baseline(
    responder, monkeypatch
):
    calls = Counter()
    for name in ("simulate", "threshold", "find_equilibria", "outlook_of", "what_is_enough"):

        def counted(scenario, *rest, name=name, compute=getattr(study, name)):  # noqa: B008
            calls[name, scenario, *(x for x in rest if isinstance(x, str))] += 1
            return compute(scenario, *rest)

        monkeypatch.setattr(study, name, counted)
    for beta in (0.004, 0.005):
        ask(responder, f"beta={beta}&explore.control=phi&capacity=9")
    assert set(calls.values()) == {1}
    assert {("simulate", read_scenario("")), ("outlook_of", read_scenario("beta=0.005"))} < set(
        calls
    )


def test_recent_studies_are_bounded_in_bytes():
    recent = RecentStudies(350_000, 50_000)
    scenarios = [read_scenario(f"days={k}") for k in range(1, 9)]
    studies = Studies(recent)
    assert all(studies.of(scenario).simulation for scenario in scenarios)
    studies.hand_on(passing=scenarios[-1])
    kept = [scenario for scenario in scenarios if isinstance(recent.get(scenario), Study)]
    assert kept == scenarios[4:7]


def upload(responder, text):
    return save_upload(responder.store, ANNA, "secret.csv", text.encode(), 60)


def test_an_upload_is_shown_to_its_browser_alone(responder):
    query = "view=fit&fit.data=upload-" + upload(responder, "day,cases\n0,4711\n1,2\n")
    assert "4711" in view_of(responder, query)
    assert "4711" not in view_of(responder, query, BEN) and "is not here" in view_of(
        responder, query, BEN
    )
    assert "4711" in view_of(responder, query)


def test_a_view_cannot_reach_an_upload_from_a_link_that_may_be_cached(responder, monkeypatch):
    handle = upload(responder, "day,cases\n0,1\n")
    prying = View("Explore", (), lambda page: html.P(page.tasks.upload(handle).name))
    monkeypatch.setitem(VIEWS, "explore", prying)
    assert "secret.csv" not in json.dumps(ask(responder, ""))


@pytest.mark.parametrize(
    ("job", "renders"),
    [(Job("j", ["done"]), 1), (Job("j", awaited="x"), 2), (Job("j", is_passing=True), 2)],
)
def test_a_page_that_awaits_something_is_not_cached(responder, monkeypatch, job, renders):
    pages = []
    monkeypatch.setitem(
        VIEWS,
        "explore",
        replace(VIEWS["explore"], render=lambda page: pages.append(page) or html.Div(job)),
    )
    assert ask(responder, "") == ask(responder, "", browser=BEN)
    assert len(pages) == renders


def test_a_refusal_carries_its_position_and_a_buttons_becomes_a_notice(responder):
    reply = ask(responder, "view=editor", {"model.flow.1.rate": "beta S"}, {"change.add": "x"})
    assert reply["refusals"]["model.flow.1.rate"]["position"] == 6
    assert reply["notices"] == [reply["refusals"]["change.add"]["message"]]


def test_the_readers_advice_names_controls_and_leaves_the_users_names_alone(responder):
    text = "date_ymd,--sheet\n01/02/2020,5\n03/04/2020,x\n"
    shown = view_of(responder, "view=fit&fit.data=upload-" + upload(responder, text))
    assert "set “Date order” to day first or month first." in shown
    text = "date,date_ymd,n\n2020-01-01,2021-01-01,5\n2020-01-02,2021-01-02,6\n"
    shown = view_of(responder, "view=fit&fit.data=upload-" + upload(responder, text))
    assert re.search(r"date_ymd\W+ were not used; to use them, set “Time column”\.", shown)


def test_the_readers_question_survives_the_store():
    with pytest.raises(AmbiguityError) as asked:
        read_table(b"date,n\n01/02/2020,5\n03/04/2020,6\n")
    copy = pickle.loads(pickle.dumps(asked.value))
    assert (copy.message, copy.choices) == (asked.value.message, ("dmy", "mdy"))


def test_a_page_that_was_barely_tried_is_soon_tried_again(responder, monkeypatch):
    def stopped(_page):
        raise TooSlowError(spent=0.01)

    with monkeypatch.context() as patch:
        patch.setitem(VIEWS, "explore", replace(VIEWS["explore"], render=stopped))
        assert "view" not in ask(responder, "beta=0.002")["slots"]
    time.sleep(1.1)
    assert "view" in ask(responder, "beta=0.002", browser=BEN)["slots"]


def test_a_move_to_a_slow_page_gets_what_its_job_has_stored(responder, monkeypatch):
    def stopped(_page):
        raise TooSlowError(spent=1)

    page = page_of("beta=0.002")
    key = page_key(page, write_link(page, SETTINGS))
    render_in_job(page, key, key[-16:], responder.store)
    monkeypatch.setitem(VIEWS, "explore", replace(VIEWS["explore"], render=stopped))
    assert "view" in ask(responder, "beta=0.001", {"beta": "0.002"})["slots"]


def test_a_drag_ends_on_the_page_that_its_link_opens(responder):
    query = "pin=A~alpha=1&change=beta,10,20,0.5&capacity=9"
    for edits in ({"beta": "0.004"}, {"phi": "0,1"}, {"alpha": "7"}, {"init.I": "2"}):
        reply = ask(responder, query, edits)
        query = reply["query"]
    link = "pin=A~alpha=1&change=beta,10,20,0.5&capacity=9&beta=0.004&phi=0.1&init.I=2"
    opened = ask(replace(responder, cache=NullCache()), link)
    assert (query, reply["slots"]) == (opened["query"], opened["slots"])


def test_a_slow_model_can_be_edited_while_its_job_runs():
    slots = awaiting_slots(page_of("view=editor&editor.section=file"), "x")
    assert [box["name"] for box in elements(packed(slots["view"]), "Formula")] == ["model.text"]


def test_large_models_do_not_pile_up_in_the_caches():
    def query(start):
        flow = '[[flows]]\nfrom = "X"\nrate = "X"\n'
        return "def=" + pack(f"[compartments]\nX = {{ initial = {start} }}\n{flow}#{'.' * 90_000}")

    first = weakref.ref(page_of(query(1)).scenario.model)
    assert all(slots_of(query(start))["view"] for start in range(1, 5))
    gc.collect()
    assert first() is None
