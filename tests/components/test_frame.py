import json
import random
from pathlib import Path

import plotly.graph_objects as go
import pytest

from components.shell.editing import open_link, write_link
from components.shell.readouts import verdict
from components.views.registry import SETTINGS
from models.declaration.catalogue import BUILT_IN
from tests.pages import elements, figures, page_of, slots_of, text_of


@pytest.mark.parametrize("shown", ["all-groups", "I", "new-infections", "r-t"])
@pytest.mark.parametrize("options", ["explore.log=1", "explore.overlay=1&change=beta,5,,0.5"])
def test_figures_are_valid_plotly(shown, options):
    (chart,) = elements(slots_of(f"beta=0.004&explore.show={shown}&{options}")["view"], "Chart")
    figure = go.Figure(chart["data"], chart["layout"])
    assert figure.layout.xaxis.title.text == "Time (days)"
    assert len(figure.data) >= 2


@pytest.mark.parametrize("model", BUILT_IN.values(), ids=BUILT_IN)
def test_any_slider_positions_give_a_view_or_a_message(model):
    draw, drawn = random.Random(2), 0
    for _ in range(40):
        values = (
            f"{p.key}={draw.choice([0, p.value, p.value, p.high, draw.uniform(0, p.high)])}"
            for p in model.parameters
        )
        operator = draw.choice(["caputo", "abc", "cf"])
        query = f"model={model.key}&operator={operator}&alpha={draw.uniform(0.1, 1)}&explore.log=1"
        slots = slots_of("&".join([query, *values]))
        if slots["failure"]:
            assert "no continuous solution" in text_of(slots["failure"]) and operator != "caputo"
        else:
            drawn += "time-course" in figures(slots["view"])
    assert drawn >= 36


@pytest.mark.parametrize("model", BUILT_IN)
def test_every_slider_is_explained(model):
    slots = slots_of(f"model={model}")
    sliders = [one for name in ("controls", "folds") for one in elements(slots[name], "Slider")]
    assert {"xi1", "xi2", "beta", "phi", "rho", "Lambda", "alpha"} < {s["name"] for s in sliders}
    assert all(len(slider["help"]) > 30 for slider in sliders)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("", "can spread"),
        ("beta=0.001", "fades"),
        ("phi=0.2&rho=0.5", "can persist"),
        ("init.I=0", "nobody starts infected"),
        ("Lambda=0&mu=0&eta=0&gamma=0&phi=0", "unbounded"),
    ],
)
def test_the_verdict_holds_in_odd_cases(query, words):
    assert words in verdict(page_of(query))


FROZEN_LINKS = json.loads((Path(__file__).parents[1] / "reference" / "links-v1.json").read_text())


@pytest.mark.parametrize("query", FROZEN_LINKS, ids=range(len(FROZEN_LINKS)))
def test_a_version_1_page_link_opens_whole(query):
    page, notices = open_link(query, SETTINGS)
    assert (notices, write_link(page, SETTINGS)) == ([], query)
    assert list(elements(slots_of(query)["view"], "Chart"))
