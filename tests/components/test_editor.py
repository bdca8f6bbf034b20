import base64
from dataclasses import replace

import numpy as np
import pytest

from analysis.equilibria.points import find_equilibria
from analysis.equilibria.r0_formula import r0_formula
from analysis.equilibria.reproduction import threshold
from analysis.simulation import simulate
from components.parts.equations import as_text
from models.declaration.catalogue import BUILT_IN, TEMPLATES
from models.declaration.draft import own_copy
from models.declaration.packing import pack
from models.declaration.roles import INCIDENCES, TREATMENTS
from models.errors import InputError
from models.scenario.link import read_scenario, write_scenario
from models.scenario.methods import METHODS
from models.scenario.scenario import Scenario
from teaching.papers.theorems.hypotheses import hypotheses
from tests.components.test_views import SECTIONS, SMALL
from tests.pages import elements, figures, page_of, slots_of, text_of
from tests.textbook import FILES

SIRS = f"def={pack(FILES['sirs'].source)}"


def edited(query, *edits):
    return page_of(query, *({f"model.{key}": text} for key, text in edits)).scenario


def test_the_sirs_template_has_its_known_threshold_and_equilibrium():
    scenario = edited("", ("template", "sirs"))
    (stable,) = (point for point in find_equilibria(scenario).points if point.stable)
    assert threshold(scenario).r0 == pytest.approx(3)
    assert stable.state == pytest.approx([1000 / 3, 2000 / 33, 20000 / 33])


@pytest.mark.parametrize(
    "query", [*(f"model={key}" for key in BUILT_IN), "model=seir&treatment=saturated"]
)
def test_a_copy_gives_the_built_ins_numbers_from_the_same_instructions(query):
    query += "&alpha=0.8&phi=0.1&init.I=9&change=beta,10,20,0.5"
    original, copy = (
        read_scenario(query),
        read_scenario(write_scenario(edited(query, ("name", "Mine")))),
    )
    assert (copy.model.key, copy.model.name) == ("custom", "Mine")
    assert np.array_equal(simulate(copy).values, simulate(original).values)
    assert np.array_equal(copy.model.program.code, original.model.program.code)


@pytest.mark.parametrize(
    "model", [*(f"model={key}" for key in BUILT_IN), SIRS], ids=[*BUILT_IN, "sirs"]
)
def test_every_listed_form_can_be_swapped_in(model):
    for role, forms in (("incidence", INCIDENCES), ("treatment", TREATMENTS)):
        for form in forms:
            view = slots_of(f"{model}&view=editor&editor.section=rates", {f"model.{role}": form})[
                "view"
            ]
            (picker,) = (s for s in elements(view, "Select") if s["name"] == f"model.{role}")
            assert (picker["value"], "preview" in figures(view)) == (form, True)


def test_dividing_by_the_population_keeps_r0():
    for query, form in (("model=siq", "bilinear"), ("beta=0.004", "standard")):
        before, after = read_scenario(query), edited(query, ("incidence", form))
        assert threshold(after).r0 == pytest.approx(threshold(before).r0, rel=1e-3)


@pytest.mark.parametrize(
    ("edit", "failing"),
    [
        (("incidence", "crowley"), set()),
        (("incidence", "nonmonotone"), {"H2: ∂f/∂I > 0"}),
        (("incidence.formula", "beta*S*I*(1+I)"), {"H4: f(S, I)/I ≤ ∂f/∂I(S, 0)"}),
        (("treatment", "holling2"), {"H6: T(I)/I ≤ T′(I)"}),
        (("treatment", "capacity"), {"H5: T′(I) > 0 for I > 0", "H6: T(I)/I ≤ T′(I)"}),
        (("treatment.formula", "1 + I^2"), {"H5: T(0) = 0", "H6: T(I)/I ≤ T′(I)"}),
    ],
)
def test_the_hypotheses_fail_where_they_should(edit, failing):
    found = [one for one in hypotheses(edited("model=seir", edit), 1000) if not one.holds]
    assert {one.label for one in found} == failing
    if edit[1] == "nonmonotone":
        assert float(found[0].place.split("I = ")[1]) > 0.01**-0.5


def test_a_new_name_becomes_a_slider_and_half_typed_ones_go():
    typed = [("flow.1.rate", f"gamma * I + {'kappa'[:k]} * I") for k in range(1, 6)]
    scenario = edited(f"{SIRS}&p.omega=0.02", *typed)
    assert dict(zip(scenario.model.keys, scenario.values, strict=True)) == {
        "beta": 0.3, "gamma": 0.1, "omega": 0.02, "kappa": 0.1,
    }  # fmt: skip


def test_a_model_is_built_in_the_form_and_keeps_its_comments():
    scenario = edited(
        f"def={pack('# mine' + chr(10) + FILES['sis'].source)}&init.I=5",
        ("compartment.add", ""),
        ("compartment.2.name", "Dé"),
        ("flow.add", ""),
        ("flow.2.from", "I"),
        ("flow.2.to", "Dé"),
        ("flow.2.rate", "μ·I"),
        ("flow.2.kind", "death"),
        ("parameter.μ.value", "0,05"),
        ("compartment.1.name", "Y"),
    )
    assert (scenario.model.names, scenario.start, scenario.model.watch) == (
        ("S", "Y", "Dé"),
        (990, 5, 0),
        "Y",
    )
    assert threshold(scenario).r0 == pytest.approx(2)
    assert scenario.model.source.startswith("# mine")
    assert simulate(scenario).series("deaths") == pytest.approx(simulate(scenario).series("Dé"))
    assert edited(write_scenario(scenario), ("compartment.remove", "2")).model.names == ("S", "Y")


def test_the_sliders_can_become_the_defaults():
    scenario = edited("beta=0.004&operator=cf&init.I=2", ("adopt", ""))
    assert scenario == Scenario.default(scenario.model)
    assert (scenario.get("p.beta"), scenario.operator, scenario.start[1]) == (0.004, "cf", 2)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (("flow.1.rate", "beta S I"), r"character 6: a \* is missing"),
        (("flow.1.rate", "I²"), r"power with \^"),
        (("flow.1.rate", "sinh(I)"), "sinh is not a known function;"),
        (("flow.1.rate", "(" * 40 + "I" + ")" * 40), "nested"),
        (("flow.1.to", "I"), "must differ"),
        (("flow.7.rate", "I"), "no longer"),
        (("compartment.0.name", "gamma"), "already in use"),
        (("compartment.0.name", "a b"), "A name is"),
        (("parameter.remove", "beta"), "cannot be changed"),
        (("text", "[compartments"), "not valid TOML"),
        (("text", "#" * 100_001), "100,000 bytes"),
        (("text", FILES["sis"].source), "intervention changes omega"),
    ],
)
def test_a_bad_edit_is_refused_with_its_cause(edit, cause):
    with pytest.raises(InputError, match=cause):
        edited(f"{SIRS}&change=p.omega,1,2,3", edit)


@pytest.mark.parametrize(
    ("rate", "cause"),
    [
        ("I / (S - S)", "flow 2 is infinite"),
        ("9^9^9^9", "flow 2 is infinite"),
        ("log(-I)", "flow 2 is infinite or undefined"),
        ("50", "drains I"),
        ("-I^2", "drains R"),
    ],
)
def test_a_model_that_cannot_run_says_why_beside_the_editor(rate, cause):
    view = slots_of(f"{SIRS}&view=editor", {"model.flow.1.rate": rate})["view"]
    assert cause in text_of(view)


def test_a_blow_up_is_reported():
    scenario = edited(SIRS, ("flow.0.from", ""), ("flow.0.rate", "I^2"))
    assert "blow" in simulate(scenario).failure


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_with_a_mark_windows_line_ends_and_bare_greek_names_opens(encoding):
    text = (
        FILES["sirs"].source.replace("beta", "β").replace("gamma", "lambda").replace("\n", "\r\n")
    )
    scenario = edited("", ("file", base64.b64encode(text.encode(encoding)).decode()))
    assert (scenario.model.keys, threshold(scenario).r0) == (
        ("β", "lambda", "omega"),
        pytest.approx(3),
    )
    assert edited(write_scenario(scenario), ("parameter.β.value", "0.5")).get("p.β") == 0.5


@pytest.mark.parametrize(
    ("model", "formula"),
    [
        (BUILT_IN["sir"], {"R₀": "β S⁰/((1 + ξ₁ S⁰) (γ + φ + η + μ))", "S⁰": "Λ/μ"}),
        (BUILT_IN["siq"], {"R₀": "β/((1 + ξ₁) (δ + α₁ + φ + μ₂ + μ₁))"}),
        (FILES["sirs"], {"R₀": "β/γ"}),
    ],
)
def test_r0_gets_its_formula(model, formula):
    found = r0_formula(Scenario.default(model), threshold(Scenario.default(model)))
    assert {name: as_text(meaning, model) for name, meaning in found.items()} == formula


OTHER_VIEWS = [
    "view=explore&capacity=50&explore.overlay=1&explore.show=r-t",
    "view=compare&pin=Built-in~model=sir",
    *(f"view=editor&editor.section={section}" for section in ("rates", "form", "file")),
    "view=learn&learn.section=methods",
    "view=fit&fit.section=fit&fit.data=plain&fit.observe=I=infected&fit.starts=2",
]


@pytest.mark.parametrize(
    "model",
    [*(TEMPLATES[key] for key in ("sirs", "sis", "seirs", "seasonal")), own_copy(BUILT_IN["seir"])],
    ids=lambda m: m.name,
)
def test_every_view_works_for_a_users_model(model):
    scenario = write_scenario(replace(Scenario.default(model), alpha=0.9))
    for view in (*SECTIONS, *OTHER_VIEWS):
        query = f"{scenario}&change=p.beta,20,40,0.5&{view}&{SMALL}"
        slots = slots_of(query, {"fit.run": scenario})
        assert figures(slots["view"]) or "change with time" in text_of(slots["view"]), view
    assert text_of(slots_of(f"{scenario}&view=learn&learn.section=theorems")["view"])


@pytest.mark.parametrize(
    "method", [key for key in METHODS if key not in ("sumudu", "nsfd-printed")]
)
def test_the_schemes_solve_a_users_model(method):
    operator = "abc" if method == "toufik-atangana" else "caputo"
    query = f"{SIRS}&operator={operator}&alpha=0.9&days=100"
    exact, scheme = (
        simulate(read_scenario(query + more)) for more in ("", f"&method={method}&step=0.02")
    )
    assert scheme.peak[1] == pytest.approx(exact.peak[1], rel=0.02)


def test_a_users_choices_survive_edits_until_their_term_is_typed_over():
    query = f"def={pack(BUILT_IN['seir'].source)}&p.treatment=saturated"
    assert edited(query, ("name", "Mine")).model.choices[0].chosen == "saturated"
    assert edited(query, ("treatment", "linear")).model.choices == ()


def test_no_break_spaces_from_a_web_page_are_spaces():
    text = FILES["sis"].source.replace(" ", "\u00a0")
    assert threshold(edited("", ("text", text))).r0 == pytest.approx(3)
