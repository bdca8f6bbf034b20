"""Splitting a model into groups in the Model view, and joining it again."""

import base64

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from analysis.equilibria.reproduction import threshold
from analysis.simulation import simulate
from benchmarks.by_age import seir_by_age
from models.declaration.as_equations import as_equations
from models.declaration.catalogue import BUILT_IN, TEMPLATES
from models.declaration.draft import own_copy
from models.declaration.packing import pack
from models.declaration.reader import read_model
from models.declaration.splitting.formulas import formulas_of
from models.declaration.splitting.mixing import unmixed_flows
from models.errors import InputError
from models.formula.assembler import calculator
from models.formula.expression import shape
from tests.components.test_editor import edited
from tests.pages import elements, figures, notices_in, page_of, slots_of, text_of
from tests.textbook import FOLDER

BY_AGE = ("groups.example", "age")
JOIN = ("groups.join", "")
SIR = f"def={pack(TEMPLATES['blank'].source)}"
AGES = f"def={pack(TEMPLATES['ages'].source)}"
QUERIES = {key: f"model={key}&xi1=0.01&xi2=0.02&phi=0.05&rho=0.01" for key in BUILT_IN}
QUERIES |= {key: f"def={pack(one.source)}" for key, one in TEMPLATES.items() if not one.groups}


def matrix(text):
    return "groups.matrix", base64.b64encode(text.encode()).decode()


EVEN = matrix(",a,b,c,size\na,1,3,6,10\nb,1,3,6,30\nc,1,3,6,60")


def view_of(query, section, *edits):
    steps = ({f"model.{key}": text} for key, text in edits)
    return slots_of(f"{query}&view=editor&editor.section={section}", *steps)["view"]


def rates_of(model):
    return {place: shape(formula) for place, formula in formulas_of(model).items()}


@pytest.mark.parametrize("key", QUERIES)
def test_even_groups_add_up_to_the_model_and_joining_brings_it_back(key):
    whole = page_of(QUERIES[key]).scenario
    query = f"{QUERIES[key]}&days={min(whole.days / 4, 110)}"
    one, split = simulate(page_of(query).scenario), simulate(edited(query, EVEN))
    for name in (*whole.model.names, "infections", "deaths"):
        wanted = one.series(name)
        assert np.abs(split.series(name) - wanted).max() <= 3e-6 * np.abs(wanted).max(), name
    assert unmixed_flows(split.scenario.model.whole) == []
    joined = edited(query, BY_AGE, JOIN)
    assert rates_of(joined.model) == rates_of(own_copy(whole.model))
    assert (joined.values, joined.start) == (whole.values, whole.start)


def test_every_textbook_rate_is_shared_out_by_size():
    """Among them are thresholds, powers, pulses, vectors and infected births."""
    for path in sorted(FOLDER.glob("*.toml")):
        whole = read_model(path.read_text("utf-8"))
        scenario = edited(f"def={pack(whole.source)}", EVEN)
        model, state = scenario.model, np.linspace(0.7, 0.2, len(whole.names))
        own = [*state, *(one.value for one in whole.parameters), 1, 0.3]
        wanted = calculator(whole.rates, (*whole.names, *whole.constants, "t"))(np.array([own]))
        numbers = [*np.outer(state, [0.1, 0.3, 0.6]).ravel(), *scenario.values, 1, 0.3]
        found = calculator(model.rates, (*model.names, *model.constants, "t"))(np.array([numbers]))
        assert found[0] == pytest.approx(np.outer(wanted, [0.1, 0.3, 0.6]).ravel()), path.name


def test_a_split_is_the_textbook_model_with_ages():
    steps = ("groups.value.differ", "gamma"), ("groups.value.gamma.2", "0,05")
    run = simulate(edited(SIR, BY_AGE, *steps))
    contacts = np.array([[10, 6, 1], [2, 9, 1], [1, 3, 2]])
    sizes, chance = np.array([200, 600, 200]), 0.3 / max(np.linalg.eigvals(contacts))

    def slope(_, y):
        new = chance * y[:3] * (contacts @ (y[3:] / sizes))
        return [*-new, *(new - [0.1, 0.1, 0.05] * y[3:])]

    end = solve_ivp(slope, (0, 160), [*0.99 * sizes, *0.01 * sizes], rtol=1e-10).y[:3, -1]
    found = [run.series(f"S.{name}")[-1] for name in ("child", "adult", "old")]
    assert found == pytest.approx(end, rel=1e-4)  # c₀ has six digits


@pytest.mark.parametrize(
    ("equations", "rates"),
    [
        ("I' = b*(1 - I)*I - g*I", ["b*(1 - I/share)*I_met*share"]),
        (
            "S' = -b*S*I/N\nE' = b*S*I/N - p*E*I/N - k*E\nI' = p*E*I/N + k*E - g*I",
            ["b*S*contact(I/N)/c_0", "E*(p*contact(I/N)/c_0 + k)"],
        ),
        (
            "S' = -b*S*I\nE' = b*S*I - b*S(t - 2)*I(t - 2)\nI' = b*S(t - 2)*I(t - 2) - g*I",
            ["b*S*I_met", "b*S(t - 2)*I_met(t - 2)"],
        ),
    ],
)
def test_those_who_infect_are_met_and_those_who_catch_it_are_not(equations, rates):
    source = edited("", ("equations", equations), BY_AGE).model.source
    assert all(rate in source for rate in rates), source


def test_r0_stays_unless_that_is_switched_off():
    cell = ("groups.cell.0.0", "30")
    assert threshold(edited(SIR, BY_AGE)).r0 == pytest.approx(3, rel=1e-5)
    assert threshold(edited(SIR, BY_AGE, cell)).r0 == pytest.approx(3, rel=1e-5)
    before, after = (
        max(np.linalg.eigvals([[own, 6, 1], [2, 9, 1], [1, 3, 2]])) for own in (10, 30)
    )
    free = threshold(edited(f"{SIR}&editor.keep=0", BY_AGE, cell)).r0
    assert free == pytest.approx(3 * after / before, rel=1e-5)


def test_a_file_with_a_chance_for_each_contact_keeps_r0_when_joined():
    query = f"def={pack(seir_by_age(4))}"
    before = threshold(page_of(query).scenario).r0
    assert threshold(edited(query, JOIN)).r0 == pytest.approx(before, rel=1e-5)
    swapped = edited(query, ("incidence", "bilinear"))
    assert threshold(swapped).r0 == pytest.approx(before, rel=1e-3)


def test_a_usual_form_is_rewritten_for_the_groups_too():
    steps = ("incidence", "crowley"), ("treatment", "capacity")
    one, split = (simulate(edited(SIR, *before, *steps)) for before in ([], [EVEN]))
    assert split.series("I") == pytest.approx(one.series("I"), abs=1e-5 * one.peak[1])
    pickers = elements(view_of(SIR, "rates", BY_AGE, *steps), "Select")
    assert [one["value"] for one in pickers][-2:] == ["crowley", "capacity"]


def test_a_matrix_that_is_not_reciprocal_is_pointed_out_and_mended():
    lopsided = matrix(",a,b,size\na,5,8,25\nb,4,6,75")
    (notice,) = notices_in(view_of(SIR, "groups", lopsided))
    assert "“a” count 200 meetings with “b”, who count 300" in notice
    mended = edited(SIR, lopsided, ("groups.reciprocal", "")).model.groups.contacts
    assert np.array(mended) == pytest.approx(np.array([[5, 10], [10 / 3, 6]]), rel=1e-5)
    for steps in ([BY_AGE], [("groups.example", "risk")], [BY_AGE, ("groups.add", "")]):
        assert notices_in(view_of(SIR, "groups", *steps)) == []
    assert "illustrative, and not" in text_of(view_of(SIR, "groups", BY_AGE))
    assert "illustrative, and not" not in text_of(view_of(SIR, "groups", lopsided))


def test_what_was_set_follows_a_group_and_a_compartment_to_their_new_names():
    query = f"{AGES}&p.v.old=0.5&p.beta.old=0.1&init.I.old=7&change=p.contacts.old.old,5,9,0.5"
    scenario = edited(query, ("groups.2.name", "65+"), ("compartment.1.name", "Y"))
    assert [scenario.get(key) for key in ("p.v.65+", "p.beta.65+", "init.Y.65+")] == [0.5, 0.1, 7]
    assert scenario.changes[0].key == "contacts.65+.65+"
    assert scenario.model.whole.parameter("f").by_group == (0.0001, 0.002, 0.05)
    reordered = edited(query, matrix(",old,child,adult\nold,2,1,3\nchild,1,10,6\nadult,1,2,9"))
    assert (reordered.get("p.f.old"), reordered.get("p.v.old")) == (0.05, 0.5)
    assert reordered.model.groups.shares == (0.2, 0.2, 0.6)


def test_groups_come_and_go_with_their_values():
    scenario = edited(f"{AGES}&init.I.old=0", ("groups.remove", "0"), ("groups.add", ""))
    assert scenario.model.groups.names == ("adult", "old", "group 3")
    assert scenario.model.whole.parameter("f").by_group == (0.002, 0.05, 0.014)
    assert scenario.get("init.I") == 80
    joined = edited(f"{AGES}&p.v.old=0.5", JOIN)
    assert (joined.get("p.v"), joined.get("p.f")) == pytest.approx((0.1, 0.01122))
    sizes = edited(AGES, ("groups.sizes", "1,000,000 2,500,000 1,500,000")).model.groups.shares
    assert sizes == (0.2, 0.5, 0.3)


def test_the_sliders_become_each_groups_defaults():
    query = f"{AGES}&p.v.old=0.5&p.beta.old=0.1&p.gamma=0.3&init.I=50&init.R.old=9&p.contacts=0.9"
    before, after = page_of(query).scenario, edited(query, ("adopt", ""))
    assert after.model.whole.parameter("beta").by_group == (0.4, 0.4, 0.1)
    assert simulate(after).series("I") == pytest.approx(simulate(before).series("I"))


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (("groups.0.name", "old"), "named twice"),
        (("groups.0.name", "a.b"), "may not hold"),
        (("groups.0.size", "0"), "above 0"),
        (("groups.sizes", "1 2"), "3 groups, and these are 2"),
        (("groups.cell.0.1", "-1"), "number of contacts must be"),
        (("groups.cell.0.7", "1"), "no longer in the list"),
        (("groups.value.v.1", "2"), "from 0 to 1"),
        (("groups.example", "risk"), "v and f have values for 3"),
        (("parameter.f.value", "0.1"), "differs by group"),
        (("compartment.0.name", "share"), "already in use"),
        (JOIN, "An intervention changes contacts.old"),
    ],
)
def test_a_bad_edit_names_its_cause(edit, cause):
    with pytest.raises(InputError, match=cause):
        edited(f"{AGES}&change=p.contacts.old,5,9,0.5", edit)


def test_a_model_that_cannot_be_split_says_why():
    with pytest.raises(InputError, match="“share” has a meaning of its own"):
        edited("", ("equations", "S' = -share*S*I\nI' = share*S*I - I"), BY_AGE)
    with pytest.raises(InputError, match="200 states"):
        edited(SIR, ("stay.1.kind", "tail"), matrix("1 2 3 4\n" * 4))


def test_rates_typed_after_the_split_can_be_rewritten():
    steps = [BY_AGE, ("flow.0.rate", "beta * S * I / N"), ("flow.add", ""), ("flow.2.to", "S")]
    steps += [("flow.2.from", ""), ("flow.2.rate", "2")]
    (notice,) = notices_in(view_of(SIR, "groups", *steps))
    assert "only within a group" in notice and "its whole rate" in notice
    source = edited(SIR, *steps, ("groups.rewrite", "")).model.source
    assert '"beta*S*contact(I/N)/c_0"' in source and '"2*share"' in source


@pytest.mark.parametrize(
    "section", ["equations", "rates", "form", "stays", "groups", "file", "paper"]
)
def test_every_section_draws_sixteen_groups_with_stages(section):
    view = view_of(f"def={pack(seir_by_age(16, ', stages = 2'))}&days=5", section)
    assert "preview" in figures(view)
    assert "∑jCij(I/N)j" in text_of(view) and "stages2(γI)" in text_of(view)


def test_latex_has_the_groups_and_equations_do_not_pretend_to():
    (file,) = (
        one["text"]
        for one in elements(view_of(f"{AGES}&p.contacts.old=0.5", "paper"), "SaveFile")
        if one["name"] == "model.tex"
    )
    for part in (
        r"\sum_j C_{ij} \left(\frac{I}{N}\right)_j",
        r"$f$ & Share of cases who die & by group \\",
        r"old & $0.2$ & $0.05$ & $19980$ & $20$ & $0$ & $0$ \\",
        r"old & $0.5$ & $1.5$ & $1$ \\",
    ):
        assert part in file
    view = view_of(AGES, "equations")
    assert "typed equations cannot hold" in text_of(view) and not list(elements(view, "Formula"))
    with pytest.raises(InputError, match="cannot hold this model's groups"):
        as_equations(TEMPLATES["ages"])
    assert list(elements(view_of(AGES, "equations", ("plain", "")), "Formula"))
