"""Equations in the Model view, the library, and such models in every other view."""

import re

import numpy as np
import pytest

from analysis.equilibria.r0_formula import r0_formula
from analysis.study import Study
from components.parts.equations import as_text
from components.views.editor.typed_edits import text_of as typed_text
from models.declaration.catalogue import TEMPLATES
from models.declaration.packing import pack
from models.scenario.link import read_scenario
from tests.components.test_views import SECTIONS, SMALL
from tests.models.test_equations import PAPERS, SIR
from tests.pages import elements, figures, notices_in, page_of, rendered, slots_of, text_of
from tests.textbook import query_of, typed

EQUATIONS = "model.equations"


def library(key, more=""):
    return f"def={pack(TEMPLATES[key].source)}&{more}"


def study(key, more=""):
    return Study(read_scenario(library(key, more)))


@pytest.mark.parametrize("key", TEMPLATES)
def test_a_library_model_is_sound_and_has_a_formula_for_r0(key):
    found, model = study(key), TEMPLATES[key]
    assert (found.simulation.failure, found.outlook.warnings, found.scenario.missing) == (
        "",
        [],
        [],
    )
    assert "illustrative" in model.description
    assert all(p.low <= p.value <= p.high for p in model.parameters)
    assert r0_formula(found.scenario, found.threshold) or model.groups or model.waits


def waves(found):
    late = found.simulation.series("I")[-181:]
    return (
        (late[1:-1] > late[:-2]) & (late[1:-1] > late[2:]) & (late[1:-1] > late.max() / 2)
    ).sum()


def test_the_library_teaches_what_it_says():
    def r0(key, more=""):
        return study(key, more).threshold.r0

    assert r0("herd", "p.p=0.66") > 1 > r0("herd", "p.p=0.67")
    assert r0("vector", "p.b=0.25") < r0("vector", "p.m=1.5") < r0("vector")
    assert r0("cholera", "p.xi=5") < 1 < r0("cholera")
    assert r0("ebola", "p.safe=1") < 1 < r0("ebola")
    assert r0("silent", "p.q=1e6") > 1
    assert r0("tb") < 1 and study("tb").simulation.series("I")[-1] > 1000
    assert [point.state[1] for point in study("strains").equilibria.stable] == [0]
    assert (waves(study("measles", "p.b1=0.02")), waves(study("measles", "p.b1=0.12"))) == (6, 3)
    verdicts = [
        study("lag", more).equilibria.endemic[0].stable for more in ("", "p.tau=20", "alpha=0.8")
    ]
    assert verdicts == [False, True, True]


@pytest.mark.parametrize(
    ("query", "formula"),
    [
        (query_of("ross_macdonald"), "sqrt(a^2 b c V/(μ H r))"),
        (query_of("codeco"), "a S⁰ e/(K m r)"),
        (library("strains"), "max(β₁/γ, β₂/γ)"),
    ],
    ids=["vector", "reservoir", "strains"],
)
def test_r0_formulas(query, formula):
    found = Study(read_scenario(query))
    shown = as_text(r0_formula(found.scenario, found.threshold)["R₀"], found.scenario.model)
    assert shown == formula


def test_the_box_has_the_sliders_values_and_a_revision_keeps_the_rest():
    link = "view=editor&beta=0.004&init.I=9&order.I=0.7&change=beta,20,80,0.4"
    page = page_of(link)
    text = typed_text(page.scenario)
    assert "beta = 0.004" in text and "D^0.7 I" in text
    after = page_of(link, {EQUATIONS: text + "# mine"})
    assert after.simulation.values == pytest.approx(page.simulation.values, rel=1e-6, abs=1e-9)
    pasted = page_of(link, {EQUATIONS: PAPERS["sir"]}).scenario
    assert pasted == typed(PAPERS["sir"])


def test_a_slider_outlasts_typing_unless_its_own_value_is_typed():
    start = f"def={pack(SIR)}&p.b=0.5&p.g=0.2&order.R=0.9"
    scenario = page_of(start, {EQUATIONS: SIR.replace("g = 0.1", "g = 0.3")}).scenario
    assert [scenario.get(key) for key in ("p.b", "p.g", "order.R")] == [0.5, 0.3, 0.9]


def test_a_name_without_a_value_is_marked_until_it_is_set():
    edit = {EQUATIONS: SIR.replace("g*I", "k*I")}
    slots = slots_of("view=editor", edit)
    assert [
        s["name"] for s in elements(slots["controls"], "Slider") if s["tag"] == "needs a value"
    ] == ["p.k"]
    assert "No value is given for k" in text_of(slots["view"])
    page = page_of("view=editor", edit, {"p.k": "0.1"}, {"model.adopt": ""})
    assert (page.scenario.missing, page.scenario.model.source) == (
        [],
        edit[EQUATIONS] + "k = 0.1\n",
    )


def test_corrections_and_defaults_are_written_into_the_text():
    edits = {"model.flow.3.kind": "death"}, {"model.compartment.2.infected": "1"}
    page = page_of(f"def={pack(SIR)}&p.g=0.25&init.I=3&days=50", *edits, {"model.adopt": ""})
    revised = SIR.replace("g = 0.1", "g = 0.25").replace("I(0) = 1", "I(0) = 3")
    assert page.scenario.model.source == revised + "deaths: g*I\ninfected: I, R\nhorizon: 50\n"
    shared = page_of(f"def={pack(PAPERS['seir'])}&p.alpha_1=0.5", {"model.adopt": ""}).scenario
    assert [shared.model.parameter(f"alpha_{k}").value for k in (1, 2)] == [0.5, 0.01]


def test_the_form_edits_a_typed_model_too():
    edits = {"model.compartment.0.name": "H"}, {"model.compartment.1.order": "0.7"}
    scenario = page_of(library("vector", "p.N_h=500"), *edits).scenario
    assert (scenario.start[0], scenario.orders[1]) == (490, 0.7)
    assert "D^0.7 I_h" in typed_text(scenario)


def test_mosquitoes_are_not_added_to_people():
    run = study("vector", "p.mu_h=0").simulation
    assert run.series("infections") == pytest.approx(9990 - run.series("S_h"), abs=1e-3)


CELLS = """D^a T = s - d*T - b*T*V; D^a I = b*T*V(t - tau) - k*I; D^c V = p*I - u*V
load = V/T
a = 0.9, c = 0.8, s = 10, d = 0.1, b = 0.001, k = 0.5, p = 50, u = 3, tau = 0.5
T(0) = s/d, I(0) = 0, V(0) = 1
unit: weeks
horizon: 30
show: load
counts: cells, V in virions"""
VIEWS = ["view=explore&capacity=5&explore.show=load", "view=compare", *SECTIONS]
VIEWS += [f"view=editor&editor.section={name}" for name in ("equations", "form", "paper")]


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_takes_lags_orders_weeks_and_cells(view):
    slots = rendered(page_of(f"def={pack(CELLS)}&change=p.b,5,9,0.5&{view}&{SMALL}"))
    charts = figures(slots["view"])
    assert charts or "do not decide stability" in notices_in(slots["view"])[0]
    titles = [f"{c.layout.xaxis.title.text} {c.layout.yaxis.title.text}" for c in charts.values()]
    words = " ".join([*titles, *map(text_of, slots.values())]).replace("if not people", "")
    assert re.findall(r".{0,30}\b(?:[Dd]ays?|[Pp]eople|person)\b.{0,20}", words) == []


def test_new_infections_are_drawn_with_their_lag():
    page = page_of(f"def={pack(CELLS)}&p.tau=100")
    run = page.simulation
    assert run.rates_at(run.times) @ np.array(page.scenario.model.counted("infection")) == (
        pytest.approx(0.001 * run.series("T"))
    )


def test_the_people_whom_orders_create_are_read_out():
    page = page_of("order.I=0.7&order.R=1")
    assert f"{abs(page.simulation.created):.6g} people" in text_of(rendered(page)["view"])
    assert "the orders have" not in text_of(slots_of(library("vector", "p.alpha_v=0.7"))["view"])


def test_the_bifurcation_diagram_names_the_critical_lag():
    view = slots_of(library("lag", "view=dynamics&dynamics.section=bifurcation"))["view"]
    lag = float(re.search(r"critical lag is τ = ([\d.]+) days", text_of(view))[1])
    verdicts = [
        study("lag", f"p.tau={lag + by}").equilibria.endemic[0].stable for by in (-1e-3, 1e-3)
    ]
    assert verdicts == [True, False]


def test_the_fit_view_takes_a_named_series_and_a_lag():
    query = f"def={pack(CELLS)}&view=fit&fit.section=fit&fit.data=plain&fit.observe=load=infected"
    run = {"fit.run": f"def={pack(CELLS)}"}
    view = slots_of(f"{query}&fit.free=p.tau&fit.starts=1&fit.until=20", run)["view"]
    layout = figures(view)["fit"].layout
    assert (layout.xaxis.title.text, layout.yaxis.title.text) == ("Time (weeks)", "Value")
    assert "residuals" in figures(view)


@pytest.mark.parametrize("section", ["methods", "theorems"])
def test_what_is_for_one_order_says_so(section):
    view = slots_of(f"order.I=0.7&view=learn&learn.section={section}")["view"]
    assert "for one order" in text_of(view)


def test_a_misprint_is_named_without_the_advice_that_it_would_make_wrong():
    text = "S' = -b*S*I/N\nI' = b*S*I/N + g*I\nR' = g*I\nb = 0.3, g = 0.1\nS(0) = 990, I(0) = 10"
    slips = Study(typed(text)).outlook.slips
    assert slips and not any("N adds up" in slip for slip in slips)
