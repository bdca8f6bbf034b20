import csv
import io

import pytest
from selenium.webdriver.common.keys import Keys

HEAVY_MAP = "model=seiqrpd&view=dynamics&dynamics.section=map&dynamics.cells=201&days=3000"


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def test_a_click_adds_one_start_to_the_phase_plane(page):
    page.open("view=dynamics&phi=0.2&rho=0.5")
    assert {"Direction", "I nullcline", "Unstable equilibrium"} < set(page.traces("phase-plane"))
    low, high = page.run("return document.getElementById('phase-plane').layout.yaxis.range")
    page.click_chart("phase-plane", 0.5, 0.75)
    _, infected = map(float, page.value("dynamics.starts").split())
    assert infected == pytest.approx(low + 0.75 * (high - low), abs=0.5)
    assert "may cross" in page.text("#view")


def test_the_stability_region_moves_with_the_order(page):
    page.open("view=dynamics&dynamics.section=eigenvalues&operator=caputo")
    page.choose("page.preset", "Recurring waves")
    assert "81°" in page.text("#view")
    page.type("alpha", "0.6")
    assert "54°" in page.text("#view")
    assert any(
        ": stable (unstable above α = 0.7026)" in name for name in page.traces("eigenvalues")
    )


def test_the_bifurcation_diagram_and_the_sweep_share_a_range_in_the_link(page):
    page.open("view=dynamics&dynamics.section=bifurcation&phi=0.2&rho=0.5")
    page.click('[id="check-dynamics.r0"]')
    page.type("dynamics.vary.high", "0.006")
    assert "Fold 0.00231098 0.586692 8.58705" in page.text("#view table")
    assert len(page.traces("bifurcation")["Your scenario"]) == 3
    page.press("Sweep")
    assert "β = 0.006" in page.traces("sweep-curves")
    page.until(lambda: page.link().get("dynamics.vary") == "beta,0,0.006")


def test_a_click_on_the_map_sets_the_sliders_and_its_cells_export(page):
    page.open("view=dynamics&dynamics.section=map&dynamics.y=alpha,0.5,1&dynamics.cells=5")
    page.click_chart("map", 0.8, 0.4)
    assert float(page.value("beta")) == pytest.approx(0.008, abs=3e-5)
    assert float(page.value("alpha")) == pytest.approx(0.7, abs=0.01)
    head, *rows = rows_of(page.download("CSV"))
    assert head == ["Series", "β: Transmission", "α: Memory", "Value"]
    assert sum(row[0] == "Peak (people)" for row in rows) == 25
    assert page.download("PNG").startswith(b"\x89PNG")
    page.press("Table")
    assert rows[7][3] in page.text(".chart-table")


def test_unsolvable_cells_are_counted(page):
    page.open(
        "alpha=0.5&phi=3&rho=1&init.I=0.1&view=dynamics&dynamics.section=map&dynamics.x=beta,0,0.1"
    )
    assert "cells cannot be computed" in page.text("#view .notice")


def test_a_long_map_shows_progress_leaves_the_sliders_free_and_can_be_cancelled(page):
    page.open(HEAVY_MAP, during_job=True)
    page.until(lambda: page.run("return document.querySelector('progress').value > 0"))
    before = page.text("#r0")
    page.find("#slider-beta").send_keys(Keys.ARROW_RIGHT)
    page.until(lambda: page.text("#r0") != before)
    page.press("Cancel")
    assert "Cancelled" in page.text("#view .notice")
    page.type("dynamics.cells", "60")
    assert len(page.traces("map")["Peak (people)"]) == 60


def test_ranges_drive_the_indices_and_the_bands(page):
    page.open("view=sensitivity")
    assert "1% more of μ lowers it by 1.15%" in page.text("#view")
    page.press("Sobol indices")
    page.type("sensitivity.ranges.phi.high", "0.4")
    head, *rows = rows_of(page.download("CSV"))
    assert (head[-2:], rows[-1][2]) == (["Low", "High"], "φ: Treatment rate")
    page.press("PRCC")
    first = page.download("CSV")
    page.until(lambda: page.link().get("sensitivity.section") == "prcc")
    page.browser.refresh()
    page.settle()
    assert page.download("CSV") == first
    page.press("Uncertainty bands")
    curves = page.traces("bands")
    assert curves["90% of runs"][50] > curves["50% of runs"][50] > curves["Median"][50]
