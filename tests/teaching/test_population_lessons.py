"""What the lessons and the pages on stays and groups say."""

import re

import numpy as np
import pytest

from analysis.outcomes import outcomes
from analysis.study import Study
from models.declaration.catalogue import TEMPLATES
from models.declaration.reader import read_model
from models.scenario.scenario import Scenario
from teaching.lessons.files import all_lessons
from tests.test_docs import ROOT, toml_in

LESSONS = all_lessons(None)


def outcome(lesson, numbers):
    return outcomes(Study(LESSONS[lesson].scenario.with_numbers(numbers)))


def test_the_lessons_use_the_librarys_models():
    assert LESSONS["stays"].scenario.model == TEMPLATES["stages"]
    assert LESSONS["groups"].scenario.model == TEMPLATES["ages"]


def test_stages_raise_the_peak_and_nothing_else():
    one, eight = (outcome("stays", {"p.k": k}) for k in (1, 8))
    assert one.peak == pytest.approx(10_000 - 4000 * (1 + np.log(9990 / 4000)), rel=1e-5)
    assert (eight.r0, eight.infections) == pytest.approx((2.5, one.infections), rel=1e-3)
    assert round(eight.peak / one.peak, 1) == 1.7 and eight.peak_day < one.peak_day


def test_whom_to_vaccinate_depends_on_r0():
    nobody, children, old = (
        outcome("groups", doses) for doses in ({}, {"p.v.child": 0.75}, {"p.v.old": 0.75})
    )
    assert children.infections < old.infections
    assert nobody.deaths - old.deaths > 2 * (nobody.deaths - children.deaths) > 0
    children, old = (
        outcome("groups", {"p.beta": 0.28, f"p.v.{group}": 0.75}) for group in ("child", "old")
    )
    assert children.deaths < old.deaths and 1 < children.r0 < 1.1


def test_the_docs_examples_give_what_they_say():
    staged = Scenario.default(read_model(toml_in("stays.md")))
    rows = re.findall(r"^\| \d.*", (ROOT / "docs/stays.md").read_text("utf-8"), re.MULTILINE)
    assert len(rows) == 3
    for row in rows:
        k, *figures = map(float, re.findall(r"[\d.]+", row.replace(",", "")))
        found = outcomes(Study(staged.with_numbers({"p.k": k})))
        assert list(found[:4]) == pytest.approx(figures, rel=2e-3)
    generations = 0.03 * np.array([[9, 1], [3, 3]]) / [0.2, 0.1]
    grouped = Study(Scenario.default(read_model(toml_in("groups.md"))))
    assert grouped.threshold.r0 == pytest.approx(max(np.linalg.eigvals(generations)))
