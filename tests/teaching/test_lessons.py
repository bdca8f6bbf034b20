import re
from dataclasses import replace

import pytest

from analysis.study import Study
from components.views.learn.lessons import lesson_query
from models.errors import InputError
from models.scenario.link import read_scenario, write_scenario
from service.commands import cli
from teaching.lessons.files import BUILT_IN_FOLDER, all_lessons, read_folder
from teaching.lessons.measures import MEASURES
from tests.pages import elements, figures, notices_in, page_of, slots_of, text_of

LESSONS = all_lessons(None)
SAMPLE = (BUILT_IN_FOLDER / "2-flatten.toml").read_text(encoding="utf-8")


def measured(key, name, **numbers):
    lesson = LESSONS[key]
    return MEASURES[name].of(Study(lesson.scenario.with_numbers(numbers)), dict(lesson.start))


@pytest.mark.parametrize("key", LESSONS)
def test_every_task_is_open_at_the_start_and_solved_by_its_solution(key):
    query = lesson_query(key, guess="1")
    before = slots_of(query)["view"]
    after = slots_of(query, {"page.preset": write_scenario(LESSONS[key].solution)})["view"]
    assert ("Solved." in text_of(before), "Solved." in text_of(after)) == (False, True)
    assert figures(after)


def test_the_lessons_tell_the_truth():
    assert [round(measured("threshold", "infections", beta=b)) for b in (0.003, 0.0015)] == [93, 58]
    assert measured("flatten", "peak_day", xi1=0.008) > measured("flatten", "peak_day")
    assert measured("flatten", "infections", xi1=0.012) > 50
    assert (
        measured("flatten", "days_over_capacity", xi1=0.008)
        == 0
        < measured("flatten", "days_over_capacity")
    )
    assert measured("isolation", "r0", xi2=1) == pytest.approx(3)
    assert measured("lockdown", "peak_day") > 33
    assert measured("capacity", "final") > 20
    assert (
        measured("memory", "settles", alpha=0.702),
        measured("memory", "settles", alpha=0.703),
    ) == (1, 0)
    printed = LESSONS["schemes"].scenario
    coarse, fine = (
        MEASURES["scheme_error"].of(Study(replace(printed, step=h)), {}) for h in (1, 0.1)
    )
    assert 50 < coarse < fine


def test_a_task_is_not_solved_by_other_means():
    lesson = LESSONS["lockdown"]
    start = write_scenario(replace(lesson.scenario, changes=()))
    for more in (
        "change=beta,0,,0.4",
        "change=beta,13,53,0.1",
        "change=beta,13,53,=0",
        "xi1=0.03",
        "change=gamma,0,40,9",
    ):
        query = start.replace("xi1=0&", "") if more.startswith("xi1") else start
        assert not lesson.mark(Study(read_scenario(f"{query}&{more}"))).solved, more
    assert lesson.mark(Study(read_scenario("model=siq"))).tampered == ["model"]
    schemes = LESSONS["schemes"]
    assert not schemes.mark(Study(replace(schemes.scenario, method="auto"))).solved


def test_a_lecturers_lessons_follow_ours_or_replace_them(tmp_path):
    for name in ("10-later", "9-mine", "flatten"):
        text = SAMPLE.replace("Flattening the curve", name).replace("\n", "\r\n")
        (tmp_path / f"{name}.toml").write_bytes(text.encode("utf-8-sig"))
    lessons = all_lessons(tmp_path)
    assert (list(lessons)[-2:], lessons["flatten"].title) == (["mine", "later"], "flatten")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("title", "titel", "unknown key “titel”"),
        ("answer = 3", "answer = 4", "position of one of the options"),
        ('measure = "peak"', 'measure = "joy"', "measure must be one of"),
        ("at_most = 15", "", "at_least, at_most or both"),
        ("gamma=0.1", "gama=0.1", "gama"),
        ('"xi1=0.008"', '"xi1=-1"', "xi1 must be"),
        ("[task]", "[task", "not valid TOML"),
    ],
)
def test_a_mistake_names_its_file_and_cause(tmp_path, old, new, cause):
    (tmp_path / "mine.toml").write_text(SAMPLE.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"mine.toml.*{cause}"):
        read_folder(tmp_path)


def test_the_command_finds_a_task_that_its_solution_fails(tmp_path, capsys):
    (tmp_path / "mine.toml").write_text(SAMPLE.replace("xi1=0.008", "xi1=0.001"), encoding="utf-8")
    assert cli.run(None, ["lessons", str(tmp_path)]) == 2
    assert "fails the check on “Peak”" in capsys.readouterr().err


@pytest.mark.parametrize("key", LESSONS)
def test_nothing_beside_the_chart_gives_the_answer_away(key):
    slots = slots_of(lesson_query(key))
    assert (slots["readouts"], notices_in(slots["view"])) == (None, [])
    assert figures(slots["view"])


def test_the_lesson_on_capacity_shows_the_persisting_disease_only_after_the_answer():
    query = lesson_query("capacity")
    choice = next(
        one["edits"]
        for one in elements(slots_of(query)["view"], "Action")
        if "learn.guess" in one["edits"]
    )
    before, after = (page_of(query, *edits).simulation.series("I")[-1] for edits in ([], [choice]))
    assert before < 0.1 < 20 < after


def test_the_lesson_on_planning_is_solved_by_its_button_and_tells_the_truth():
    query = lesson_query("planning", guess="3")
    view = slots_of(query)["view"]
    plan = next(one["edits"] for one in elements(view, "Action") if "change.plan" in one["edits"])
    assert "Solved." in text_of(slots_of(query, plan)["view"])
    best, constant = re.search(
        r"effort of ([\d.]+) keeps.*?would take (\d+\.\d)", text_of(view)
    ).groups()
    assert 3 * float(best) < float(constant)
    cuts = [1 - value / 3e-4 for value in page_of(query, plan).scenario.changes[0].values]
    assert cuts[0] < max(cuts) / 3 and cuts[-1] < 1e-3
