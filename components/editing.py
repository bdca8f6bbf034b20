"""Reads a link into a page, and applies what the user did to it."""

from collections.abc import Mapping
from dataclasses import replace

from components.page import BASELINE, Page, Setting
from models.errors import InputError
from models.link import (
    Pairs,
    read_pairs,
    read_scenario,
    scenario_from,
    scenario_pairs,
    split_query,
    write_scenario,
)
from models.numbers import quoted
from models.scenario import Scenario

PRESET = "page.preset"  # an edit that replaces the scenario and its baseline; never in a link

Declared = Mapping[str, Setting]


def _check_setting(key: str, text: str, declared: Declared) -> None:
    if key not in declared:
        raise InputError(f"{quoted(key)} is not a setting of this page.", key)
    declared[key].check(text)


def open_link(query: str, declared: Declared) -> tuple[Page, list[str]]:
    """The page for all that is valid in a link, and a notice for each key that is not."""
    try:
        link = read_pairs(split_query(query))
    except InputError as error:
        link = replace(read_pairs(()), problems=(error,))
    problems = [(problem.field, problem.message) for problem in link.problems]
    settings = {key: setting.default for key, setting in declared.items()}
    for key, text in link.page:
        try:
            _check_setting(key, text, declared)
            settings[key] = text
        except InputError as error:
            problems.append((key, error.message))
    notices = [f"The link's {quoted(key)} was left out. {message}" for key, message in problems]
    return Page(link.scenario, settings), notices


def _with_baseline(page: Page, scenario: Scenario) -> Page:
    is_default = scenario == Scenario.default(scenario.model)
    return Page(
        scenario, {**page.settings, BASELINE: "" if is_default else write_scenario(scenario)}
    )


def apply_edits(page: Page, edits: Mapping[str, str | None], declared: Declared) -> Page:
    """All of the edits, or an InputError. None, or an empty step, restores a default."""
    if PRESET in edits:
        return _with_baseline(page, read_scenario(edits[PRESET] or ""))
    if "model" in edits:
        return _with_baseline(page, scenario_from((("model", edits["model"] or ""),)))
    settings = dict(page.settings)
    pairs: Pairs = tuple(pair for pair in scenario_pairs(page.scenario) if pair[0] not in edits)
    for key, text in edits.items():
        if key in declared:
            settings[key] = declared[key].default if text is None else text
            _check_setting(key, settings[key], declared)
        elif text is not None and (text.strip() or key != "step"):
            pairs += ((key, text),)
    return Page(scenario_from(pairs), settings)
