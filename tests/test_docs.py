"""The docs' links lead somewhere, and their examples work."""

import re
from pathlib import Path

import pytest

from analysis.equilibria.points import find_equilibria
from analysis.equilibria.reproduction import threshold
from models.declaration.reader import read_model
from models.scenario.scenario import Scenario
from service.commands import cli
from tests.components.test_editor import edited
from tests.pages import slots_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def toml_in(name):
    return re.search(r"```toml\n(.*?)```", (ROOT / "docs" / name).read_text("utf-8"), re.DOTALL)[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)(?:#([^)]+))?\)", text):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    for query in re.findall(r"`\?([^`]+)`", text):
        assert slots_of(query)["view"]


def test_the_model_file_and_the_lesson_work(tmp_path):
    model = read_model(toml_in("own-model.md"))
    assert threshold(Scenario.default(model)).r0 == pytest.approx(3)
    (tmp_path / "mine.toml").write_text(toml_in("teaching.md"), encoding="utf-8")
    assert cli.run(None, ["lessons", str(tmp_path)]) == 0


def test_the_walk_from_latex_to_a_link():
    page = (ROOT / "docs" / "equations.md").read_text("utf-8")
    system, values = re.findall(r"```(?:latex|text)\n(.*?)```", page, re.DOTALL)
    assert sorted(edited("", ("equations", system)).missing) == ["beta", "gamma", "omega"]
    scenario = edited("", ("equations", system), ("equations", system + values))
    assert threshold(scenario).r0 == pytest.approx(3)
    assert find_equilibria(scenario).points[-1].state[1] == pytest.approx(60.61, abs=0.005)


def test_a_model_can_be_built_in_the_form():
    steps = {"template": "sis", "compartment.add": "", "compartment.2.name": "R", "flow.1.to": "R"}
    steps |= {"flow.add": "", "flow.2.from": "R", "flow.2.to": "S", "flow.2.rate": "omega * R"}
    scenario = edited("", *steps.items())
    settled = find_equilibria(scenario.with_numbers({"p.omega": 0.01})).points[-1]
    assert settled.state[1] == pytest.approx(60.61, abs=0.005)
