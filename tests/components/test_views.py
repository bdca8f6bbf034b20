import random
import re

import pytest

from components.shell.editing import open_link
from components.views.registry import SETTINGS
from models.declaration.catalogue import BUILT_IN
from models.errors import InputError
from tests.pages import figures, notices_in, page_of, slots_of, text_of

SMALL = "dynamics.cells=5&sensitivity.samples=64"
REASONS = (
    "rates change with time|without end|no isolated equilibrium|no continuous solution"
    "|is 0 or cannot be computed|is the same"
)
SECTIONS = [
    *(
        f"view=dynamics&dynamics.section={s}"
        for s in ("phase", "eigenvalues", "bifurcation", "sweep", "map")
    ),
    *(
        f"view=sensitivity&sensitivity.section={s}"
        for s in ("elasticities", "prcc", "sobol", "bands")
    ),
]


@pytest.mark.parametrize("section", SECTIONS)
@pytest.mark.parametrize(
    ("model", "operator"), list(zip(BUILT_IN, ["abc", "caputo", "cf", "abc"], strict=True))
)
def test_every_section_draws_every_model_or_says_why_not(model, operator, section):
    view = slots_of(f"model={model}&operator={operator}&{section}&{SMALL}")["view"]
    needs_equilibria = section.endswith(("eigenvalues", "bifurcation"))
    if model == "seiqrpd" and needs_equilibria:
        assert "rates change with time" in text_of(view)
    else:
        assert figures(view)


@pytest.mark.parametrize("section", SECTIONS)
def test_any_slider_positions_give_a_picture_or_a_reason(section):
    draw, drawn = random.Random(5), 0
    for model in [*BUILT_IN.values()] * 3:
        values = (f"{p.key}={draw.choice([0, p.value, p.value, p.high])}" for p in model.parameters)
        order = (
            f"operator={draw.choice(['caputo', 'abc', 'cf'])}&alpha={draw.choice([0.1, 0.8, 1])}"
        )
        query = "&".join([f"model={model.key}", order, *values, section, SMALL])
        view = slots_of(query)["view"]
        assert figures(view) or re.search(REASONS, " ".join(notices_in(view))), notices_in(view)
        drawn += bool(figures(view))
    assert drawn >= 6  # of 12, three of which have rates that change with time


def test_a_range_is_edited_in_parts_and_belongs_to_its_model():
    edits = {"dynamics.x.key": "phi"}, {"dynamics.x.high": "0,5"}, {"dynamics.x.log": "1"}
    assert page_of("", *edits)["dynamics.x"] == "phi,0.0005,0.5,log"
    assert page_of("", *edits, {"model": "siq"})["dynamics.x"] == ""
    with pytest.raises(InputError, match="below its high end"):
        page_of("", {"dynamics.x.low": "7"})


def test_a_link_whose_range_is_of_another_model_says_so():
    page, (notice,) = open_link("dynamics.x=delta,0,1&dynamics.up=R", SETTINGS)
    assert ("delta" in notice.reason, page["dynamics.x"], page["dynamics.up"]) == (True, "", "R")


def test_the_map_names_the_sides_of_the_threshold():
    chart = figures(slots_of(f"view=dynamics&dynamics.section=map&{SMALL}")["view"])["map"]
    for label in chart.layout.annotations:
        r0 = 0.01 * label.x * 5 / ((0.05 + 5 * 0.03 * label.y) * 0.133)
        assert ("spreads" in label.text) == (r0 > 1)
    assert len(chart.layout.annotations) == 2


def test_sensitivity_ranks_every_parameter_or_names_those_left_out():
    query = f"view=sensitivity&sensitivity.section=sobol&{SMALL}"
    assert "μ: Natural death rate" in figures(slots_of(query)["view"])["sobol"].data[0].y
    view = slots_of(query, {"sensitivity.ranges.remove": "mu"})["view"]
    assert "Not varied, and so not ranked: μ." in text_of(view)
