"""Every view: axe-core in both themes, the keyboard, the charts' tables, and a phone's width."""

from pathlib import Path

import pytest
import selenium_axe_python
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from analysis.fitting.examples import EXAMPLES
from components.views.fit.data import example_query
from components.views.learn.lessons import lesson_query
from models.declaration.catalogue import TEMPLATES
from models.declaration.packing import pack
from tests.components.test_views import SECTIONS, SMALL
from tests.populations import query_of

AXE = (Path(selenium_axe_python.__file__).parent / "axe-core" / "axe.min.js").read_text("utf-8")
SCHOOL = example_query("school", EXAMPLES["school"])
TWO_CONTROLS = "plan.goal=deaths&plan.periods=3&plan.controls=beta,0.001,0.003;phi,0.03,0.1"
VIEWS = {
    "explore": "model=seiqrpd&change=beta,20,60,0.5&capacity=9000&explore.overlay=1",
    "compare": "view=compare&pin=Masks~xi1=0.01",
    **{
        f"plan {name}": f"view=plan&plan.section={name}&{TWO_CONTROLS}"
        for name in ("best", "curve", "combinations")
    },
    **{section.rpartition("=")[2]: f"{section}&{SMALL}" for section in SECTIONS},
    **{f"fit {name}": f"{SCHOOL}&fit.section={name}" for name in ("data", "fit", "memory")},
    **{
        f"model {name}": f"view=editor&editor.section={name}"
        for name in ("equations", "rates", "form", "file", "paper")
    },
    **{
        name: f"view=learn&learn.section={name}"
        for name in ("lessons", "figures", "claims", "theorems", "methods")
    },
    "a lesson": lesson_query("lockdown", guess="2"),
    "groups": f"{query_of('three ages')}&explore.show=I&change=contacts.child.child,20,60,0.2",
    **{
        f"model {part}": f"def={pack(TEMPLATES[name].source)}&view=editor&editor.section={part}"
        for part, name in (("stays", "stages"), ("groups", "ages"))
    },
    "chance": "alpha=1&explore.chance=1&explore.runs=50&init.I=2",
    "present": "mode=present",
    "embed": "mode=embed",
}
# A table's rows are all alike, and a theme changes only the colours.
VIOLATIONS = """const [theme, shared, done] = arguments;
document.documentElement.dataset.theme = theme;
const exclude = ['tbody tr:nth-child(n + 4)', ...shared];
const runOnly = theme === 'dark' ? ['color-contrast', 'link-in-text-block'] : undefined;
axe.run({exclude}, {resultTypes: ['violations'], runOnly}).then(({violations}) => done(violations
  .filter(({impact}) => impact === 'serious' || impact === 'critical')
  .map(({id, nodes}) => `${id}: ${nodes.slice(0, 3).map(node => node.html.slice(0, 120))}`)));
"""
# The header and the controls are the same in the other views.
WITH_THE_FRAME = [VIEWS[name] for name in ("explore", "groups", "a lesson", "present", "embed")]
OUTSIDE = """
return [...document.querySelectorAll('#page :is(button, input, select, a, p, h2, figure)')]
  .filter(one => !one.closest('.table-scroll') && one.checkVisibility())
  .filter(one => one.getBoundingClientRect().right > document.documentElement.clientWidth + 1)
  .map(one => one.outerHTML.slice(0, 100))"""


def check_that_it_is_open_to_all(page, query):
    """test_legibility.py runs this on each of VIEWS, while it has that open."""
    page.run("document.querySelectorAll('.chart-bar [aria-expanded]').forEach(one => one.click())")
    tables = (
        "return [...document.querySelectorAll('figure')].every(f => f.querySelector('tbody tr'))"
    )
    page.until(lambda: page.run(tables), 20)
    ids = page.run("return [...document.querySelectorAll('#page [id]')].map(one => one.id)")
    assert len(ids) == len(set(ids))
    page.run(AXE)
    shared = [] if query in WITH_THE_FRAME else ["header", "aside"]
    for theme in ("dark", "light"):
        assert page.browser.execute_async_script(VIOLATIONS, theme, shared) == [], theme
    page.resize(390, 800)
    page.until(lambda: page.run("return document.documentElement.scrollWidth <= innerWidth"), 20)
    assert page.run(OUTSIDE) == []


@pytest.mark.parametrize("name", ["explore", "map", "fit fit", "model form"])
def test_the_tab_key_reaches_every_control(page, name):
    page.open(VIEWS[name])
    count = page.run("""
        const controls = '#page :is(button, input, select, textarea, a, summary)';
        window.unvisited = new Set([...document.querySelectorAll(controls)]
          .filter(one => !one.disabled && one.checkVisibility()));
        addEventListener('focusin', ({target}) => unvisited.delete(target));
        return unvisited.size""")
    ActionChains(page.browser).send_keys(Keys.TAB * (count + 12)).perform()
    assert count > 40
    assert page.run("return [...unvisited].map(one => one.outerHTML)") == []


@pytest.mark.parametrize("size", [(1366, 768), (390, 844), (320, 568)])
def test_the_share_menu_holds_its_labels_on_the_screen(page, size):
    page.resize(*size)
    page.open()
    page.press("Share")
    panel = page.find(".menu > div").rect
    assert 0 <= panel["x"] <= size[0] - panel["width"]
    spilling = """return [...document.querySelectorAll('.menu button')]
        .filter(one => one.scrollWidth > one.clientWidth).map(one => one.textContent)"""
    assert page.run(spilling) == []
